package series

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Merge adds series of the same unit and slot. A slot that none of them
// measured is missing, unless it lies where Coverage joins two parts of one
// capture; so the parts of a capture, binned apart, add up to the whole.
// Where one of several series of polls has a hole, the sum is partial.
// The parts are left unchanged.
func Merge(parts ...*Series) (*Series, error) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(s *Series) bool { return s == nil || len(s.Values) == 0 })
	if len(parts) == 0 {
		return nil, errors.New("there are no slots to merge")
	}
	if len(parts) == 1 {
		s := *parts[0]
		s.Values, s.Packets, s.Partial = slices.Clone(s.Values), slices.Clone(s.Packets), slices.Clone(s.Partial)
		return &s, nil
	}
	sum, err := spanning(parts)
	if err != nil {
		return nil, err
	}
	whole := make([]bool, len(sum.Values))
	for _, p := range parts {
		sum.add(p, whole)
	}
	sum.healSeams(parts, whole)
	sum.keepHoles(parts, whole)
	for i, v := range sum.Values {
		if !whole[i] && !math.IsNaN(v) {
			sum.Partial = append(sum.Partial, i)
		}
	}
	return sum, nil
}

// spanning returns a series of missing slots that spans the parts.
func spanning(parts []*Series) (*Series, error) {
	model := parts[0]
	sum := &Series{Start: model.Start, Slot: model.Slot, Unit: model.Unit}
	first, last, counted := int64(math.MaxInt64), int64(math.MinInt64), true
	for _, p := range parts {
		if err := checkAlike(model, p); err != nil {
			return nil, err
		}
		if p.Start.Before(sum.Start) {
			sum.Start = p.Start
		}
		number := slotNumber(p.startNanos(), p.Slot)
		first, last = min(first, number), max(last, number+int64(len(p.Values))-1)
		counted = counted && p.Packets != nil
	}
	if err := checkSpan(first, last, sum.Slot); err != nil {
		return nil, err
	}
	sum.Values = make([]float64, last-first+1)
	sum.markMissing(0, last-first+1)
	if counted {
		sum.Packets = make([]uint32, len(sum.Values))
	}
	return sum, nil
}

func checkAlike(a, b *Series) error {
	switch {
	case b.Slot <= 0 || b.Start.IsZero():
		return errors.New("numbers without times cannot be merged; join them into one file")
	case a.Unit != b.Unit:
		return fmt.Errorf("a series of %s cannot be added to one of %s", b.Unit, a.Unit)
	case a.Slot != b.Slot:
		return fmt.Errorf("slots of %v cannot be added to slots of %v; aggregate both to a common multiple", b.Slot, a.Slot)
	case a.phase() != b.phase():
		return fmt.Errorf("the slots of %v do not line up: they start at different offsets from the epoch", a.Slot)
	}
	return nil
}

// add adds the part's slots, and notes those that it measured in full.
func (s *Series) add(part *Series, whole []bool) {
	at := int(s.index(part.startNanos()))
	for i, v := range part.Values {
		switch {
		case math.IsNaN(v):
			continue
		case math.IsNaN(s.Values[at+i]):
			s.Values[at+i] = v
		default:
			s.Values[at+i] += v
		}
		if s.Packets != nil {
			s.Packets[at+i] += part.Packets[i]
		}
	}
	for _, r := range part.Runs() {
		for i := r.From; i < r.To; i++ {
			whole[at+i] = true
		}
	}
}

// keepHoles makes partial the slots that a series of polls lacks while others run
// beside it, since the sum there is short of its share. A series that shares no
// slot with the others only has its holes filled by them.
func (s *Series) keepHoles(parts []*Series, whole []bool) {
	var twice []bool
	for _, p := range parts {
		if runs := p.Runs(); p.Packets == nil && len(runs) > 1 {
			if twice == nil {
				twice = s.measuredTwice(parts)
			}
			at := int(s.index(p.startNanos()))
			if slices.ContainsFunc(runs, func(r Run) bool { return slices.Contains(twice[at+r.From:at+r.To], true) }) {
				for i := 1; i < len(runs); i++ {
					clear(whole[at+runs[i-1].To : at+runs[i].From])
				}
			}
		}
	}
}

// measuredTwice marks the slots that several parts measured in full.
func (s *Series) measuredTwice(parts []*Series) []bool {
	once, twice := make([]bool, len(s.Values)), make([]bool, len(s.Values))
	for _, p := range parts {
		at := int(s.index(p.startNanos()))
		for _, r := range p.Runs() {
			for i := at + r.From; i < at+r.To; i++ {
				once[i], twice[i] = true, once[i]
			}
		}
	}
	return twice
}

// healSeams makes whole the slots from one capture's partial last slot to the
// next one's partial first slot, where Coverage joins the two.
func (s *Series) healSeams(parts []*Series, whole []bool) {
	var captures []Extent
	for _, p := range parts {
		if e, ok := p.captureExtent(); ok {
			captures = append(captures, e)
		}
	}
	inner := make([]bool, len(s.Values)) // a capture's own missing slots stay missing
	for _, e := range captures {
		for i, last := s.index(e.First)+1, s.index(e.Last); i < last; i++ {
			inner[i] = true
		}
	}
	for _, e := range Coverage(captures) {
		for i, last := s.index(e.First)+1, s.index(e.Last); i < last; i++ {
			if inner[i] {
				continue
			}
			whole[i] = true
			if math.IsNaN(s.Values[i]) {
				s.Values[i] = 0
			}
		}
	}
}

// captureExtent returns the extent, to the nearest slot, of a series binned from packets.
func (s *Series) captureExtent() (Extent, bool) {
	if s.Packets == nil || len(s.Partial) == 0 {
		return Extent{}, false
	}
	e := Extent{First: s.startNanos(), Last: s.Time(len(s.Values)).UnixNano() - 1}
	for _, n := range s.Packets {
		e.Packets += int64(n)
	}
	return e, true
}
