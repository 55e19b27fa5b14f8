package models

import (
	_ "embed"
	"fmt"
	"math"
	"strings"

	"github.com/trafficstat/trafficstat/queue"
	"gonum.org/v1/gonum/floats"
)

// At a deep buffer or a loose target the need lies near the mean.
const deepBuffer, looseRatio = 700, 1e-2

// Every model is asked for each of these buffers, in slots' worth of its mean,
// and each of these ratios, by both criteria.
var (
	Buffers = []float64{2, 15, 100, deepBuffer}
	Ratios  = []float64{looseRatio, 1e-3, 1e-6}
)

// A Truth is the rate that a model needs for one target in the long run.
type Truth struct {
	Target queue.Target
	Rate   float64
	Roomy  bool // the buffer is deep or the target loose
}

// TruthTraces is how many independent traces are replayed end to end for a true
// rate. Under long memory that settles much sooner than one run of the same length.
const TruthTraces = 256

// truthSeeds starts a range of seeds that no run uses.
const truthSeeds = 3_000_000

// truthTable has a line from Measure for every model.
//
//go:generate go run ../../../../margin -truths truths.tsv
//go:embed truths.tsv
var truthTable string

// Truths returns the model's true rates as they were last measured.
func (m Model) Truths() ([]Truth, error) {
	for line := range strings.Lines(truthTable) {
		if figures, found := strings.CutPrefix(line, m.key()); found {
			return parseTruths(figures)
		}
	}
	return nil, fmt.Errorf("truths.tsv lacks model %d of %q; run go generate", m.Number, m.Name)
}

func (m Model) key() string { return fmt.Sprintf("%s\t%d\t", m.Name, m.Number) }

func parseTruths(figures string) ([]Truth, error) {
	fields := strings.NewReader(figures)
	var mean float64
	if _, err := fmt.Fscan(fields, &mean); err != nil {
		return nil, err
	}
	var truths []Truth
	for _, buffer := range Buffers {
		for _, ratio := range Ratios {
			for _, criterion := range []queue.Criterion{queue.Loss, queue.Overflow} {
				t := Truth{
					Target: queue.Target{Buffer: queue.Buffer{Volume: buffer * mean}, Ratio: ratio, Criterion: criterion},
					Roomy:  buffer == deepBuffer || ratio == looseRatio,
				}
				if _, err := fmt.Fscan(fields, &t.Rate); err != nil {
					return nil, err
				}
				truths = append(truths, t)
			}
		}
	}
	return truths, nil
}

// Measure replays so many traces, and returns the model's line of the table:
// its name, number and mean, then its true rates.
func (m Model) Measure(traces int) (string, error) {
	long := make([]float64, 0, traces*Slots)
	for i := range traces {
		x, err := m.Draw(truthSeeds + uint64(i))
		if err != nil {
			return "", err
		}
		long = append(long, x...)
	}
	rates, err := trueRates(long)
	line := m.key() + fmt.Sprintf("%.9g", floats.Sum(long)/float64(len(long)))
	for _, rate := range rates {
		line += fmt.Sprintf("\t%.9g", rate)
	}
	return line + "\n", err
}

func trueRates(long []float64) ([]float64, error) {
	slots, volume := float64(len(long)), floats.Sum(long)
	var rates []float64
	for _, buffer := range Buffers {
		room := queue.Buffer{Volume: buffer * volume / slots}
		x := long
		for _, ratio := range Ratios {
			// Solve on what is left of the series, with the allowance of the whole.
			shares := [2]float64{queue.Loss: floats.Sum(x) / volume, queue.Overflow: float64(len(x)) / slots}
			lowest := math.Inf(1)
			for criterion, share := range shares {
				target := queue.Target{Buffer: room, Ratio: ratio / share, Criterion: queue.Criterion(criterion)}
				rate, err := queue.LeastRate(x, target)
				if err != nil {
					return nil, err
				}
				rates = append(rates, rate)
				lowest = min(lowest, rate)
			}
			// A deep buffer may never overflow, even at the mean.
			if kept := overflowing(x, lowest*(1-1e-6), room.Volume); kept != nil {
				x = kept
			}
		}
	}
	return rates, nil
}

// overflowing joins the busy periods that overflow the room. No other slot
// matters to a faster link.
func overflowing(x []float64, rate, room float64) []float64 {
	var kept []float64
	var backlog float64
	var from int
	var overflowed bool
	for i, v := range x {
		backlog += v - rate
		overflowed = overflowed || backlog > room
		if backlog > 0 && i < len(x)-1 {
			continue
		}
		if overflowed {
			kept = append(kept, x[from:i+1]...)
		}
		backlog, from, overflowed = 0, i+1, false
	}
	return kept
}
