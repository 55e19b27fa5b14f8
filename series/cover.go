package series

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// An Extent is the time that a capture covers: its earliest and latest time
// stamps, in nanoseconds since the epoch, and its number of timed packets.
type Extent struct {
	First, Last int64
	Packets     int64
}

func (e Extent) length() float64 { return float64(uint64(e.Last - e.First)) }

func (e Extent) meanGap() float64 { return e.length() / float64(max(e.Packets-1, 1)) }

// Coverage joins the extents of capture files, given in any order, into the
// stretches that were measured, in time order. Files join if they overlap or if
// the time between them could be the gap between two packets at a rotation.
func Coverage(files []Extent) []Extent {
	files = slices.DeleteFunc(slices.Clone(files), func(e Extent) bool { return e.Packets <= 0 })
	if len(files) == 0 {
		return nil
	}
	slices.SortFunc(files, func(a, b Extent) int {
		return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.Last, b.Last), cmp.Compare(a.Packets, b.Packets))
	})
	var length, gaps float64
	for _, f := range files {
		length += f.length()
		gaps += float64(f.Packets - 1)
	}
	stretches, previous := []Extent{files[0]}, files[0]
	for _, f := range files[1:] {
		open := &stretches[len(stretches)-1]
		meanGap := max(length/max(gaps, 1), previous.meanGap(), f.meanGap())
		if f.First > open.Last && isMissing(float64(uint64(f.First-open.Last)), meanGap, length/float64(len(files))) {
			stretches = append(stretches, f)
		} else {
			open.Last, open.Packets = max(open.Last, f.Last), open.Packets+f.Packets
		}
		if f.Last >= previous.Last {
			previous = f
		}
	}
	return stretches
}

// isMissing judges the time between two files. Bursty traffic has silences of
// hundreds of mean gaps, so no one sign is enough: it takes two of the three.
func isMissing(gap, meanGap, meanFile float64) bool {
	if meanGap == 0 || gap <= 20*meanGap {
		return false
	}
	manyGaps := gap > 1000*meanGap
	long := gap >= float64(time.Second)
	fileSized := gap > meanFile/2
	return manyGaps && (long || fileSized) || long && fileSized
}

// Cover marks a series of binned packets with the stretches that Coverage
// returned: slots between stretches become missing, and Partial becomes the
// slots in which a stretch begins or ends. Stretches may reach past the series.
func (s *Series) Cover(stretches []Extent) {
	s.Partial = nil
	next, slots := int64(0), int64(len(s.Values)) // slots before next are settled
	for _, e := range stretches {
		first, last := s.index(e.First), s.index(e.Last)
		s.markMissing(next, min(first, slots))
		next = max(next, last+1)
		for _, edge := range []int64{first, last} {
			if edge >= 0 && edge < slots {
				s.Partial = append(s.Partial, int(edge))
			}
		}
	}
	s.markMissing(next, slots)
	s.Partial = slices.Compact(s.Partial)
}

func (s *Series) markMissing(from, to int64) {
	for i := from; i < to; i++ {
		s.Values[i] = math.NaN()
	}
}

// index returns the position in Values, possibly outside it, of the slot that holds t.
func (s *Series) index(t int64) int64 {
	return slotNumber(t-s.phase(), s.Slot) - slotNumber(s.startNanos(), s.Slot)
}

// startNanos is Start in nanoseconds since the epoch, or 0 if it is unknown.
func (s *Series) startNanos() int64 {
	if s.Start.IsZero() {
		return 0
	}
	return s.Start.UnixNano()
}

// phase is how far the slots are shifted from those aligned to the epoch.
func (s *Series) phase() int64 {
	start := s.startNanos()
	return start - slotNumber(start, s.Slot)*int64(s.Slot)
}
