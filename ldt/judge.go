package ldt

import (
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/warning"
)

const (
	// minEffective is the least effective sample size that supports an interval.
	minEffective = 50
	// plausibleZ is how many standard errors must fit within a method's tolerance.
	plausibleZ = 2.8
)

// A method holds what differs between the estimators' warnings.
type method struct {
	samples   string       // "batches" or "cycles"
	tolerance float64      // the relative error allowed without a warning
	few       warning.Code // for too few samples
	biased    warning.Code
	cause     string // of the bias
}

var (
	byBatches = method{"batches", 0.05, warning.FewEffectiveSamples, warning.CorrelatedBatches,
		"The traffic is correlated beyond the length of a batch"}
	byCycles = method{"cycles", 0.02, warning.FewCycles, warning.DependentCycles,
		"The traffic does not start afresh with each cycle"}
	byMeanLength = method{"cycles", 0.02, warning.FewCycles, warning.Approximation,
		"The formula takes all cycles as independent and equally long"}
)

// judge returns the reasons not to trust a fit.
func (e *Estimator) judge(f fit) []warning.Warning {
	m, rate, count := e.method, math.Abs(e.mean+f.rate), f.sample.total.count
	allowed := m.tolerance * rate
	bias, noise := max(f.under, f.over), max(f.noise(plausibleZ))

	var warnings []warning.Warning
	switch {
	case count < minEffective:
		warnings = append(warnings, warning.New(m.few, "There are only %.0f %s, too few to trust the estimate. %s",
			count, m.samples, remedy(minEffective/f.effective)))
	case f.effective < minEffective:
		warnings = append(warnings, warning.New(warning.FewEffectiveSamples, "About %.0f of the %.0f %s %s the estimate, so it is likely too low. %s",
			f.effective, count, m.samples, carry(f.effective), remedy(f.dataForWeight())))
	}
	switch {
	case f.doubt() <= allowed:
	case bias > allowed/2:
		warnings = append(warnings, e.biasWarning(f, rate))
	case len(warnings) == 0:
		shortfall := noise / (allowed - bias)
		warnings = append(warnings, warning.New(warning.Imprecise, "The estimate from %s may be off by %s. %s",
			m.samples, percent(f.doubt()/rate), remedy(shortfall*shortfall)))
	}
	return warnings
}

func (e *Estimator) biasWarning(f fit, rate float64) warning.Warning {
	bias, direction := f.under, "higher"
	if f.over > f.under {
		bias, direction = f.over, "lower"
	}
	advice := "Rely on replay instead."
	if e.method == byBatches {
		// The bias falls as 1/m, and the effective share of the batches as exp(-m).
		longer := bias / (e.method.tolerance * rate / 2)
		count := f.sample.total.count
		advice = remedy(longer * minEffective / count * math.Pow(count/f.effective, longer))
	}
	return warning.New(e.method.biased, "%s, so the true rate may be %s %s. %s", e.method.cause, percent(bias/rate), direction, advice)
}

// dataForWeight is roughly the multiple of the data that would give enough
// effective samples. New data brings heavier samples too, hence the square.
func (f fit) dataForWeight() float64 { return math.Pow(minEffective/f.effective, 2) }

// remedy advises a trace that is factor times as long.
func remedy(factor float64) string {
	const practical = 1000
	if !(factor <= practical) {
		return "A longer trace is unlikely to settle it; rely on replay."
	}
	digit := math.Pow(10, math.Floor(math.Log10(max(factor, 2))))
	return fmt.Sprintf("Try a trace about %.0f times as long.", math.Ceil(max(factor, 2)/digit)*digit)
}

func carry(samples float64) string {
	if samples < 1.5 {
		return "carries"
	}
	return "carry"
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", math.Ceil(100*share)) }
