package calibration

import (
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
)

// runSeeds starts a range of seeds that neither the truths nor the fit use.
const runSeeds = 5_000_000

// NewCells returns a model's cells for traces of one length, with no runs yet.
func NewCells(m models.Model, slots int) ([]Cell, error) {
	truths, err := m.Truths()
	cells := make([]Cell, len(truths))
	for i, truth := range truths {
		cells[i] = Cell{Model: m.Name, Slots: slots, Truth: truth}
	}
	return cells, err
}

// measure puts so many traces of each length through the whole method.
func measure(m models.Model, runs int, lengths ...int) ([]Cell, error) {
	byLength := make([][]Cell, len(lengths))
	for i, slots := range lengths {
		var err error
		if byLength[i], err = NewCells(m, slots); err != nil {
			return nil, err
		}
	}
	for run := range runs {
		x, err := m.Draw(runSeeds + uint64(run))
		if err != nil {
			return nil, err
		}
		for i, slots := range lengths {
			if err := addRun(byLength[i], x[len(x)-slots:]); err != nil {
				return nil, err
			}
		}
	}
	return slices.Concat(byLength...), nil
}

// addRun sizes x for the target of each cell.
func addRun(cells []Cell, x []float64) error {
	traffic, err := recommend.Prepare(x, recommend.Options{Slot: time.Millisecond})
	if err != nil {
		return err
	}
	for i := range cells {
		found, err := traffic.Rate(cells[i].Truth.Target)
		if err != nil {
			return err
		}
		cells[i].Add(found)
	}
	return nil
}

// Add records one run.
func (c *Cell) Add(found recommend.Recommendation) {
	c.Recommended = append(c.Recommended, found.Rate/c.Truth.Rate)
	c.Replay = append(c.Replay, found.Replay/c.Truth.Rate)
	if found.Extrapolated {
		c.Extrapolated++
	}
	if found.Busy != nil {
		c.Busy++
	}
}

func measureAll(all []models.Model, runs int) ([]Cell, error) {
	cells, err := parallel.Try(len(all), func(i int) ([]Cell, error) {
		return measure(all[i], runs, models.Slots, models.ShortSlots, models.BriefSlots)
	})
	return slices.Concat(cells...), err
}
