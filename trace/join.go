package trace

import (
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/warning"
)

// joinExports readies series of one slot and unit for adding, in place. binned holds the
// packets of the other inputs, if there are any.
func (a *assembly) joinExports(binned *series.Series, totals *Totals) error {
	exports := slices.DeleteFunc(slices.Clone(a.tables), func(r *fileReading) bool { return !isTimed(r.series) })
	if len(exports) == 0 {
		return nil
	}
	slices.SortStableFunc(exports, func(x, y *fileReading) int { return x.series.Start.Compare(y.series.Start) })
	model := exports[0].series
	if binned != nil {
		model = binned
	}
	for _, r := range exports {
		r.lineUp(model)
	}
	for i := 1; i < len(exports); i++ {
		if err := dropRepeats(exports[i-1], exports[i], totals); err != nil {
			return err
		}
	}
	return nil
}

func isTimed(s *series.Series) bool {
	return s != nil && len(s.Values) > 0 && s.Slot > 0 && !s.Start.IsZero()
}

// lineUp moves a series to the nearest slots of the model. Cutting each poll in
// two would hide its peaks.
func (r *fileReading) lineUp(model *series.Series) {
	offset := r.series.Start.Sub(model.Start) % model.Slot
	move := offset.Round(model.Slot) - offset
	if move == 0 {
		return
	}
	r.series.Start = r.series.Start.Add(move)
	way := "later"
	if move < 0 {
		way = "earlier"
	}
	r.warnings = append(r.warnings, warning.New(warning.Assumed,
		"The slots of %s are out of step with those of the other inputs, so its traffic is counted %s %s.", r.Name, units.Duration(move.Abs()), way))
}

// dropRepeats counts once the slots with which one export ends and the next
// begins, as they do when a tool includes both ends of a period.
func dropRepeats(earlier, later *fileReading, totals *Totals) error {
	e, l := earlier.series, later.series
	seam, ok := seamOf(e, l)
	if !ok {
		return nil
	}
	earlier.warnings = append(earlier.warnings, warning.New(warning.OverlappingInputs,
		"%s ends with the traffic that %s begins with, which counts once.", earlier.Name, later.Name))
	if err := earlier.keep(e.Start, seam, totals); err != nil {
		return err
	}
	return later.keep(seam, end(l), totals)
}

// seamOf returns where to pass from one export to the next, if their overlap is
// the same traffic: slots of equal values, or a part of a slot that the other has whole.
func seamOf(earlier, later *series.Series) (time.Time, bool) {
	if !areExports(earlier, later) || !later.Start.After(earlier.Start) || !end(later).After(end(earlier)) {
		return time.Time{}, false
	}
	shared, lead := sharedSlots(earlier, later)
	differs := func(i int) bool {
		return math.Abs(earlier.Values[lead+i]-later.Values[i]) > 1e-9*math.Abs(later.Values[i])
	}
	switch overlap := len(earlier.Values) - lead; {
	case len(shared) > 0:
		return later.Time(shared[0] + 1), !slices.ContainsFunc(shared, differs)
	case overlap < 1 || overlap > 2:
		return time.Time{}, false
	case isWhole(earlier, lead):
		return later.Time(1), later.Values[0] <= earlier.Values[lead]
	}
	return later.Start, isWhole(later, 0) && earlier.Values[lead] <= later.Values[0]
}

// areExports reports whether two series come from polls, with slots of one length.
func areExports(a, b *series.Series) bool {
	return isTimed(a) && isTimed(b) && a.Packets == nil && b.Packets == nil && a.Slot == b.Slot
}

func end(s *series.Series) time.Time { return s.Time(len(s.Values)) }

// keep cuts a series to a period, and takes the rest off the totals.
func (r *fileReading) keep(from, to time.Time, totals *Totals) error {
	kept, err := r.series.Between(from, to)
	if err != nil {
		return err
	}
	before := r.Totals
	*r.series, r.Totals = *kept, seriesTotals(kept)
	totals.Bytes -= before.Bytes - r.Totals.Bytes
	totals.Packets -= before.Packets - r.Totals.Packets
	return nil
}

// sharedSlots lists the slots of later that two exports both measured in full.
// Slot i of later is slot lead+i of earlier.
func sharedSlots(earlier, later *series.Series) (shared []int, lead int) {
	if !areExports(earlier, later) {
		return nil, 0
	}
	lead = int(later.Start.Sub(earlier.Start) / later.Slot)
	for i := max(0, -lead); i < min(len(later.Values), len(earlier.Values)-lead); i++ {
		if isWhole(earlier, lead+i) && isWhole(later, i) {
			shared = append(shared, i)
		}
	}
	return shared, lead
}

func isWhole(s *series.Series, i int) bool {
	_, partial := slices.BinarySearch(s.Partial, i)
	return !partial && !math.IsNaN(s.Values[i])
}
