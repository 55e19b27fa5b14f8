package selfsim

import (
	"fmt"
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

const minStationarityLength = 64

// A ChangeKind is a way in which the level of a series moves.
type ChangeKind string

// The kinds of change. A busy stretch in the middle of a series is two steps.
const (
	Step  ChangeKind = "step"
	Trend ChangeKind = "trend"
	Cycle ChangeKind = "cycle"
)

// A Change is a movement of the level that stationary noise, even with long
// memory, is unlikely to have made. Levels are in the unit of the series.
type Change struct {
	Kind   ChangeKind
	Slot   int     // a step's first slot at the new level; the middle of a cycle's first peak
	Period float64 // of a cycle, in slots; over half the series, it is a swell not seen to repeat
	Before float64 // the level before a step, at the start of a trend, or in a cycle's trough
	After  float64 // the level after a step, at the end of a trend, or at a cycle's peak
	Size   float64 // After - Before, in standard deviations of the whole series
}

// String describes the change in slots and the unit of the series.
func (c Change) String() string {
	digits := 3
	if gap := math.Abs(c.After - c.Before); gap > 0 { // enough to tell the levels apart
		digits = int(min(15, max(3, 2+math.Log10(math.Abs(c.After)/gap))))
	}
	before, after := units.Number(c.Before, digits), units.Number(c.After, digits)
	switch c.Kind {
	case Step:
		return fmt.Sprintf("the level shifts from %s to %s at slot %s", before, after, units.Count(c.Slot))
	case Trend:
		return fmt.Sprintf("the level drifts from %s to %s over the series", before, after)
	}
	return fmt.Sprintf("the level cycles between %s and %s every %s slots", before, after, units.Number(c.Period, 3))
}

// Stationarity looks for level shifts, a trend and cycles. It returns steps in
// order of time or else a trend, then cycles from the longest down, and nothing
// for a stationary or constant series.
func Stationarity(x []float64) ([]Change, error) {
	s, err := newSample(x, minStationarityLength)
	if err != nil {
		return nil, err
	}
	return s.changes(), nil
}

func (s sample) changes() []Change {
	if len(s.x) < minStationarityLength || s.stdDev < minSpread {
		return nil
	}
	cycles := s.lineCycles()
	slow := s.slowChanges(cycles)
	changes := slices.Concat(slow, cycles)
	if len(slow) > 0 && slow[0].Kind == Cycle {
		changes = addCycle(cycles, slow[0])
	}
	for i := range changes {
		c := &changes[i]
		c.Size = (c.After - c.Before) / s.stdDev
		c.Before, c.After = s.uncentre(c.Before), s.uncentre(c.After)
	}
	return changes
}

// uncentre adds the mean back, and keeps rounding error off an idle level.
func (s sample) uncentre(level float64) float64 {
	if math.Abs(level+s.mean) < 1e-9*s.stdDev {
		return 0
	}
	return level + s.mean
}

// changeWarnings returns at most one warning, which lists the changes.
func changeWarnings(changes []Change) []warning.Warning {
	if len(changes) == 0 {
		return nil
	}
	list := changes[0].String()
	for _, c := range changes[1:] {
		list += "; " + c.String()
	}
	return []warning.Warning{warning.New(warning.Nonstationary,
		"The series is not stationary: %s. Estimates that assume a steady level are distorted; analyse a steady stretch.", list)}
}
