package calibration

import (
	"slices"

	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
	"gonum.org/v1/gonum/stat"
)

// Ratios holds a method's rate over the true rate, for each run that gave one.
type Ratios []float64

// Coverage is the share of runs at or above the truth, to the precision of its table.
func (r Ratios) Coverage() float64 {
	short := func(ratio float64) bool { return ratio < 1-1e-8 }
	return float64(len(slices.DeleteFunc(slices.Clone(r), short))) / float64(len(r))
}

// Quantile returns the ratio that a share p of the runs do not exceed.
func (r Ratios) Quantile(p float64) float64 {
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(r)), nil)
}

// MedianExcess is how far above the truth the median run lies.
func (r Ratios) MedianExcess() float64 { return r.Quantile(0.5) - 1 }

// A Cell is the runs of one model, length of trace and target.
type Cell struct {
	Model string
	Slots int
	Truth models.Truth

	Recommended, Replay Ratios
	Extrapolated, Busy  int // runs that were so marked
}

// The goals of every cell.
const (
	goodCoverage, leastCoverage = 0.9, 0.8

	idealTimes                    = 1.5
	shownSlack, extrapolatedSlack = 0.1, 0.25
)

// IdealExcess is that of replay times the least factor that covers 95% of the runs.
func (c Cell) IdealExcess() float64 { return c.Replay.Quantile(0.5)/c.Replay.Quantile(0.05) - 1 }

// The study reports three groups of cells, of which the main one is the rest.
func isBrief(c Cell) bool { return c.Slots == models.BriefSlots }
func isRoomy(c Cell) bool { return c.Truth.Roomy && !isBrief(c) }
func isMain(c Cell) bool  { return !isRoomy(c) && !isBrief(c) }

func (c Cell) isExtrapolated() bool { return 2*c.Extrapolated > len(c.Replay) }

// AllowedExcess is the goal for the median excess.
func (c Cell) AllowedExcess() float64 {
	if c.isExtrapolated() {
		return idealTimes*c.IdealExcess() + extrapolatedSlack
	}
	return idealTimes*c.IdealExcess() + shownSlack
}

// A tally counts cells against the goals.
type tally struct {
	cells, covered, poor, tight int
	runs, busy                  int
	lowest                      float64 // coverage
	shown, extrapolated         Ratios  // each cell's median run
}

func count(cells []Cell) tally {
	t := tally{cells: len(cells), lowest: 1}
	for _, c := range cells {
		coverage := c.Recommended.Coverage()
		t.lowest = min(t.lowest, coverage)
		t.runs += len(c.Recommended)
		t.busy += c.Busy
		if coverage >= goodCoverage {
			t.covered++
		}
		if coverage < leastCoverage {
			t.poor++
		}
		if c.Recommended.MedianExcess() <= c.AllowedExcess() {
			t.tight++
		}
		if c.isExtrapolated() {
			t.extrapolated = append(t.extrapolated, c.Recommended.Quantile(0.5))
		} else {
			t.shown = append(t.shown, c.Recommended.Quantile(0.5))
		}
	}
	return t
}

func where(cells []Cell, keep func(Cell) bool) []Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return !keep(c) })
}
