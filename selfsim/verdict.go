package selfsim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trafficstat/trafficstat/internal/units"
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

// memory is what the slow end of the spectrum says about long memory.
type memory struct {
	verdict Verdict
	h       float64 // of the best model with long memory
	slots   float64 // the correlation time of the best model without; 0 if none
}

// memory compares the best models with and without long memory, on the series
// less its changes. It starts from the slowest 2,048 cosine coefficients, and
// narrows the band whenever a narrower one contradicts the fit.
func (s sample) memory(changes []Change) memory {
	const contradiction = 9
	means, size := s.coarsen(1 << 14)
	power := cosinePower(withoutChanges(means, size, changes))
	floats.AddConst(negligible*square(s.stdDev), power)
	clipLines(power)
	var chosen comparison
	for i, count := range [...]int{2048, 512, 128} {
		if i > 0 && count >= len(power) {
			continue
		}
		c := compareMemory(newNoiseSpectrum(power, count))
		if i == 0 || c.spectrum.fit(chosen.best().d).deviance > c.best().deviance+contradiction {
			chosen = c
		}
	}
	return memory{
		verdict: chosen.verdict(len(changes) > 0),
		h:       0.5 + chosen.long.d,
		slots:   float64(len(s.x)) / (math.Pi * chosen.short.pole),
	}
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

func (c comparison) best() noiseFit {
	if c.long.deviance < c.short.deviance {
		return c.long
	}
	return c.short
}

// verdict is long-range if long memory wins clearly; the bar is higher after
// changes were taken out, as what is left of them imitates it. Short-range
// needs the spectrum to be seen flat, and H of 0.7 or more to be ruled out.
func (c comparison) verdict(changed bool) Verdict {
	const flatCoefficients = 16
	need := 3.0
	if changed {
		need = 12
	}
	switch lead := c.short.deviance - c.long.deviance; {
	case lead > need:
		return LongRange
	case lead < 0 && c.short.pole >= flatCoefficients && c.strong.deviance > c.short.deviance+parameterCost+1:
		return ShortRange
	}
	return Inconclusive
}

// decide sets the verdict and its reason.
func (a *Analysis) decide(s sample) {
	if len(s.x) < minVerdictLength {
		a.Verdict = Inconclusive
		a.Reason = fmt.Sprintf("%d values are too few to tell; it takes %d, and usually thousands", len(s.x), minVerdictLength)
		return
	}
	m := s.memory(a.Changes)
	a.Verdict = m.verdict
	switch m.verdict {
	case LongRange:
		a.Reason = fmt.Sprintf("correlation persists to the longest time scales, with H near %.2f there", m.h)
	case ShortRange:
		a.Reason = "no correlation is left at long time scales"
		if m.slots >= 2 {
			a.Reason = fmt.Sprintf("correlation dies out over about %s slots", units.Number(m.slots, 2))
		}
	default:
		a.Reason = "long and short memory explain the slow swings about equally well, so a longer trace is needed"
	}
	if len(a.Changes) > 0 {
		a.Reason = fmt.Sprintf("apart from the %s, %s", a.Changes[0].Kind, a.Reason)
	}
	a.Reason += a.disagreement(m)
}

// disagreement explains the estimates that point away from the verdict or from
// one another.
func (a *Analysis) disagreement(m memory) string {
	const apart = 0.1
	estimates := a.estimates()
	if len(estimates) == 0 {
		return ""
	}
	low, high := slices.Min(estimates), slices.Max(estimates)
	switch {
	case m.verdict != LongRange && high > 0.5+apart && len(a.Changes) > 0:
		return fmt.Sprintf("; the %s lifts estimates of H as high as %.2f", a.Changes[0].Kind, high)
	case m.verdict == ShortRange && high > 0.5+apart && m.slots > 0:
		return fmt.Sprintf("; it lifts estimates of H as high as %.2f", high)
	case high-low <= apart:
		return ""
	case a.Whittle.Err == nil && !a.Whittle.Fit.Fits:
		return fmt.Sprintf("; estimates run from %.2f to %.2f because no one H fits all scales, and Whittle weighs the shortest most", low, high)
	}
	return fmt.Sprintf("; estimates run from %.2f to %.2f because each rests on other scales, and the long ones hold few values", low, high)
}

// estimates returns the values of H that a report shows side by side.
func (a *Analysis) estimates() []float64 {
	var estimates []float64
	if fit := a.VarianceTime.Fit; fit != nil {
		estimates = append(estimates, fit.H)
	}
	if fit := a.Whittle.Fit; fit != nil {
		estimates = append(estimates, fit.H.Value)
	}
	if fit := a.Wavelet.Fit; fit != nil {
		estimates = append(estimates, fit.H.Value)
	}
	return estimates
}
