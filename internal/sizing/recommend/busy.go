package recommend

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/selfsim"
)

// A Period is the slots From to To-1.
type Period struct{ From, To int }

func (p Period) slots() int { return p.To - p.From }

const (
	minBusySlots = 32 // fewer cannot be sized on
	maxBusyParts = 64 // a busy period under 1/64 of the trace is a burst, and is widened
	trendParts   = 8  // a trend is sized on its highest eighth
	cycleParts   = 6  // a cycle is sized on the busiest sixth of each turn: four hours a day
)

// A stretch is traffic that is taken to be steady, and where the trace has it.
type stretch struct {
	x      []float64
	period Period // of a cycle, the busiest of the peaks that x joins
}

// busyStretches returns the parts of x that may need the fastest link, busiest
// first, or nil if x is steady.
func busyStretches(x []float64, changes []selfsim.Change, slot time.Duration) []stretch {
	cycle, nested := mainCycle(changes, len(x), slot)
	var stretches []stretch
	for _, p := range busyLevels(x, changes) {
		if cycle.Period > 0 && float64(p.slots()) >= min(cycle.Period, float64(len(x))) {
			stretches = append(stretches, joinPeaks(x, cyclePeaks(x, p, cycle), nested))
		} else if p.slots() < len(x) {
			stretches = append(stretches, stretch{x[p.From:p.To], p})
		}
	}
	return stretches
}

// mainCycle returns the strongest slow cycle, if there is one, and whether it
// lies within a longer one, as days do in a week.
func mainCycle(changes []selfsim.Change, slots int, slot time.Duration) (main selfsim.Change, nested bool) {
	const faint = 0.2 // of the strongest cycle of any speed
	var strongest, longest float64
	for _, c := range changes {
		if c.Kind == selfsim.Cycle {
			strongest = max(strongest, c.Size)
		}
	}
	for _, c := range changes {
		if c.Kind == selfsim.Cycle && !IsBeat(c, slots, slot) && c.Size >= faint*strongest {
			longest = max(longest, c.Period)
			if c.Size > main.Size {
				main = c
			}
		}
	}
	return main, longest > 2*main.Period
}

// IsBeat tells the beat of an application, such as frames, chunks or a timer,
// from a cycle of demand, such as a day. Traffic with a beat is steady. The slot
// is 0 if it is unknown.
//
// A beat takes under an hour, and comes round more often the longer it takes:
// a few turns of some minutes may as well be users coming and going.
func IsBeat(c selfsim.Change, slots int, slot time.Duration) bool {
	const fewTurns, manyTurns = 3, 12
	if c.Kind != selfsim.Cycle {
		return false
	}
	turns := float64(slots) / c.Period
	switch seconds := c.Period * slot.Seconds(); {
	case seconds >= time.Hour.Seconds():
		return false
	case seconds > 0 && seconds <= time.Minute.Seconds():
		return turns >= fewTurns
	}
	return turns >= manyTurns
}

// HasChange reports whether any of the changes is more than a beat.
func HasChange(changes []selfsim.Change, slots int, slot time.Duration) bool {
	return slices.ContainsFunc(changes, func(c selfsim.Change) bool { return !IsBeat(c, slots, slot) })
}

// busyLevels cuts x at its steps and returns the highest level, followed by
// the other long ones, since a quieter level may be the burstier.
func busyLevels(x []float64, changes []selfsim.Change) []Period {
	var levels []Period
	from := 0
	for _, c := range changes {
		switch {
		case c.Kind == selfsim.Trend && c.After > c.Before:
			return []Period{widen(Period{len(x), len(x)}, len(x), trendParts)}
		case c.Kind == selfsim.Trend:
			return []Period{widen(Period{}, len(x), trendParts)}
		case c.Kind == selfsim.Step && c.Slot > from && c.Slot < len(x):
			levels, from = append(levels, Period{from, c.Slot}), c.Slot
		}
	}
	levels = append(levels, Period{from, len(x)})
	if len(levels) == 1 {
		return levels
	}
	means := make([]float64, len(levels))
	for i, p := range levels {
		means[i] = mean(x[p.From:p.To])
	}
	highest := slices.Index(means, slices.Max(means))
	busy := []Period{widen(levels[highest], len(x), maxBusyParts)}
	for i, p := range levels {
		if i != highest && p.slots() >= max(minBusySlots, len(x)/trendParts) {
			busy = append(busy, p)
		}
	}
	return busy
}

// widen grows p about its middle to at least one of so many parts of the trace.
func widen(p Period, slots, parts int) Period {
	width := min(slots, max(p.slots(), minBusySlots, slots/parts))
	from := min(max(0, p.From-(width-p.slots())/2), slots-width)
	return Period{from, from + width}
}

// A peak is the busiest part of one turn of a cycle.
type peak struct {
	Period
	level float64
}

// cyclePeaks returns the peak of every turn within p.
func cyclePeaks(x []float64, p Period, cycle selfsim.Change) []peak {
	turn := int(math.Round(cycle.Period))
	turns := p.slots() / turn
	if turns < 2 { // a single swell
		width := min(p.slots(), max(min(turn, p.slots())/cycleParts, minBusySlots))
		return []peak{peakWithin(x, p, width)}
	}
	width := max(turn/cycleParts, (minBusySlots+turns-1)/turns)
	// Turns run from trough to trough. One that p cuts counts if its crest is inside.
	crest := float64(cycle.Slot) + math.Ceil(float64(p.From-cycle.Slot)/cycle.Period)*cycle.Period
	var peaks []peak
	for ; crest <= float64(p.To); crest += cycle.Period {
		around := Period{max(p.From, int(crest-cycle.Period/2)), min(p.To, int(crest+cycle.Period/2))}
		peaks = append(peaks, peakWithin(x, around, min(width, around.slots())))
	}
	return peaks
}

// joinPeaks lays the peaks end to end. Of a nested cycle it takes the higher
// half, so that quiet days neither dilute the busy ones nor pass for long memory.
func joinPeaks(x []float64, peaks []peak, nested bool) stretch {
	ranked := slices.SortedStableFunc(slices.Values(peaks), func(a, b peak) int { return cmp.Compare(b.level, a.level) })
	joined := stretch{period: ranked[0].Period}
	for _, p := range peaks {
		if !nested || p.level >= ranked[len(ranked)/2].level {
			joined.x = append(joined.x, x[p.From:p.To]...)
		}
	}
	return joined
}

// peakWithin returns the busiest window of the given width.
func peakWithin(x []float64, within Period, width int) peak {
	var gain, bestGain float64
	best := within.From
	for i := within.From; i+width < within.To; i++ {
		if gain += x[i+width] - x[i]; gain > bestGain {
			best, bestGain = i+1, gain
		}
	}
	return peak{Period{best, best + width}, mean(x[best : best+width])}
}
