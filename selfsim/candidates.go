package selfsim

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	mostSteps      = 4
	shortestLevel  = 0.08 // the share of the series that a level must last
	cycleHarmonics = 5
)

// The deviance that each shape must save, set by simulating stationary traffic.
const (
	trendCost     = 12
	stepCost      = 19 // each
	waveCost      = 28
	harmonicsCost = 18
)

// A candidate is a shape fitted to the block means.
type candidate struct {
	changes  []Change // positions and periods in slots
	residual []float64
	cost     float64
}

func trendCandidates(means []float64) []candidate {
	residual, start, end := withoutTrend(means)
	return []candidate{{[]Change{{Kind: Trend, Before: start, After: end}}, residual, trendCost}}
}

func stepCandidates(means []float64, size int) []candidate {
	var candidates []candidate
	for _, cuts := range bestCuts(means, mostSteps, int(shortestLevel*float64(len(means)))) {
		c := candidate{residual: withoutSteps(means, cuts)}
		c.cost = stepCost * float64(len(cuts)) * unevenness(c.residual, cuts)
		for _, cut := range cuts {
			c.changes = append(c.changes, Change{
				Kind: Step, Slot: cut * size, Before: means[cut-1] - c.residual[cut-1], After: means[cut] - c.residual[cut],
			})
		}
		candidates = append(candidates, c)
	}
	return candidates
}

// unevenness returns the standard deviation of the noisiest stretch between the
// cuts over that of the whole. A burst raises a stretch's noise with its mean.
func unevenness(residual []float64, cuts []int) float64 {
	whole, noisiest := stat.Variance(residual, nil), 0.0
	if whole == 0 {
		return 1
	}
	for stretch := range stretches(residual, cuts) {
		noisiest = max(noisiest, stat.Variance(stretch, nil))
	}
	return math.Sqrt(max(1, noisiest/whole))
}

// waveCandidates fits the strongest slow wave, plain and with harmonics.
func waveCandidates(means []float64, size int) []candidate {
	const fewest, most = 0.75, 2 * fewestRepeats
	n := float64(len(means))
	var guess, strongest float64
	for repeats := fewest; repeats <= min(most, n/4); repeats += 0.25 {
		if amplitude := cmplx.Abs(phasor(means, repeats/n)); amplitude >= strongest {
			guess, strongest = repeats/n, amplitude
		}
	}
	wave := func(guess float64, harmonics int, cost float64) candidate {
		frequency := sharpen(means, guess, harmonics)
		residual := withoutCycle(means, frequency, harmonics)
		fitted := floats.SubTo(make([]float64, len(means)), means, residual)
		peak := floats.MaxIdx(fitted[:min(len(fitted), int(1/frequency)+1)])
		return candidate{[]Change{{
			Kind: Cycle, Slot: peak*size + size/2, Period: float64(size) / frequency, Before: floats.Min(fitted), After: floats.Max(fitted),
		}}, residual, cost}
	}
	plain := wave(guess, 1, waveCost)
	if guess*n < 2 {
		// Harmonics of so slow a wave fit almost anything, and those of a wave
		// longer than the series cannot be told apart.
		return []candidate{plain, wave(max(guess, 1.25/n), cycleHarmonics, waveCost+3*harmonicsCost)}
	}
	return []candidate{plain, wave(guess, cycleHarmonics, waveCost+harmonicsCost)}
}
