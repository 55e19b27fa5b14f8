package tail

import (
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

// Consequences is what follows from a power-law tail. Whatever α is, E exp(θX) is
// infinite for every θ > 0, so the LSCGF and the effective bandwidth may not exist.
type Consequences struct {
	Alpha          float64 // the tail index on which the rest is based
	InfiniteMoment int     // the lowest infinite moment: 1 is the mean, 2 the variance
	Summary        string  // all of it in two or three sentences
}

// SamplesForMean returns the order of the number of samples whose mean is within
// a relative error, such as 0.1, of the true mean. The error falls as n^(1/α-1)
// (Jain), or as n^(-1/2) from α = 2 up. It is +Inf when the mean is infinite.
func SamplesForMean(alpha, relativeError float64) float64 {
	if alpha <= 1 {
		return math.Inf(1)
	}
	return math.Pow(relativeError, -1/(1-1/min(alpha, 2)))
}

func newConsequences(alpha float64, capped bool) *Consequences {
	c := &Consequences{Alpha: alpha, InfiniteMoment: int(math.Ceil(alpha))}
	subject := "With this tail"
	if capped {
		subject = "Without the ceiling"
	}
	const lscgf = "and the LSCGF behind an effective bandwidth may not exist."
	switch c.InfiniteMoment {
	case 1:
		c.Summary = fmt.Sprintf("%s the mean and the variance are infinite, %s No number of samples makes the mean settle.", subject, lscgf)
	case 2:
		c.Summary = fmt.Sprintf("%s the variance is infinite, %s The mean needs %s samples for 10%% accuracy and %s for 1%%.",
			subject, lscgf, magnitude(SamplesForMean(alpha, 0.1)), magnitude(SamplesForMean(alpha, 0.01)))
	default:
		c.Summary = fmt.Sprintf("%s the variance is finite but moments of order %d and up are infinite, %s The mean needs %s samples for 1%% accuracy.",
			subject, c.InfiniteMoment, lscgf, magnitude(SamplesForMean(alpha, 0.01)))
	}
	return c
}

// magnitude writes a number of samples to one digit.
func magnitude(n float64) string {
	if n > 1e18 {
		return "over 1e18"
	}
	exponent := math.Floor(math.Log10(n * 1.05))
	digit := math.Round(n / math.Pow(10, exponent))
	if exponent < 7 {
		return "about " + units.Count(int64(digit*math.Pow(10, exponent)))
	}
	return fmt.Sprintf("about %.0fe%.0f", digit, exponent)
}

// explain adds what follows from a ceiling and from the verdict.
func (a *analysis) explain(r *Result, j judgement) {
	if a.capped > 0 {
		r.Warnings = append(r.Warnings, warning.New(warning.TailCapped,
			"%s values (%.2g%%) pile up at about %.6g, as under a line rate, so the tail is judged only below that. Measure before the bottleneck to see the rest.",
			units.Count(int64(a.capped)), 100*float64(a.capped)/float64(len(a.x)), r.Cap))
	}
	if j.verdict != Heavy {
		return
	}
	alpha := j.best.lambda
	if r.Hill != nil {
		if r.Hill.Alpha < 2*alpha && r.Hill.Alpha > alpha/2 {
			alpha = r.Hill.Alpha
		} else if a.K == 0 && r.Hill.Alpha > alpha {
			r.Warnings = append(r.Warnings, warning.New(warning.TailShifted,
				"The power law sits on an offset, which biases Hill's alpha; allowing for it gives %.2f. Subtract the constant part of the values.", alpha))
		}
	}
	r.Consequences = newConsequences(alpha, a.capped > 0)
}

// caveats returns the warnings about Hill's estimate.
func (a *analysis) caveats(t top, v Verdict) []warning.Warning {
	var warnings []warning.Warning
	if v == Heavy && t.clustering >= 4 {
		warnings = append(warnings, warning.New(warning.TailClustered,
			"Large values come in clusters, so the top %s tell only as much as %s independent ones. The interval of alpha is widened to match.",
			units.Count(int64(t.k)), units.Count(int64(t.evidence()))))
	}
	if tied := t.k - a.countFrom(math.Nextafter(t.threshold, math.Inf(1))); tied > t.k/20 {
		warnings = append(warnings, warning.New(warning.TailTies,
			"%s of the top %s values equal the threshold, which biases alpha. Let k be chosen from the data.",
			units.Count(int64(tied)), units.Count(int64(t.k))))
	}
	return warnings
}
