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
	plausibleZ = 2.5
)

// A method holds what differs between the estimators' warnings.
type method struct {
	samples   string       // "batches" or "cycles"
	tolerance float64      // the relative error allowed without a warning
	few       warning.Code // for too few samples
	biased    warning.Code
	cause     string // of the bias
	cure      string // for the bias; empty if that is more data
}

const (
	longCorrelation = "The traffic is correlated beyond the length of a batch"
	useReplay       = "Rely on replay instead."
)

var (
	byBatches      = method{"batches", 0.05, warning.FewEffectiveSamples, warning.CorrelatedBatches, longCorrelation, ""}
	byGivenBatches = method{"batches", 0.05, warning.FewEffectiveSamples, warning.CorrelatedBatches, longCorrelation,
		"Let the batch size be chosen from the data."}
	byCycles = method{"cycles", 0.02, warning.FewCycles, warning.DependentCycles,
		"The traffic does not start afresh with each cycle", useReplay}
	byMeanLength = method{"cycles", 0.02, warning.FewCycles, warning.Approximation,
		"The formula takes all cycles as independent and equally long", "Use the regenerative estimate instead."}
)

// judge returns the reasons not to trust a fit. The last one gives the remedy.
func (e *Estimator) judge(f fit) []warning.Warning {
	m, rate := e.method, math.Abs(e.mean+f.rate)
	allowed, bias := m.tolerance*rate, max(f.under, f.over)
	warnings, advice := m.judgeWeights(f, allowed)
	switch {
	case f.doubt() <= allowed:
	case bias > allowed/2:
		direction := "higher"
		if f.over > f.under {
			direction = "lower"
		}
		switch {
		case m.cure != "":
			advice = m.cure
		case len(warnings) > 0:
			advice = useReplay
		default:
			advice = remedy(f.dataForBatches(2 * bias / allowed))
		}
		warnings = append(warnings, warning.New(m.biased, "%s, so the true rate may be %s %s.", m.cause, percent(bias/rate), direction))
	case len(warnings) == 0:
		advice = remedy(square((f.doubt() - bias) / (allowed - bias)))
		warnings = append(warnings, warning.New(warning.Imprecise, "The estimate from %s may be off by %s.", m.samples, percent(f.doubt()/rate)))
	}
	if len(warnings) > 0 {
		warnings[len(warnings)-1].Message += " " + advice
	}
	return warnings
}

// judgeWeights warns if the sample cannot support an interval, and says what would help.
func (m method) judgeWeights(f fit, allowed float64) (_ []warning.Warning, advice string) {
	one := func(code warning.Code, format string, args ...any) []warning.Warning {
		return []warning.Warning{warning.New(code, format, args...)}
	}
	switch count := f.sample.total.count; {
	case count < minEffective:
		return one(m.few, "There are only %.0f %s, too few to trust the estimate.", count, m.samples), remedy(minEffective / f.effective)
	case f.effective < minEffective:
		return one(warning.FewEffectiveSamples, "The estimate rests on about %.0f of the %.0f %s, so it is likely too low.",
			f.effective, count, m.samples), remedy(f.dataForWeight())
	case f.powerLaw:
		return one(warning.HeavyBursts, "The largest %s have a heavy tail, so a longer trace may need a much higher rate.", m.samples), useReplay
	case !f.carried() && (f.tailShape >= 1 || max(f.noise(plausibleZ)) > allowed/2):
		return one(warning.FewEffectiveSamples, "The estimate from %s turns on bursts rarer than those in the trace, so it is likely too low.",
			m.samples), remedy(f.dataForTail())
	}
	return nil, ""
}

// dataForBatches is roughly the multiple of the data that would carry batches so
// many times longer. Their effective share falls exponentially with their length.
func (f fit) dataForBatches(longer float64) float64 {
	count := f.sample.total.count
	return longer * max(1, minEffective/count*math.Pow(count/f.effective, longer))
}

// dataForWeight is roughly the multiple of the data that would give enough
// effective samples. New data brings heavier samples too, hence the square.
func (f fit) dataForWeight() float64 { return square(minEffective / f.effective) }

// dataForTail is roughly the multiple of the data that would thin the weights'
// tail enough. For Gaussian stretches its shape falls as 1/√(ln count).
func (f fit) dataForTail() float64 {
	return math.Pow(f.sample.total.count/tailCount, square(f.tailShape/maxTailShape)-1)
}

// remedy advises a trace that is factor times as long.
func remedy(factor float64) string {
	const practical = 1000
	if !(factor <= practical) {
		return "A longer trace is unlikely to settle it; rely on replay."
	}
	digit := math.Pow(10, math.Floor(math.Log10(max(factor, 2))))
	return fmt.Sprintf("Try a trace about %.0f times as long.", math.Ceil(max(factor, 2)/digit)*digit)
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", math.Ceil(100*share)) }

func square(x float64) float64 { return x * x }
