package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/trafficstat/trafficstat/internal/table/number"
	"github.com/trafficstat/trafficstat/internal/table/text"
	"github.com/trafficstat/trafficstat/internal/timestamp"
)

// A kind is what a cell, or most of a column, holds.
type kind int

const (
	kindMissing kind = iota
	kindText
	kindNumber
	kindDate
)

func (k kind) isData() bool { return k >= kindNumber }

func kindOf(cell []byte) kind {
	switch {
	case number.Is(cell), isFetchTime(cell):
		return kindNumber
	case number.IsMissing(cell):
		return kindMissing
	}
	if _, err := timestamp.ParseDate(cell, ""); !errors.Is(err, timestamp.ErrNotDate) {
		return kindDate
	}
	return kindText
}

// isFetchTime recognises the "1700000400:" that starts each row of rrdtool fetch.
func isFetchTime(cell []byte) bool {
	digits, found := bytes.CutSuffix(cell, []byte(":"))
	return found && len(digits) > 0 && len(bytes.Trim(digits, "0123456789")) == 0
}

// A fit says how well a separator splits some lines.
type fit struct {
	separator text.Separator
	width     int // the usual number of cells in a line with data
	lines     int // lines that have data
	split     int // of those, lines with several cells
	clean     int // of those, lines with nothing but data and missing values
}

func fitOf(s text.Separator, lines [][]byte) fit {
	f, widths := fit{separator: s}, map[int]int{}
	var cells [][]byte
	for _, line := range lines {
		cells = s.Split(cells[:0], line)
		var count [kindDate + 1]int
		for _, cell := range cells {
			count[kindOf(cell)]++
		}
		if count[kindNumber]+count[kindDate] == 0 {
			continue
		}
		f.lines++
		if len(cells) > 1 {
			f.split++
		}
		if count[kindText] == 0 {
			f.clean++
		}
		if widths[len(cells)]++; widths[len(cells)] >= widths[f.width] {
			f.width = len(cells)
		}
	}
	return f
}

// findSeparator chooses the separator of the sampled lines.
func (r *reader) findSeparator(lines [][]byte) (fit, error) {
	const enough = 200
	late := lines[max(0, len(lines)-enough):] // past any title
	var fits []fit
	most := 0
	for _, s := range []text.Separator{'\t', ';', '|', text.None, ',', text.Spaces} {
		fits = append(fits, fitOf(s, late))
		most = max(most, fits[len(fits)-1].lines)
	}
	whole, comma, spaces := fits[3], fits[4], fits[5]
	for _, f := range fits[:3] {
		if f.split*2 > most && !isRagged(f, spaces, late) {
			return f, nil
		}
	}
	switch {
	case whole.lines*2 > most:
		return r.wholeOrSplit(lines, whole, comma, spaces)
	case comma.split*2 > most && comma.clean >= spaces.clean, comma.split*2 > most && spaces.clean*2 < most:
		return comma, nil
	case spaces.lines > 0:
		return spaces, nil
	}
	return comma, nil
}

// isRagged reports whether tabs only pad columns that white space separates.
func isRagged(tabs, spaces fit, lines [][]byte) bool {
	if tabs.separator != '\t' || spaces.clean < tabs.lines || spaces.width == tabs.width {
		return false
	}
	widths := map[int]bool{}
	for _, line := range lines {
		if cells := text.Spaces.Split(nil, line); len(cells) > 0 && kindOf(cells[0]).isData() {
			if len(cells) != spaces.width {
				return false
			}
			widths[bytes.Count(line, []byte("\t"))] = true
		}
	}
	return len(widths) > 1 || tabs.clean < tabs.lines
}

// wholeOrSplit decides about lines such as 12,500 or 12 500, which read both as
// one number and as two.
func (r *reader) wholeOrSplit(lines [][]byte, whole, comma, spaces fit) (fit, error) {
	split := comma
	if spaces.split > comma.split {
		split = spaces
	}
	if split.split < whole.lines || split.separator == ',' && r.Decimal == "comma" {
		return whole, nil
	}
	var firsts, wholes []float64
	var header, example []byte
	for _, line := range lines {
		cells := split.separator.Split(nil, line)
		if kindOf(text.Trim(line)) == kindDate {
			return whole, nil
		}
		if !slices.ContainsFunc(cells, number.Is) {
			if firsts == nil {
				header = line
			}
			continue
		}
		if len(cells) != split.width || slices.ContainsFunc(cells[1:], hasLeadingZero) {
			return whole, nil
		}
		first, _ := strconv.ParseFloat(string(cells[0]), 64)
		both, _ := strconv.ParseFloat(string(bytes.Join(cells[:min(2, len(cells))], []byte("."))), 64)
		firsts, wholes, example = append(firsts, first), append(wholes, both), line
	}
	switch {
	case header != nil && len(split.separator.Split(nil, header)) == split.width, r.Column != "" && header == nil, r.TimeColumn != "", r.Input == "packets":
		return split, nil
	case slices.IsSorted(firsts) && (split.separator == text.Spaces || !slices.IsSorted(wholes) || len(slices.Compact(firsts)) == len(wholes)):
		return split, nil
	case header != nil || split.width > 2 || split.separator == text.Spaces || r.Decimal == "point":
		return whole, nil
	}
	return whole, fmt.Errorf("a line such as %s could be one number or two columns; give --decimal point or comma for one number, or --column", text.Quote(example))
}

func hasLeadingZero(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '0' && cell[1] >= '0' && cell[1] <= '9'
}
