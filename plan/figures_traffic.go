package plan

import (
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/series"
)

// Timelines shows the whole trace, and then ever shorter parts of it down to single slots.
type Timelines struct {
	// InBps says that the values are bit/s of one source, after any growth.
	// Otherwise they are the series' own.
	InBps bool
	// Start is when slot 0 begins. Slot is 0 for bare numbers.
	Start time.Time
	Slot  time.Duration
	Mean  float64
	Views []Timeline
}

// A Timeline is a part of the series in columns of Step slots; the last may have fewer.
type Timeline struct {
	series.Run
	Step int
	// Mean, Lowest and Highest are over a column's measured slots, and NaN if it has none.
	Mean, Lowest, Highest []float64
	// Missing lists the slots that were not measured. Gaps less than a column apart are joined.
	Missing []series.Run
}

const (
	wholeColumns = 400
	zoomColumns  = 150
	closestSlots = 120
)

// timelines closes in on the worst burst or, without one, on the highest slot.
func (a *analysis) timelines(bursts []Burst) Timelines {
	t := Timelines{Start: a.start(), Slot: a.series.Slot, InBps: a.checkTraffic() == nil}
	factor := 1.0
	if t.InBps {
		factor = a.bps(1)
	}
	t.Mean = factor * a.load.mean()

	slots := len(a.series.Values)
	lengths := []int{slots}
	if middle := int(math.Sqrt(float64(slots) * closestSlots)); middle > 5*closestSlots {
		lengths = append(lengths, roundStep(middle))
	}
	if slots > wholeColumns {
		lengths = append(lengths, closestSlots)
	}
	focus := a.focus(bursts)
	for _, length := range lengths {
		from := max(min(focus-length/2, slots-length), 0)
		t.Views = append(t.Views, a.timeline(series.Run{From: from, To: from + length}, factor))
	}
	return t
}

// focus returns the middle of the busiest closestSlots slots of the worst
// burst, which can be far longer than that.
func (a *analysis) focus(bursts []Burst) int {
	values := a.series.Values
	if len(bursts) == 0 {
		return slices.Index(values, slices.Max(a.values))
	}
	slotOf := func(t time.Time) int { return min(max(int(t.Sub(a.start())/a.series.Slot), 0), len(values)-1) }
	from, to := slotOf(bursts[0].From), slotOf(bursts[0].To)
	best, most, sum := (from+to)/2, 0.0, 0.0
	volume := func(slot int) float64 {
		if slot < from || math.IsNaN(values[slot]) {
			return 0
		}
		return values[slot]
	}
	for slot := from; slot <= to; slot++ {
		if sum += volume(slot) - volume(slot-closestSlots); slot >= from+closestSlots && sum > most {
			best, most = slot-closestSlots/2, sum
		}
	}
	return best
}

func (a *analysis) timeline(view series.Run, factor float64) Timeline {
	slots, columns := view.To-view.From, zoomColumns
	if slots == len(a.series.Values) {
		columns = wholeColumns
	}
	t := Timeline{Run: view, Step: roundStep((slots + columns - 1) / columns)}
	runs := a.runs
	for from := view.From; from < view.To; from += t.Step {
		to := min(from+t.Step, view.To)
		for len(runs) > 0 && runs[0].To <= from {
			runs = runs[1:]
		}
		var column load
		lowest, highest := math.Inf(1), math.Inf(-1)
		for i := 0; i < len(runs) && runs[i].From < to; i++ {
			values := a.series.Values[max(runs[i].From, from):min(runs[i].To, to)]
			column.add(values)
			lowest, highest = min(lowest, slices.Min(values)), max(highest, slices.Max(values))
		}
		if column.slots == 0 {
			lowest, highest = math.NaN(), math.NaN()
		}
		t.Mean, t.Lowest, t.Highest = append(t.Mean, factor*column.mean()), append(t.Lowest, factor*lowest), append(t.Highest, factor*highest)
	}
	for slot := view.From; slot < view.To; slot++ {
		switch last := len(t.Missing) - 1; {
		case !math.IsNaN(a.series.Values[slot]):
		case last >= 0 && slot-t.Missing[last].To < t.Step:
			t.Missing[last].To = slot + 1
		default:
			t.Missing = append(t.Missing, series.Run{From: slot, To: slot + 1})
		}
	}
	return t
}

// roundStep raises a number of slots to one significant digit.
func roundStep(slots int) int {
	unit := 1
	for slots > 10*unit {
		unit *= 10
	}
	return (slots + unit - 1) / unit * unit
}
