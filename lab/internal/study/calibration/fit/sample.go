// Package fit sets the tuned numbers of the recommendation on simulated traffic.
package fit

import (
	"errors"
	"slices"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
	"github.com/trafficstat/trafficstat/queue"
)

// fitSeeds starts a range of seeds that neither the truths nor the study use.
const fitSeeds = 4_000_000

// A Sample is so many long and short traces of each model. They are drawn when
// first needed, and again whenever the sampling changes.
type Sample struct {
	Models      []models.Model
	Long, Short int

	groups   []group
	sampling recommend.Sampling // that the groups were measured with
}

// A group is the runs of one model and length.
type group struct {
	cells  []calibration.Cell // without runs
	trials []*recommend.Trial
}

func (s *Sample) draw(c recommend.Sampling) error {
	groups, err := parallel.Try(len(s.Models), func(i int) ([]group, error) { return s.drawModel(s.Models[i], c) })
	if err != nil {
		return err
	}
	s.groups, s.sampling = slices.Concat(groups...), c
	return nil
}

func (s *Sample) drawModel(m models.Model, c recommend.Sampling) ([]group, error) {
	const shortsPerTrace = 2 // far enough apart to be nearly independent
	longCells, longErr := calibration.NewCells(m, models.Slots)
	shortCells, shortErr := calibration.NewCells(m, models.ShortSlots)
	longs, shorts := group{cells: longCells}, group{cells: shortCells}
	err := errors.Join(longErr, shortErr)
	for run := 0; err == nil && (len(longs.trials) < s.Long || len(shorts.trials) < s.Short); run++ {
		var x []float64
		if x, err = m.Draw(fitSeeds + uint64(run)); err != nil {
			return nil, err
		}
		if run < s.Long {
			err = longs.add(x, c)
		}
		for part := range slices.Chunk(x, models.Slots/shortsPerTrace) {
			if len(shorts.trials) < s.Short {
				err = errors.Join(err, shorts.add(part[len(part)/2:][:models.ShortSlots], c))
			}
		}
	}
	return slices.DeleteFunc([]group{longs, shorts}, func(g group) bool { return g.trials == nil }), err
}

func (g *group) add(x []float64, c recommend.Sampling) error {
	targets := make([]queue.Target, len(g.cells))
	for i, cell := range g.cells {
		targets[i] = cell.Truth.Target
	}
	trial, err := recommend.NewTrial(x, targets, c)
	g.trials = append(g.trials, trial)
	return err
}

// Cells returns how the method does with the constants.
func (s *Sample) Cells(c recommend.Constants) ([]calibration.Cell, error) {
	if s.groups == nil || s.sampling != c.Sampling {
		if err := s.draw(c.Sampling); err != nil {
			return nil, err
		}
	}
	return slices.Concat(parallel.Map(len(s.groups), func(i int) []calibration.Cell {
		cells := slices.Clone(s.groups[i].cells)
		for _, trial := range s.groups[i].trials {
			for target, found := range trial.Rates(c) {
				cells[target].Add(found)
			}
		}
		return cells
	})...), nil
}

// Cost returns the mean cost of the cells with the constants; less is better.
func (s *Sample) Cost(c recommend.Constants) (float64, error) {
	cells, err := s.Cells(c)
	var sum float64
	for _, cell := range cells {
		sum += costOf(cell)
	}
	return sum / float64(len(cells)), err
}
