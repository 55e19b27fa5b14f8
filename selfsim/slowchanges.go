package selfsim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const levelBlocks = 512

// slowChanges returns the steps, trend or slow cycle that the series shows once
// the cycles already found are taken out. Its levels are centred.
//
// Long memory makes shifts, trends and slow waves of its own. So a shape counts
// only if shape plus stationary noise explains the block means much better
// than the best stationary noise alone.
func (s sample) slowChanges(cycles []Change) []Change {
	means, size := s.coarsen(levelBlocks)
	var best []Change
	var bestMargin float64
	for _, v := range s.views(means) {
		y := withoutChanges(v.values, size, cycles)
		floor := 1e-9 * stat.Variance(v.values, nil) // an exact fit must not score infinity
		plain := noiseDeviances(y, floor)
		for _, c := range slices.Concat(trendCandidates(y), stepCandidates(y, size), waveCandidates(y, size)) {
			v.restore(c)
			if slices.ContainsFunc(c.changes, func(c Change) bool { return !s.material(c.After - c.Before) }) {
				continue
			}
			margin, first := c.margin(plain, noiseDeviances(c.residual, floor)), c.changes[0]
			if margin > bestMargin && (first.Kind != Cycle || !s.aliased(first, means, size)) {
				best, bestMargin = c.changes, margin
			}
		}
	}
	if len(best) > 0 && best[0].Kind == Step {
		s.refineSteps(best, size)
	}
	return best
}

// A view is the block means on a scale on which the noise may be even.
type view struct {
	values []float64
	level  func(fitted float64, residual []float64) float64 // the centred level for a centred fitted value
}

// views returns the means as they are and, for loads that vary widely, their
// logarithms: more users bring larger bursts as well as a higher level.
func (s sample) views(means []float64) []view {
	views := []view{{means, func(fitted float64, _ []float64) float64 { return fitted }}}
	if s.mean <= 0 || floats.Min(means)+s.mean < -1e-9*s.mean || stat.StdDev(means, nil) < s.mean/5 {
		return views
	}
	offset := 1.05 * s.mean // a little above the mean, so that idle blocks have a logarithm
	logs := make([]float64, len(means))
	for i, v := range means {
		logs[i] = math.Log(v + offset)
	}
	centre := stat.Mean(logs, nil)
	return append(views, view{logs, func(fitted float64, residual []float64) float64 {
		skew := floats.LogSumExp(residual) - math.Log(float64(len(residual))) // a mean exceeds a geometric mean
		return max(-s.mean, math.Exp(centre+fitted+skew)-offset)
	}})
}

// restore turns a candidate's fitted values into levels.
func (v view) restore(c candidate) {
	for i := range c.changes {
		change := &c.changes[i]
		change.Before, change.After = v.level(change.Before, c.residual), v.level(change.After, c.residual)
	}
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

func noiseDeviances(means []float64, floor float64) deviances {
	power := cosinePower(means)
	floats.AddConst(floor, power)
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

// refineSteps takes the steps' places and levels from the slots themselves.
func (s sample) refineSteps(steps []Change, size int) {
	cuts := make([]int, len(steps))
	for i, step := range steps {
		cuts[i] = s.pinpoint(step, size)
	}
	var levels []float64
	for stretch := range stretches(s.x, cuts) {
		levels = append(levels, stat.Mean(stretch, nil)-s.mean)
	}
	for i, cut := range cuts {
		steps[i].Slot, steps[i].Before, steps[i].After = cut, levels[i], levels[i+1]
	}
}

// pinpoint moves a step to the slot, within two blocks, that best parts its levels.
func (s sample) pinpoint(step Change, size int) int {
	middle, direction := s.mean+(step.Before+step.After)/2, step.After-step.Before
	start := step.Slot - 2*size
	at := start
	var sum, least float64
	for i, v := range s.x[start : step.Slot+2*size] {
		if sum += (v - middle) * direction; sum < least {
			at, least = start+i+1, sum
		}
	}
	return at
}
