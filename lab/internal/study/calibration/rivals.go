package calibration

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/trafficstat/trafficstat/queue"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// byResampling replays traces made of x's own blocks, drawn at random. The
// highest of 19 is a bound at 95%.
func byResampling(x []float64) solver {
	const blocks, resamples = 32, 19
	random, width := rand.New(rand.NewPCG(1, 1)), len(x)/blocks
	traces := make([][]float64, resamples)
	for i := range traces {
		for range blocks {
			traces[i] = append(traces[i], x[random.IntN(len(x)-width+1):][:width]...)
		}
	}
	return func(target queue.Target) (highest float64) {
		for _, trace := range traces {
			rate, err := queue.LeastRate(trace, target)
			if err != nil {
				return 0
			}
			highest = max(highest, rate)
		}
		return highest
	}
}

// byExcursions bisects for the rate at which a tail fitted to the backlog meets an overflow target.
func byExcursions(x []float64) solver {
	const halvings = 16
	return func(target queue.Target) float64 {
		low, high := stat.Mean(x, nil), floats.Max(x)
		for range halvings {
			if rate := (low + high) / 2; fittedOverflow(x, rate, target.Buffer.Volume) > target.Ratio {
				low = rate
			} else {
				high = rate
			}
		}
		return high
	}
}

// fittedOverflow is the share of time that the backlog exceeds a room. Above the
// highest busy periods it falls exponentially, by an upper bound on their mean excess.
func fittedOverflow(x []float64, rate, room float64) float64 {
	const fitted = 32
	backlogs, heights := make([]float64, len(x)), []float64{0}
	var backlog, height float64
	for i, v := range x {
		backlog = max(0, backlog+v-rate)
		backlogs[i], height = backlog, max(height, backlog)
		if height > 0 && (backlog == 0 || i == len(x)-1) {
			heights, height = append(heights, height), 0
		}
	}
	slices.Sort(heights)
	count := min(fitted, len(heights)-1)
	if count == 0 {
		return 0
	}
	base := heights[len(heights)-count-1]
	decay := stat.Mean(heights[len(heights)-count:], nil) - base
	decay *= 1 + distuv.UnitNormal.Quantile(confidence)/math.Sqrt(float64(count))
	seen := min(base, room)
	share := float64(floats.Count(func(b float64) bool { return b > seen }, backlogs)) / float64(len(x))
	if room <= base {
		return share
	}
	return share * math.Exp(-(room-base)/decay)
}
