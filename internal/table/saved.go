package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trafficstat/trafficstat/internal/table/number"
	"github.com/trafficstat/trafficstat/internal/table/polls"
	"github.com/trafficstat/trafficstat/internal/table/seriescsv"
	"github.com/trafficstat/trafficstat/internal/table/text"
	"github.com/trafficstat/trafficstat/internal/timestamp"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

// maxSkipped is the most slots that may lack a row in a series CSV.
const maxSkipped = 10_000_000

// isSeriesCSV looks for the first line of a series CSV, which a title may precede.
func isSeriesCSV(head *text.Lines) bool {
	for line, ok := head.Next(); ok && head.Number <= 20; line, ok = head.Next() {
		if seriescsv.IsHeader(string(line)) {
			return true
		}
	}
	return false
}

// A savedSeries is a series CSV that is being read.
type savedSeries struct {
	seriescsv.Header
	Slots
	*layout
	value, packets, partial *column // the last two may be nil
	time                    *column
	times, values           number.Reader
	next, step              int64 // the time of the next row, and between rows
	rows, skipped           int
	rounded                 bool
}

// readSeriesCSV reads what WriteCSV wrote, perhaps since saved by a spreadsheet.
func (r *reader) readSeriesCSV() error {
	s, err := r.openSeriesCSV()
	if err != nil {
		return err
	}
	var cells [][]byte
	for line, ok := r.lines.Next(); ok; line, ok = r.lines.Next() {
		if cells = s.cellsOf(cells[:0], line, r.lines.Number); len(cells) == 0 {
			err = s.resume(line)
		} else if r.lines.Unended && !s.isWhole(cells) {
			r.warn(warning.Truncated, "The last line (%d) is cut short and is left out.", r.lines.Number)
		} else if err = s.addRow(cells); err != nil && (s.isHeader(cells) || isSummary(cells)) {
			err = nil
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", r.lines.Number, err)
		}
		if len(s.Values) > r.maxSlots {
			return r.errTooManySlots()
		}
	}
	if err := r.lines.Err(); err != nil {
		return err
	}
	return r.finishSeriesCSV(s)
}

// openSeriesCSV reads up to the names of the columns.
func (r *reader) openSeriesCSV() (*savedSeries, error) {
	s, found := &savedSeries{}, false
	for line, ok := r.lines.Next(); ok; line, ok = r.lines.Next() {
		var err error
		if !found && seriescsv.IsHeader(string(line)) && !r.lines.Unended {
			if s.Header, err = seriescsv.ParseHeader(string(line)); err != nil {
				return nil, err
			}
			found = true
		}
		if found && !isComment(line) && s.findColumns(line) {
			s.next, s.step = s.Origin()
			s.head, s.firstLine = r.lines.Preview(), r.lines.Number+1
			s.times.Mark = cmp.Or(decimalMarks[r.Decimal], s.evidence(s.time).Mark)
			s.values.Mark = cmp.Or(decimalMarks[r.Decimal], s.evidence(s.value).Mark, s.times.Mark)
			if s.separator == ',' {
				s.times.Mark, s.values.Mark = cmp.Or(s.times.Mark, number.Point), cmp.Or(s.values.Mark, number.Point)
			}
			return s, nil
		}
	}
	return nil, cmp.Or(r.lines.Err(), errors.New("the series CSV has no header that names its times and values; it was cut short or changed, so write it again"))
}

// findColumns reports whether line is the header, and if so takes the columns from it.
func (s *savedSeries) findColumns(line []byte) bool {
	s.layout = &layout{separator: ','}
	if i := bytes.IndexAny(line, ",;\t|"); i >= 0 {
		s.separator = text.Separator(line[i])
	}
	for _, cell := range s.separator.Split(nil, line) {
		s.header = append(s.header, strings.ToLower(string(cell)))
	}
	named := func(name string) *column {
		if i := slices.Index(s.header, name); i >= 0 {
			return &column{index: i, kind: kindNumber, name: name}
		}
		return nil
	}
	s.HasPackets = true
	names := s.Columns()
	s.time, s.value, s.packets, s.partial = named(names[0]), named(names[1]), named(names[2]), named(names[3])
	return s.time != nil && s.value != nil
}

// isWhole reports whether a last line with no line end is complete. The partial
// flag is one character and comes last, so a row that has it has everything.
func (s *savedSeries) isWhole(cells [][]byte) bool {
	if s.partial == nil || s.partial.index < s.value.index {
		return s.rows+1 == s.Header.Slots
	}
	return len(s.partial.in(cells)) > 0
}

// resume takes in the first line of a file that was appended to this one.
func (s *savedSeries) resume(line []byte) error {
	if !seriescsv.IsHeader(string(line)) {
		return nil
	}
	h, err := seriescsv.ParseHeader(string(line))
	if err == nil && (h.Slot != s.Header.Slot || h.Unit != s.Header.Unit) {
		return errors.New("another series starts here, with a different slot or unit; keep each in a file of its own")
	}
	s.Header.Slots += h.Slots
	return err
}

var errNotCount = errors.New("is not a packet count")

