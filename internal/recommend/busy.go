package recommend

import (
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/selfsim"
	"gonum.org/v1/gonum/floats"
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
	var cycle selfsim.Change
	for _, c := range changes {
		if isSlowCycle(c, len(x), slot) && c.Size > cycle.Size {
			cycle = c
		}
	}
	var stretches []stretch
	for _, p := range busyLevels(x, changes) {
		if turn := int(math.Round(cycle.Period)); turn > 0 && p.slots() >= turn {
			stretches = append(stretches, cyclePeaks(x, p, cycle))
		} else if p.slots() < len(x) {
			stretches = append(stretches, stretch{x[p.From:p.To], p})
		}
	}
	return stretches
}

// isSlowCycle tells a cycle of demand, such as a day, from the beat of an
// application, such as a video's frames. The windows take in a beat as they are.
func isSlowCycle(c selfsim.Change, slots int, slot time.Duration) bool {
	const fewestSlots, manySlots, mostTurns = 20, 64, 64
	if c.Kind != selfsim.Cycle || c.Period < fewestSlots {
		return false
	}
	return c.Period*slot.Hours() >= 1 || c.Period >= manySlots && float64(slots) <= mostTurns*c.Period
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

// cyclePeaks joins the busiest part of every turn of the cycle within p.
func cyclePeaks(x []float64, p Period, cycle selfsim.Change) stretch {
	turn := int(math.Round(cycle.Period))
	turns := p.slots() / turn
	width := min(turn, max(turn/cycleParts, (minBusySlots+turns-1)/turns))
	var peaks stretch
	highest := -1.0
	// Turns run from trough to trough. One that the period cuts counts if it has its peak.
	first := math.Ceil(float64(p.From-cycle.Slot) / cycle.Period)
	for peak := float64(cycle.Slot) + first*cycle.Period; peak <= float64(p.To); peak += cycle.Period {
		around := Period{max(p.From, int(peak-cycle.Period/2)), min(p.To, int(peak+cycle.Period/2))}
		busiest, volume := busiestWindow(x, around, min(width, around.slots()))
		peaks.x = append(peaks.x, x[busiest.From:busiest.To]...)
		if volume > highest {
			peaks.period, highest = busiest, volume
		}
	}
	return peaks
}

func busiestWindow(x []float64, within Period, width int) (Period, float64) {
	var gain, bestGain float64
	best := within.From
	for i := within.From; i+width < within.To; i++ {
		if gain += x[i+width] - x[i]; gain > bestGain {
			best, bestGain = i+1, gain
		}
	}
	return Period{best, best + width}, floats.Sum(x[best : best+width])
}
