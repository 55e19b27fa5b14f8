package selfsim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Verdict says whether a series has long memory.
type Verdict string

// The verdicts.
const (
	LongRange    Verdict = "long-range"
	ShortRange   Verdict = "short-range"
	Inconclusive Verdict = "inconclusive"
)

const minVerdictLength = 128

const widestBand, narrowestBand = 4096, 128 // in cosine coefficients

// slowPower returns the cosine power of the series less its changes.
func (s sample) slowPower(changes []Change) []float64 {
	means, size := s.coarsen(4 * widestBand)
	power := cosinePower(withoutChanges(means, size, changes))
	floor := negligible * square(s.stdDev)
	if slices.ContainsFunc(changes, func(c Change) bool { return c.Kind == Cycle }) {
		floor += 1e-5 * stat.Variance(means, nil) // a cycle is not removed more exactly than this
	}
	floats.AddConst(floor, power)
	clipLines(power)
	return power
}

// compareBands compares the best models with and without long memory over all
// the coefficients, their slower half, their slowest quarter, and so on.
func compareBands(power []float64) []comparison {
	var bands []comparison
	for count := min(widestBand, len(power)); count >= narrowestBand || bands == nil; count /= 2 {
		bands = append(bands, compareMemory(newNoiseSpectrum(power, count)))
	}
	return bands
}

// spreadOverScales reports whether the spectrum still falls beyond its slowest
// few coefficients. A smooth drift of any shape lifts only those.
func spreadOverScales(power []float64) bool {
	skip := min(24, len(power)/16)
	return stat.Mean(power[skip:4*skip], nil) > 1.4*stat.Mean(power[4*skip:min(widestBand, len(power))], nil)
}

// trusted returns the index of the widest band that a model describes and no
// narrower band contradicts.
func trusted(bands []comparison) int {
	const contradiction = 14
	chosen := 0
	for i := 1; i < len(bands); i++ {
		fit, narrower := bands[chosen].best(), bands[i]
		if !bands[chosen].spectrum.describes(fit) || narrower.spectrum.fit(fit.d).deviance > narrower.best().deviance+contradiction {
			chosen = i
		}
	}
	return chosen
}

// clipLines caps each coefficient at 30 times the median of its neighbours,
// which noise passes once in 5,000, so that stray lines do not bend a fit.
func clipLines(power []float64) {
	const window = 64
	for group := range slices.Chunk(power[min(window, len(power)):], window) {
		if len(group) == window {
			ceiling := 30 * slices.Sorted(slices.Values(group))[window/2]
			for i, p := range group {
				group[i] = min(p, ceiling)
			}
		}
	}
}

type comparison struct {
	spectrum    noiseSpectrum
	short, long noiseFit
	strong      noiseFit // the best with H of 0.7 or more
}

func compareMemory(n noiseSpectrum) comparison {
	c := comparison{spectrum: n, short: n.fit(0), strong: n.fit(floats.Span(make([]float64, 15), 0.2, 0.48)...)}
	if c.long = n.fit(floats.Span(make([]float64, 6), 0.08, 0.18)...); c.strong.deviance < c.long.deviance {
		c.long = c.strong
	}
	return c
}

// lead is the deviance by which long memory wins.
func (c comparison) lead() float64 { return c.short.deviance - c.long.deviance }

func (c comparison) best() noiseFit {
	if c.lead() > 0 {
		return c.long
	}
	return c.short
}

// flat reports whether short memory wins, the spectrum is seen to level off,
// and H of 0.7 or more is ruled out.
func (c comparison) flat() bool {
	const flatCoefficients = 16
	return c.lead() < 0 && c.short.pole >= flatCoefficients && c.strong.deviance > c.short.deviance+parameterCost+1.5
}

// decide sets the verdict and its reason.
func (a *Analysis) decide(s sample) {
	a.Verdict = Inconclusive
	if len(s.x) < minVerdictLength {
		a.Reason = fmt.Sprintf("%d values are too few to tell; it takes %d, and usually thousands", len(s.x), minVerdictLength)
		return
	}
	clearLead := 3.0
	if len(a.Changes) > 0 {
		clearLead = 10 // what is left of a change imitates long memory
	}
	leads := func(c comparison) bool { return c.lead() > clearLead }
	power := s.slowPower(a.Changes)
	bands := compareBands(power)
	slow := bands[trusted(bands):]
	long := leads(slow[0])
	if len(a.Changes) > 0 { // the wavelet is blind to what a smooth change leaves
		long = long && a.Wavelet.Fit != nil && a.Wavelet.Fit.H.Value > 0.6
	} else if leads(bands[0]) && !slow[0].flat() {
		long = long || a.plateau()
	}
	switch {
	case long && spreadOverScales(power) && a.someEstimateIsHigh():
		a.Verdict = LongRange
	case slow[0].flat() && !slices.ContainsFunc(slow, leads):
		a.Verdict = ShortRange
	}
	a.explain(float64(len(s.x)) / (math.Pi * slow[0].short.pole))
}

// someEstimateIsHigh reports whether any estimator sees long memory too. Two large
// values that fall close together by chance can tilt the slow spectrum alone.
func (a *Analysis) someEstimateIsHigh() bool {
	return slices.ContainsFunc(a.estimates(), func(h float64) bool { return h > 0.55 })
}

// plateau reports whether the aggregated Whittle estimates stay clearly inside
// (1/2, 1) at the four or five coarsest levels that have 256 blocks.
// That settles traffic whose spectrum is too uneven for either model.
func (a *Analysis) plateau() bool {
	if len(a.Aggregated) < 5 {
		return false
	}
	levels := a.Aggregated[max(0, len(a.Aggregated)-6) : len(a.Aggregated)-1]
	return !slices.ContainsFunc(levels, func(w WhittleFit) bool { return w.H.Value-2*w.StdErr < 0.6 || w.H.Value > 0.95 })
}