func (s *savedSeries) addRow(cells [][]byte) error {
	if len(cells) > len(s.header) {
		return fmt.Errorf("the row has %d cells where the header has %d", len(cells), len(s.header))
	}
	cell := s.value.in(cells)
	v, err := s.values.Float(cell)
	if err == nil && (s.values.Unit.Scale != 0 || v < 0 && s.Header.Unit != unitPlain) {
		err = fmt.Errorf("is not a number of %s", s.Header.Unit)
	}
	if err != nil {
		return badCell(cell, err)
	}
	s.rounded = s.rounded || v >= 1e11 && v < 1e21 && len(cell) <= len("1.23457E+11") && bytes.IndexByte(cell, 'E') > 0
	var packets float64
	if s.packets != nil && len(s.packets.in(cells)) > 0 {
		if packets, err = s.values.Float(s.packets.in(cells)); err != nil || packets != float64(uint32(packets)) {
			return badCell(s.packets.in(cells), errNotCount)
		}
	}
	if err := s.keepTime(s.time.in(cells)); err != nil {
		return err
	}
	if s.partial != nil {
		if flag := s.partial.in(cells); len(flag) != 1 || flag[0] != '0' {
			if x, err := s.values.Float(flag); err != nil || x != 0 && x != 1 && len(flag) > 0 {
				return badCell(flag, errors.New("is not 0 or 1"))
			} else if x == 1 {
				s.Partial = append(s.Partial, len(s.Values))
			}
		}
	}
	s.rows++
	s.push(v, uint32(packets))
	return nil
}

func (s *savedSeries) push(v float64, packets uint32) {
	// The first line's count of slots sets the room only once many rows bear it out.
	if n := len(s.Values); n == cap(s.Values) {
		room := max(n, 1024)
		if declared := min(s.Header.Slots, 1e8); declared > n && declared <= 1024*room {
			room = declared - n
		}
		if s.Values = slices.Grow(s.Values, room); s.packets != nil {
			s.Packets = slices.Grow(s.Packets, room)
		}
	}
	if s.Values = append(s.Values, v); s.packets != nil {
		s.Packets = append(s.Packets, packets)
	}
	s.next += s.step
}

// keepTime checks a row's time against its place, to the digits that a spreadsheet
// has left. Slots whose rows were removed become missing.
func (s *savedSeries) keepTime(cell []byte) error {
	if t, ok := timestamp.Decimal(cell, 9); ok && t == s.next {
		return nil
	}
	digits, err := s.times.Digits(cell)
	if err != nil {
		return badCell(cell, errNotTime)
	}
	t, ok := timestamp.Decimal(digits, 9)
	late := float64(t) - float64(s.next)
	skipped := math.Round(late / float64(s.step))
	precision := max(lastDigit(digits)/2, math.Abs(float64(t))*1e-14)
	switch {
	case ok && math.Abs(late) <= precision+1e3 && (skipped == 0 || precision*2 >= float64(s.step)):
		return nil
	case !ok || skipped < 1 || math.Abs(late-skipped*float64(s.step)) > precision:
		return badCell(cell, errors.New("is not the time of a later slot; the rows of a series CSV must keep their order and times"))
	case s.rows == 0 && !s.Header.Start.IsZero():
		s.Header.Start, s.next = time.Unix(0, s.next+int64(skipped)*s.step).UTC(), s.next+int64(skipped)*s.step
		s.Header.Slots -= int(skipped)
		return nil
	case skipped > float64(maxSkipped-s.skipped):
		return badCell(cell, fmt.Errorf("leaves more than the limit of %s slots without a row; split the file there", units.Count(maxSkipped)))
	}
	for range int(skipped) {
		s.skipped++
		s.push(math.NaN(), 0)
	}
	return nil
}

// lastDigit returns the nanoseconds in the last digit of a decimal number of seconds.
func lastDigit(digits []byte) float64 {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(string(digits)), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return math.Pow10(9 + power - len(decimals))
}

func (r *reader) finishSeriesCSV(s *savedSeries) error {
	if s.rows == 0 {
		return errors.New("the series CSV has no rows")
	}
	if len(s.Values) < s.Header.Slots {
		r.Warnings = slices.DeleteFunc(r.Warnings, func(w warning.Warning) bool { return w.Code == warning.Truncated })
		r.warn(warning.Truncated, "The file ends after %s of its %s slots. The result covers those.", units.Count(len(s.Values)), units.Count(s.Header.Slots))
	}
	if s.rounded {
		r.warn(warning.Assumed, "A spreadsheet has rounded large values to six digits, as in 1.23457E+11. Use the original file for exact totals.")
	}
	s.Slots.Start, s.Slots.Slot, s.Slots.Unit = s.Header.Start, cmp.Or(s.Header.Slot, r.Slot), s.Header.Unit
	r.Format, r.Slots = "series CSV", &s.Slots
	if r.NeedTraffic && r.Slots.Slot == 0 {
		return errNoSlot
	}
	return r.applyFlags(s)
}

// applyFlags gives a plain series its unit, or picks the packet counts.
func (r *reader) applyFlags(s *savedSeries) error {
	wantsPackets := r.Unit == "packets" && s.Header.Unit == unitBytes
	if r.Column != "" {
		i, err := pick("--column", r.Column, s.header)
		if wantsPackets = s.packets != nil && i == s.packets.index; err != nil {
			return err
		} else if !wantsPackets && i != s.value.index {
			return fmt.Errorf("--column %s holds neither the values nor the packet counts", text.Quote(r.Column))
		}
	}
	if wantsPackets && s.packets != nil {
		for i, n := range s.Packets {
			if !math.IsNaN(s.Values[i]) {
				s.Values[i] = float64(n)
			}
		}
		s.Slots.Unit = unitPackets
	}
	if s.Slots.Unit == unitPlain && r.Unit != "counter" {
		values := source{what: s.value.String()}
		if i := slices.IndexFunc(s.Values, func(v float64) bool { return v < 0 }); i >= 0 {
			values.negative = fmt.Sprintf("row %d", i+1)
		}
		return r.giveUnit(values, polls.Trend{})
	}
	if r.Unit != "" && r.Unit != s.Slots.Unit {
		return fmt.Errorf("--unit %s contradicts the series CSV, whose unit is %s; leave out --unit", r.Unit, s.Slots.Unit)
	}
	return nil
}
