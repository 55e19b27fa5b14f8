package selfsim

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// This file fits shapes to block means by least squares. Positions are in blocks.

// withoutTrend returns y less its regression line, and that line's two ends.
func withoutTrend(y []float64) (residual []float64, start, end float64) {
	t := floats.Span(make([]float64, len(y)), 0, 1)
	start, rise := stat.LinearRegression(t, y, nil, false)
	residual = floats.AddScaledTo(t, y, -rise, t)
	floats.AddConst(-start, residual)
	return residual, start, start + rise
}

// withoutSteps returns y less the mean of each stretch between the ordered cuts.
func withoutSteps(y []float64, cuts []int) []float64 {
	residual := slices.Clone(y)
	for stretch := range stretches(residual, cuts) {
		floats.AddConst(-stat.Mean(stretch, nil), stretch)
	}
	return residual
}

// stretches yields the parts of y between the ordered cuts.
func stretches(y []float64, cuts []int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		start := 0
		for _, end := range append(slices.Clone(cuts), len(y)) {
			if !yield(y[start:end]) {
				return
			}
			start = end
		}
	}
}

// withoutCycle returns y less the first harmonics of a frequency, as far as
// the blocks resolve them. Over a few periods the harmonics are not
// orthogonal, and it takes several rounds to fit them.
func withoutCycle(y []float64, frequency float64, harmonics int) []float64 {
	residual := withoutSteps(y, nil)
	rounds := 2
	if frequency*float64(len(y)) < 3 {
		rounds = 5
	}
	for range rounds {
		for h := 1.0; h <= float64(harmonics) && h*frequency < 0.45; h++ {
			wave, turn := 2*phasor(residual, h*frequency), cmplx.Rect(1, 2*math.Pi*h*frequency)
			for t := range residual {
				residual[t] -= real(wave)
				wave *= turn
			}
		}
		residual = withoutSteps(residual, nil)
	}
	return residual
}

// sharpen returns the frequency, within a quarter of an ordinate of the guess,
// whose harmonics fit y best.
func sharpen(y []float64, guess float64, harmonics int) float64 {
	reach := 0.25 / float64(len(y))
	return minimise(guess-reach, guess+reach, reach/1000, func(f float64) float64 {
		residual := withoutCycle(y, f, harmonics)
		return floats.Dot(residual, residual)
	})
}

// runningTotals gives the sum of any stretch of a series.
type runningTotals []float64

func newRunningTotals(y []float64) runningTotals {
	totals := make([]float64, len(y)+1)
	floats.CumSum(totals[1:], y)
	return totals
}

// explained returns the sum of squares that the mean of a stretch accounts for.
func (r runningTotals) explained(start, end int) float64 {
	return square(r[end]-r[start]) / float64(end-start)
}

// bestCuts returns, for each number of cuts from 1 to most, the cuts whose
// stretches, each at least shortest long, leave the least squared error.
func bestCuts(y []float64, most, shortest int) [][]int {
	totals, n := newRunningTotals(y), len(y)
	score := make([]float64, n+1) // the best for y[:end] with the cuts so far
	cuts := make([][]int, n+1)
	for end := shortest; end <= n; end++ {
		score[end] = totals.explained(0, end)
	}
	var all [][]int
	for count := 1; count <= most; count++ {
		for end := n; end >= (count+1)*shortest; end-- {
			if end < n && (count == most || end > n-shortest) {
				continue // no further stretch can follow
			}
			best, at := -1.0, 0
			for cut := count * shortest; cut <= end-shortest; cut++ {
				if v := score[cut] + totals.explained(cut, end); v > best {
					best, at = v, cut
				}
			}
			score[end], cuts[end] = best, append(slices.Clone(cuts[at]), at)
		}
		all = append(all, cuts[n])
	}
	return all
}

// withoutChanges refits the changes to means of blocks of the given size, and
// returns what is left, centred.
func withoutChanges(means []float64, size int, changes []Change) []float64 {
	var cuts []int
	for _, c := range changes {
		switch frequency := float64(size) / c.Period; {
		case c.Kind == Step:
			cuts = append(cuts, min(len(means), (c.Slot+size/2)/size))
		case c.Kind == Trend:
			means, _, _ = withoutTrend(means)
		case frequency*float64(len(means)) < 2:
			means = withoutCycle(means, frequency, cycleHarmonics)
		case frequency < 0.45:
			means = withoutCycle(means, sharpen(means, frequency, 1), 4*cycleHarmonics)
		}
	}
	return withoutSteps(means, cuts)
}
