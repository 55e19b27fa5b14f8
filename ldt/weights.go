package ldt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// tailCount is how many of the heaviest stretches show the weights' tail.
	tailCount = 64
	// maxTailShape is the heaviest tail of weights whose mean a sample can
	// estimate. From 0.5 their variance is infinite, and from 1 their mean.
	maxTailShape = 0.7
	// minPowerLawCount is the fewest stretches whose heaviest lie far enough out
	// to tell a power law from an exponential tail.
	minPowerLawCount = 2000
)

// allowForTail fits a Pareto tail to the heaviest weights. It raises the leverage
// to the mean weight of a stretch rarer than any in the sample, so that a trace
// which happens to lack its largest burst does not look the safer for it.
func (f *fit) allowForTail(perWeight float64) {
	var rarities, exponents, counts []float64
	rank := 0.0
	for _, h := range f.heaviest() {
		if rank >= min(tailCount, f.sample.total.count/4) {
			break
		}
		rarities = append(rarities, -math.Log(rank+h.count/2))
		exponents = append(exponents, h.exponent)
		counts = append(counts, h.count)
		rank += h.count
	}
	if len(counts) < 2 {
		return
	}
	top, shape := stat.LinearRegression(rarities, exponents, counts, false)
	f.tailShape = shape
	f.powerLaw = f.sample.total.count >= minPowerLawCount && powerLaw(rarities, exponents, counts)
	top = min(top, math.Log(f.sample.total.count))
	f.leverage = max(f.leverage, (math.Exp(top)/(1-min(shape, maxTailShape))-1)*perWeight)
}

// powerLaw reports whether falling values have a Pareto index below 2.5.
func powerLaw(rarities, values, counts []float64) bool {
	const minDistinct, maxIndex = 8, 2.5
	if len(values) < minDistinct || values[len(values)-1] <= 0 {
		return false
	}
	logs := make([]float64, len(values))
	for i, v := range values {
		logs[i] = math.Log(v)
	}
	_, slope := stat.LinearRegression(rarities, logs, counts, false)
	return slope > 1/maxIndex
}

type weighted struct{ exponent, count float64 }

// heaviest returns the tailCount atoms of the largest weight, largest first.
func (f *fit) heaviest() []weighted {
	top := make([]weighted, 0, tailCount+1)
	for _, a := range slices.Backward(f.sample.atoms) {
		exponent := f.theta * (a.excess - f.rate*a.slots)
		i := len(top)
		for i > 0 && top[i-1].exponent < exponent {
			i--
		}
		if i < tailCount {
			top = slices.Insert(top, i, weighted{exponent, a.count})
			top = top[:min(len(top), tailCount)]
		}
	}
	return top
}

// carried reports whether enough stretches carry the fit to support an interval.
func (f fit) carried() bool { return f.effective >= minEffective && f.tailShape <= maxTailShape }
