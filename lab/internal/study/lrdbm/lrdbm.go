// Package lrdbm reproduces Tables 1 to 5 of Suárez-González et al., and
// measures the intervals for the mean on traces that end too soon for them.
package lrdbm

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/lab/internal/study"
	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/synth"
)

const confidence = 0.9

var precisions = []float64{math.Inf(1), 0.04, 0.02, 0.01}

// A cell is one column of a table: averages over the runs.
type cell struct {
	samples, coverage, halfWidth, bias float64
}

type process struct {
	name    string
	stream  func(seed uint64) (synth.Stream, error)
	mean, h float64
	paper   [4]cell
}

var processes = []process{
	{"1: M/S/∞, H 0.6, r₁ 0.9", synth.MSInfinity{Mean: 20, Alpha: 1.8, R1: 0.9}.Stream, 20, 0.6,
		[4]cell{{5.0e3, 1, 0.794, 0.361}, {3.1e4, 0.986, 0.0363, 0.142}, {9.5e4, 0.966, 0.0188, 0.088}, {4.1e5, 0.978, 0.0095, 0.055}}},
	{"2: M/S/∞, H 0.8, r₁ 0.1", synth.MSInfinity{Mean: 20, Alpha: 1.4, R1: 0.1}.Stream, 20, 0.8,
		[4]cell{{3.2e6, 0.897, 0.0089, -0.038}, {3.2e6, 0.897, 0.0089, -0.038}, {3.3e6, 0.897, 0.0088, -0.038}, {4.4e6, 0.901, 0.0076, -0.038}}},
	{"3: M/S/∞, α 2.1, r₁ 0.9", synth.MSInfinity{Mean: 20, Alpha: 2.1, R1: 0.9}.Stream, 20, 0.5,
		[4]cell{{6.6e3, 1, 0.446, 0.397}, {1.8e4, 0.996, 0.0334, 0.218}, {4.0e4, 0.991, 0.018, 0.159}, {1.1e5, 0.978, 0.00939, 0.112}}},
	{"4: M/M/1/LIFO", synth.LIFO{}.Stream, synth.LIFO{}.Mean(), 0.5,
		[4]cell{{7.2e4, 0.963, 0.195, 0.167}, {3.6e5, 0.934, 0.037, 0.043}, {1.1e6, 0.911, 0.0188, 0.017}, {3.8e6, 0.906, 0.00953, 0.009}}},
	{"5: central server", synth.CentralServer{}.Stream, synth.CentralServer{}.Mean(), 0.5,
		[4]cell{{7.8e4, 0.95, 0.029, 0.086}, {7.9e4, 0.944, 0.027, 0.086}, {1.1e5, 0.959, 0.0178, 0.086}, {2.8e5, 0.947, 0.0092, 0.054}}},
}

// Run returns the study's section of the validation page.
func Run(config study.Config) (string, error) {
	runs, goals, chosen := 200, precisions, processes
	if config.Quick {
		runs, goals, chosen = 20, precisions[:2], []process{processes[0], processes[4]}
	}
	var rows [][]string
	var low []string
	for _, p := range chosen {
		cells, err := p.measure(runs, goals)
		if err != nil {
			return "", err
		}
		for i, c := range cells {
			goal := "none"
			if i > 0 {
				goal = "±" + units.Ratio(goals[i])
			}
			rows = append(rows, append([]string{p.name, goal}, c.beside(p.paper[i])...))
			if c.coverage < leastCoverage(runs) {
				low = append(low, fmt.Sprintf("table %s at %s", p.name[:1], goal))
			}
		}
	}
	if low == nil {
		low = []string{"none"}
	}
	finished, err := finishedTraces(config)
	header := []string{"Table", "Goal", "Coverage", "Paper", "Samples", "Paper", "Half-width", "Paper", "Bias of H", "Paper"}
	return fmt.Sprintf(text, runs, study.Table(header, rows), leastCoverage(runs), strings.Join(low, "; ")) + finished, err
}

const text = `## LRD batch means

Tables 1 to 5 of Suárez-González et al.: 90%% intervals, %d runs a cell (the paper has 1,000). One sample path serves
a table's four goals. Samples, half-width (relative to the mean) and bias are averages over the runs.

%s
Coverage under %.3f would be significantly below 90%% (one-sided, 5%%). Cells below that: %s.

The large differences are in the first interval of tables 1 and 3. At 4,096 values all three estimates of H there run into
1, so we see no fall and wait one more doubling; the paper mostly answers at once, with H near 1 and a far wider interval.
In tables 2, 4 and 5 our first interval comes 15 to 40%% sooner. It can only come at a doubling, so a few late runs move that
average a lot, and the paper does not give the critical values of its normality test, which sets the wait in table 4.

`

// leastCoverage is the 5% quantile of the coverage of an exact method.
func leastCoverage(runs int) float64 {
	covered := distuv.Binomial{N: float64(runs), P: confidence}
	k := 0.0
	for covered.CDF(k) < 0.05 {
		k++
	}
	return k / covered.N
}

func (c cell) beside(paper cell) []string {
	return []string{
		fmt.Sprintf("%.3f", c.coverage), fmt.Sprintf("%.3f", paper.coverage),
		roughly(c.samples), roughly(paper.samples),
		fmt.Sprintf("%.3g%%", 100*c.halfWidth), fmt.Sprintf("%.3g%%", 100*paper.halfWidth),
		fmt.Sprintf("%+.3f", c.bias), fmt.Sprintf("%+.3f", paper.bias),
	}
}

// roughly writes a count to two digits.
func roughly(n float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(n))-1)
	return units.Count(int64(math.Round(n/unit) * unit))
}

func (p process) measure(runs int, goals []float64) ([]cell, error) {
	results, err := parallel.Try(runs, func(run int) ([]*selfsim.LRDMean, error) { return p.simulate(uint64(run+1), goals) })
	if err != nil {
		return nil, err
	}
	cells, n := make([]cell, len(goals)), float64(runs)
	for i := range cells {
		var sum cell
		for _, means := range results {
			m := means[i]
			sum.samples += float64(m.Samples)
			sum.coverage += covers(m.Interval, p.mean)
			sum.halfWidth += m.High/m.Value - 1
			sum.bias += m.H - p.h
		}
		cells[i] = cell{sum.samples / n, sum.coverage / n, sum.halfWidth / n, sum.bias / n}
	}
	return cells, nil
}

// simulate feeds one path to an accumulator for each goal until all are done.
func (p process) simulate(seed uint64, goals []float64) ([]*selfsim.LRDMean, error) {
	next, err := p.stream(seed)
	if err != nil {
		return nil, err
	}
	accumulators := make([]*selfsim.Accumulator, len(goals))
	for i, goal := range goals {
		if accumulators[i], err = selfsim.NewAccumulator(confidence, goal); err != nil {
			return nil, err
		}
	}
	chunk := make([]float64, 1024)
	for done := false; !done; {
		for i := range chunk {
			chunk[i] = next()
		}
		done = true
		for _, a := range accumulators {
			done = a.Add(chunk...) && done
		}
	}
	means := make([]*selfsim.LRDMean, len(goals))
	for i, a := range accumulators {
		if means[i], err = a.Result(); err != nil {
			return nil, err
		}
	}
	return means, nil
}

// covers is 1 if the interval holds the value, and 0 if not.
func covers(interval selfsim.Interval, value float64) float64 {
	if interval.Low <= value && value <= interval.High {
		return 1
	}
	return 0
}
