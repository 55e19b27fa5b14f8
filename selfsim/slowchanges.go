package selfsim

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Long memory makes shifts, trends and slow waves of its own. So a shape counts
// only if shape plus stationary noise explains the block means much better
// than the best stationary noise alone.
const (
	levelBlocks    = 512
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

// slowChanges returns the steps, trend or slow cycle that the series shows once
// the cycles already found are taken out. Its levels are centred.
func (s sample) slowChanges(cycles []Change) []Change {
	means, size := s.coarsen(levelBlocks)
	means = withoutChanges(means, size, cycles)
	plain := s.noiseDeviances(means)
	var best []Change
	var bestMargin float64
	for _, c := range slices.Concat(trendCandidates(means), stepCandidates(means, size), waveCandidates(means, size)) {
		if slices.ContainsFunc(c.changes, func(c Change) bool { return !s.material(c.After - c.Before) }) {
			continue
		}
		margin, first := c.margin(plain, s.noiseDeviances(c.residual)), c.changes[0]
		if margin > bestMargin && (first.Kind != Cycle || !s.aliased(means, size, float64(size)/first.Period)) {
			best, bestMargin = c.changes, margin
		}
	}
	for i, c := range best {
		if c.Kind == Step {
			best[i].Slot = s.pinpoint(c, size)
		}
	}
	return best
}

// material reports whether a change of level is large enough to matter: a
// tenth of the mean or 0.15 standard deviations, and above a hundredth of one.
func (s sample) material(change float64) bool {
	return math.Abs(change) >= min(0.15*s.stdDev, max(0.1*math.Abs(s.mean), 0.01*s.stdDev))
}

// deviances are those of the best noise for the slowest 48 and 256 coefficients.
type deviances struct {
	narrow, wide float64
}

func (s sample) noiseDeviances(means []float64) deviances {
	power := cosinePower(means)
	floats.AddConst(1e-9*square(s.stdDev), power) // an exact fit must not score infinity
	ds := []float64{0, 0.1, 0.2, 0.3, 0.4, 0.48}
	return deviances{newNoiseSpectrum(power, 48).fit(ds...).deviance, newNoiseSpectrum(power, 256).fit(ds...).deviance}
}

// margin returns the deviance saved beyond the candidate's cost, or 0 unless
// the narrow band, which asks least of the noise model, agrees. The likelihood
// is Gaussian, and overrates shapes in bursty traffic, where one long session
// is a real, sharp step; so the cost rises with the kurtosis of the residual.
func (c candidate) margin(plain, with deviances) float64 {
	cost := c.cost
	if kurtosis := stat.ExKurtosis(c.residual, nil); kurtosis > 0 {
		cost *= math.Pow(1+min(kurtosis, 10), 0.3)
	}
	if plain.narrow-with.narrow < 0.75*cost {
		return 0
	}
	return plain.wide - with.wide - cost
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
	wave := func(harmonics int, cost float64) candidate {
		frequency := sharpen(means, guess, harmonics)
		residual := withoutCycle(means, frequency, harmonics)
		fitted := floats.SubTo(make([]float64, len(means)), means, residual)
		peak := floats.MaxIdx(fitted[:min(len(fitted), int(1/frequency)+1)])
		return candidate{[]Change{{
			Kind: Cycle, Slot: peak*size + size/2, Period: float64(size) / frequency, Before: floats.Min(fitted), After: floats.Max(fitted),
		}}, residual, cost}
	}
	if guess*n < 2 { // harmonics of so slow a wave would fit anything
		return []candidate{wave(1, waveCost)}
	}
	return []candidate{wave(1, waveCost), wave(cycleHarmonics, waveCost+harmonicsCost)}
}

// pinpoint moves a step to the slot, within two blocks, that best parts its levels.
func (s sample) pinpoint(step Change, size int) int {
	middle, direction := s.mean+(step.Before+step.After)/2, step.After-step.Before
	start := max(0, step.Slot-2*size)
	at := start
	var sum, least float64
	for i, v := range s.x[start:min(len(s.x), step.Slot+2*size)] {
		if sum += (v - middle) * direction; sum < least {
			at, least = start+i+1, sum
		}
	}
	return at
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
			means = withoutCycle(means, frequency, 1)
		case frequency < 0.45:
			means = withoutCycle(means, sharpen(means, frequency, 1), 4*cycleHarmonics)
		}
	}
	return withoutSteps(means, cuts)
}
