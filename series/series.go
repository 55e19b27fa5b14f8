// Package series holds traffic as per-slot counts: it bins packets into slots,
// merges and aggregates series, and reads and writes them as tables.
package series

import (
	"math"
	"slices"
	"time"
)

// MaxSlots is the longest series accepted. It admits a day at 1 ms.
const MaxSlots = 100_000_000

// Unit says what a series' values count in each slot.
type Unit string

// The units of a series. Bits, rates and counters become Bytes as they are read.
const (
	Bytes   Unit = "bytes"
	Packets Unit = "packets"
	Plain   Unit = "plain" // numbers of no stated unit, of any sign
)

// A Series is a run of equally long slots.
type Series struct {
	Start time.Time     // when the first slot begins; the zero Time if unknown
	Slot  time.Duration // the length of a slot; 0 for bare numbers
	Unit  Unit

	// Values holds each slot's volume. An idle slot is 0; an unmeasured one is NaN.
	Values []float64
	// Packets holds each slot's packet count, or is nil when the source has none.
	Packets []uint32
	// Partial lists, in ascending order, the slots that a capture covers only in
	// part. They count in totals and stay out of the statistics.
	Partial []int
}

// Time returns the start of slot i.
func (s *Series) Time(i int) time.Time {
	return s.Start.Add(time.Duration(i) * s.Slot)
}

// A Run is the slots From to To-1 of a series.
type Run struct{ From, To int }

// Runs returns the stretches of slots that were measured in full.
func (s *Series) Runs() []Run {
	var runs []Run
	partial, from := s.Partial, 0
	for i, v := range s.Values {
		isPartial := len(partial) > 0 && partial[0] == i
		if isPartial {
			partial = partial[1:]
		}
		if isPartial || math.IsNaN(v) {
			if i > from {
				runs = append(runs, Run{from, i})
			}
			from = i + 1
		}
	}
	if from < len(s.Values) {
		runs = append(runs, Run{from, len(s.Values)})
	}
	return runs
}

// Measured returns the values of Runs, joined end to end: the input for every
// statistic. The result may share memory with Values.
func (s *Series) Measured() []float64 {
	runs := s.Runs()
	parts := make([][]float64, len(runs))
	for i, r := range runs {
		parts[i] = s.Values[r.From:r.To:r.To]
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return slices.Concat(parts...)
}
