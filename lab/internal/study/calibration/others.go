package calibration

import (
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/lab/internal/study"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/selfsim"
	"gonum.org/v1/gonum/stat"
)

const confidence = 0.95

var otherMethods = []string{"resampled blocks", "tail of the backlog", "batch means", "regenerative cycles", "Chernoff", "Norros"}

// others holds, for each of otherMethods, the ratios of each cell.
type others [][]Ratios

func measureOthers(all []models.Model, runs int) (others, error) {
	byModel, err := parallel.Try(len(all), func(i int) (others, error) { return measureOthersOn(all[i], runs) })
	results := make(others, len(otherMethods))
	for _, own := range byModel {
		for method := range own {
			results[method] = append(results[method], own[method]...)
		}
	}
	return results, err
}

func measureOthersOn(m models.Model, runs int) (others, error) {
	cells, err := NewCells(m, models.Slots)
	if err != nil {
		return nil, err
	}
	cells = where(cells, isCompared)
	results := make(others, len(otherMethods))
	for method := range results {
		results[method] = make([]Ratios, len(cells))
	}
	for run := range runs {
		x, err := m.Draw(runSeeds + uint64(run))
		if err != nil {
			return nil, err
		}
		solvers, err := otherSolvers(x)
		if err != nil {
			return nil, err
		}
		for method, solve := range solvers {
			for i, c := range cells {
				results[method][i] = append(results[method][i], solve(c.Truth.Target)/c.Truth.Rate)
			}
		}
	}
	return results, nil
}

// isCompared picks the cells of the overflow criterion, which most of the methods are made for.
func isCompared(c Cell) bool { return isMain(c) && c.Truth.Target.Criterion == queue.Overflow }

// A solver returns a method's rate, or 0 if it has none.
type solver func(queue.Target) float64

func otherSolvers(x []float64) ([]solver, error) {
	traffic, err := ldt.Prepare(x)
	if err != nil {
		return nil, err
	}
	mean, deviation := stat.MeanStdDev(x, nil)
	hurst := math.NaN()
	if fit, err := selfsim.Whittle(x, selfsim.FGN, confidence); err == nil {
		hurst = fit.H.Value
	}
	return []solver{
		byResampling(x),
		byExcursions(x),
		byEstimator(traffic.BatchMeans(0)),
		byEstimator(traffic.Regenerative(ldt.Cut{})),
		func(target queue.Target) float64 { return rateOf(traffic.Chernoff(target)) },
		func(target queue.Target) float64 { return rateOf(ldt.Norros(mean, deviation, hurst, target)) },
	}, nil
}

func byEstimator(e *ldt.Estimator, failure error) solver {
	return func(target queue.Target) float64 {
		if failure != nil {
			return 0
		}
		estimate, err := e.Rate(target, confidence)
		if err != nil {
			return 0
		}
		return estimate.Rate
	}
}

func rateOf(bound ldt.Bound, err error) float64 {
	if err != nil {
		return 0
	}
	return bound.Rate
}

// table sets the methods beside the recommendation and replay on the same cells.
func (o others) table(cells []Cell) string {
	var recommended, replay []Ratios
	for _, c := range cells {
		recommended = append(recommended, c.Recommended)
		replay = append(replay, c.Replay)
	}
	rows := [][]string{methodRow("recommended", recommended), methodRow("replay", replay)}
	for method, name := range otherMethods {
		rows = append(rows, methodRow(name, o[method]))
	}
	return study.Table([]string{"method", "cells with 90% coverage", "excess: lowest cell", "median cell", "highest cell"}, rows)
}

func methodRow(name string, cells []Ratios) []string {
	var medians Ratios
	covered := 0
	for _, c := range cells {
		medians = append(medians, c.Quantile(0.5))
		if c.Coverage() >= goodCoverage {
			covered++
		}
	}
	return []string{name, fmt.Sprintf("%d of %d", covered, len(cells)),
		percent(medians.Quantile(0) - 1), percent(medians.MedianExcess()), percent(medians.Quantile(1) - 1)}
}
