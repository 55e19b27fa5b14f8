package series

import (
	"errors"
	"fmt"
	"math"
	"time"
)

var errNoSlot = errors.New("the series has no slot length")

// Aggregate returns the series in longer slots, a whole multiple of its own,
// aligned to the epoch as nearly as its own slots are. A new slot is missing if
// all of its parts are, and partial if any is missing or partial.
func (s *Series) Aggregate(slot time.Duration) (*Series, error) {
	if s.Slot <= 0 {
		return nil, errNoSlot
	}
	if slot < s.Slot || slot%s.Slot != 0 {
		return nil, fmt.Errorf("slots of %v cannot be made from slots of %v; use a whole multiple of %[2]v", slot, s.Slot)
	}
	out := &Series{Slot: slot, Unit: s.Unit}
	start := s.startNanos()
	factor := int(slot / s.Slot)
	lead := int((start - slotNumber(start, slot)*int64(slot)) / int64(s.Slot))
	if !s.Start.IsZero() {
		out.Start = s.Time(-lead)
	}
	if len(s.Values) == 0 {
		return out, nil
	}
	out.Values = make([]float64, (lead+len(s.Values)-1)/factor+1)
	if s.Packets != nil {
		out.Packets = make([]uint32, len(out.Values))
	}
	partial := s.Partial
	for i := range out.Values {
		from, to := max(0, i*factor-lead), min(len(s.Values), (i+1)*factor-lead)
		sum, measured := sumMeasured(s.Values[from:to])
		whole := measured == factor
		for len(partial) > 0 && partial[0] < to {
			partial, whole = partial[1:], false
		}
		if measured == 0 {
			sum = math.NaN()
		} else if !whole {
			out.Partial = append(out.Partial, i)
		}
		out.Values[i] = sum
		for j := from; j < to && s.Packets != nil; j++ {
			out.Packets[i] += s.Packets[j]
		}
	}
	return out, nil
}

func sumMeasured(values []float64) (sum float64, measured int) {
	for _, v := range values {
		if !math.IsNaN(v) {
			sum += v
			measured++
		}
	}
	return sum, measured
}

// Slice returns the slots of the run as a series that shares their memory.
func (s *Series) Slice(r Run) *Series {
	out := &Series{Slot: s.Slot, Unit: s.Unit, Values: s.Values[r.From:r.To:r.To]}
	if !s.Start.IsZero() {
		out.Start = s.Time(r.From)
	}
	if s.Packets != nil {
		out.Packets = s.Packets[r.From:r.To:r.To]
	}
	for _, i := range s.Partial {
		if i >= r.From && i < r.To {
			out.Partial = append(out.Partial, i-r.From)
		}
	}
	return out
}

// Between returns the slots that lie wholly within from and to, sharing their
// memory. The zero Time leaves that end open. A series with no Start is taken
// to begin at the epoch.
func (s *Series) Between(from, to time.Time) (*Series, error) {
	if s.Slot <= 0 {
		return nil, errNoSlot
	}
	start, slots := time.Unix(0, s.startNanos()), int64(len(s.Values))
	first, end := int64(0), slots
	if !from.IsZero() && from.After(start) {
		first = min(int64((from.Sub(start)-1)/s.Slot)+1, slots)
	}
	if !to.IsZero() {
		end = min(max(int64(to.Sub(start)/s.Slot), first), slots)
	}
	return s.Slice(Run{int(first), int(end)}), nil
}
