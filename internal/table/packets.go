package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/internal/table/number"
	"github.com/trafficstat/trafficstat/internal/table/unit"
	"github.com/trafficstat/trafficstat/warning"
)

// Packet lengths in bytes, by which a packet list is told from a series.
const (
	smallestFrame  = 14
	standardFrame  = 1522
	jumboFrame     = 9216
	largestOffload = 1 << 19
)

const batchSize = 4096

// isPacketList reports whether each row of a time and a number is one packet.
func (r *reader) isPacketList(t *layout, times *clock, c *column) bool {
	u := unit.InName(c.title())
	switch {
	case r.Input != "":
		return r.Input == "packets"
	case t.isFetch, r.Unit != "" && r.Unit != "bytes":
		return false
	case isLengthName(c.name):
		return true
	case u.Scale != 0 && (u != unit.Unit{Kind: unit.Bytes, Scale: 1}), isCounterName(c.name), u.Scale == 0 && c.name != "" && isTimeName(times.name):
		return false
	}
	lengths := t.numbers(c)
	if len(lengths) == 0 || !lengths.isWhole() || !lengths.within(0, largestOffload) || lengths.trend().Cumulative() && !lengths.within(0, standardFrame) ||
		slices.ContainsFunc(t.sample, func(cells [][]byte) bool { return bytes.ContainsAny(c.in(cells), "/bB") }) {
		return false
	}
	seconds := times.sampleSeconds(t)
	gaps := seconds.gaps()
	isFine := gaps.median() < 1 || t.header == nil && !t.hasWholeSeconds(times)
	sharesTimes := (len(seconds)-len(gaps)-1)*20 > len(seconds)
	switch {
	case sharesTimes && !t.repeatsRows(times.column, c):
		return t.isOneSource() || seconds.evenShare() < 0.7
	case seconds.evenShare() < 0.7:
		return isFine || lengths.within(smallestFrame, jumboFrame) && (t.header == nil || !t.hasWholeSeconds(times))
	}
	return r.isPacedList(t, lengths, isFine, seconds.evenShare())
}

// isPacedList decides about evenly spaced rows whose numbers could be lengths.
func (r *reader) isPacedList(t *layout, lengths sample, isFine bool, evenShare float64) bool {
	sizes := len(lengths.gaps()) + 1
	fewSizes := sizes == 1 || sizes <= 8 && len(lengths) >= 8*sizes && lengths.within(smallestFrame, jumboFrame)
	isPaced := fewSizes && (isFine || t.header == nil && lengths.within(0, jumboFrame)) || isFine && lengths.within(smallestFrame, standardFrame)
	if !isPaced || slices.Min(lengths) < smallestFrame || r.Unit == "bytes" && !isFine || !t.isOneSource() && t.header != nil {
		return false
	}
	if evenShare > 0.99 && len(lengths) > 2 && !(isFine && sizes == 1) {
		r.warn(warning.Assumed, "The rows are evenly spaced but their numbers look like packet lengths, so each is read as one packet. If they are amounts per interval, give --input series.")
	}
	return true
}

// hasWholeSeconds reports whether the times are written with no fraction.
func (t *layout) hasWholeSeconds(times *clock) bool {
	return !times.isDate && !slices.ContainsFunc(t.sample, func(cells [][]byte) bool { return bytes.ContainsAny(times.in(cells), ".,") }) ||
		times.isDate && times.sampleSeconds(t).isWhole()
}

// repeatsRows reports whether rows that share a time are copies in a series that varies.
func (t *layout) repeatsRows(times, values *column) bool {
	seen := map[string]string{}
	for _, cells := range t.sample {
		if earlier, ok := seen[string(times.in(cells))]; ok && earlier != string(values.in(cells)) {
			return false
		}
		seen[string(times.in(cells))] = string(values.in(cells))
	}
	return !t.numbers(values).isConstant()
}

// isOneSource reports whether the sample shows no sign of several interfaces.
func (t *layout) isOneSource() bool {
	labels := t.labels()
	for _, cells := range t.sample {
		labels.see(cells)
	}
	return !labels.mixesSources(len(t.sample))
}

// readGuessedTimes reads time stamps that were recognised only by rising at first.
func (r *reader) readGuessedTimes(t *layout, c *column) error {
	times, err := r.newClock(t, c, nil)
	if err != nil {
		return err
	}
	deliver, previous := r.packets, int64(math.MinInt64)
	rows, falls := 0, 0
	r.packets = func(batch []int64, _ []uint32) error {
		for _, now := range batch {
			if now < previous {
				falls++
			}
			previous = now
		}
		if rows += len(batch); falls*5 > rows {
			return errors.New("the numbers rise at first like time stamps, but not later; give --input numbers or --input times")
		}
		return deliver(batch, nil)
	}
	return r.readPackets(t, times, nil)
}

// readPackets streams a packet list, or time stamps alone if there is no length column.
func (r *reader) readPackets(t *layout, times *clock, lengthColumn *column) error {
	if !times.isDate && r.Input == "" {
		if sampled := t.numbers(times.column); !sampled.isOrdered() && !sampled.isEpoch() && len(sampled) > 10 {
			return fmt.Errorf("the times in %s do not rise, and may be the gaps between packets; export times since the start, or give --input packets if the rows are only out of order", times.column)
		}
	}
	stamps := make([]int64, 0, batchSize)
	var lengths []uint32
	var sizes *valueReader
	if r.Format = "time stamps"; lengthColumn != nil {
		var err error
		if sizes, err = r.newValueReader(t, lengthColumn, times.column); err != nil {
			return err
		}
		if r.Format = "packet list"; isLengthName(sizes.name) && hasWord(sizes.name, partWords) {
			r.warn(warning.Assumed, "The lengths come from %s, which covers only part of each frame. Export frame.len to count all the bytes.", lengthColumn)
		}
	}
	err := r.stream(t, func(cells [][]byte) error {
		now, err := times.read(cells)
		if err != nil {
			return err
		}
		if sizes != nil {
			length, err := sizes.readLength(sizes.in(cells))
			if err != nil {
				return err
			}
			lengths = append(lengths, length)
		}
		if stamps = append(stamps, now); len(stamps) == batchSize {
			err = r.packets(stamps, lengths)
			stamps, lengths = stamps[:0], lengths[:0]
		}
		return err
	})
	if r.warnOfZone(times); err == nil && len(stamps) > 0 {
		err = r.packets(stamps, lengths)
	}
	return err
}

var errNotLength = errors.New("is not a packet's length in bytes; correct it, or give --input series if the rows are not packets")

func (v *valueReader) readLength(cell []byte) (uint32, error) {
	x, err := v.numbers.Float(cell)
	if err != nil && !errors.Is(err, number.ErrNotNumber) {
		return 0, badCell(cell, err)
	}
	u := v.numbers.Unit
	if err != nil || !(x >= 0 && x <= math.MaxUint32) || x != math.Trunc(x) || u.Scale != 0 && (u != unit.Unit{Kind: unit.Bytes, Scale: 1}) {
		return 0, badCell(cell, errNotLength)
	}
	return uint32(x), nil
}
