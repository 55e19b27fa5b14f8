package tail

import (
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/internal/units"
)

// A Verdict says what kind of tail a sample has.
type Verdict string

// The verdicts.
const (
	// Heavy: a power law with α up to 5 fits better than every other family.
	Heavy Verdict = "heavy"
	// Light: the tail falls exponentially or faster, and a power law is ruled out.
	Light Verdict = "light"
	// Inconclusive: the data cannot tell, or the tail lies between the two, as a log-normal one does.
	Inconclusive Verdict = "inconclusive"
)

const (
	decisive    = 6  // the lead in deviance that rules a law out
	preferred   = 2  // the lead that a power law needs over the laws that can imitate it
	cappedRange = 10 // the factor that a power law must span below a ceiling
)

type judgement struct {
	verdict Verdict
	reason  string
	best    fit
}

// judge finds the fit that explains most of the tail, and compares the families
// on the values that it covers.
func (a *analysis) judge() judgement {
	if len(a.bins) < 3 || len(a.fits) == 0 {
		return a.judgeFewLevels()
	}
	leader := bestFit(a.fits, func(fit) bool { return true })
	among := func(v Verdict) fit {
		return bestFit(a.fits, func(f fit) bool { return f.depth == leader.depth && f.verdict() == v })
	}
	heavy, between, light := among(Heavy), among(Inconclusive), among(Light)
	last := a.bins[leader.depth-1]
	values := "the top " + units.Count(int64(last.rank)) + " values"
	say := func(v Verdict, best fit, format string, args ...any) judgement {
		return judgement{v, fmt.Sprintf(format, args...), best}
	}

	lightFits := light.deviance < leader.deviance+decisive
	switch {
	case lightFits && heavy.deviance >= light.deviance+decisive:
		return say(Light, light, "%s fall off too fast for a power law; the best fit is %s", values, light.family.name)
	case lightFits:
		return say(Inconclusive, leader, "%s fit a power law and a light tail about equally well; more data would tell", values)
	case heavy.deviance+preferred <= between.deviance:
		if span := a.bins[0].high / last.low; a.capped > 0 && span < cappedRange {
			return say(Inconclusive, heavy, "a power law fits, but only over a factor of %.2g below a ceiling", span)
		}
		return say(Heavy, heavy, "a power law fits %s better than an exponential, log-normal or Weibull tail", values)
	case between.family.name == Pareto:
		return say(Inconclusive, between, "%s fit a power law too steep to count as heavy", values)
	case heavy.deviance < between.deviance+decisive:
		return say(Inconclusive, leader, "%s are heavier than exponential, but a power law and a %s tail fit about equally well", values, between.family.name)
	}
	return say(Inconclusive, between, "%s are heavier than exponential but lighter than a power law; the best fit is %s", values, between.family.name)
}

// judgeFewLevels handles a tail with too few distinct values to have a shape.
func (a *analysis) judgeFewLevels() judgement {
	const enough = 100
	top, bottom := a.levels[0], a.levels[len(a.levels)-1]
	bounded := fit{family: family{name: Bounded}}
	switch {
	case a.positive >= enough && max(top.count, a.capped) >= minValues:
		return judgement{Light, fmt.Sprintf("the values often reach %.6g and never pass it", top.value), bounded}
	case a.positive >= enough && top.value <= 4*bottom.value:
		return judgement{Light, fmt.Sprintf("the positive values take only a few levels, from %.6g to %.6g", bottom.value, top.value), bounded}
	}
	return judgement{verdict: Inconclusive, reason: "there are too few distinct values to show the shape of a tail"}
}

// bestFit returns the eligible fit with the lowest score, or one of infinite deviance.
func bestFit(fits []fit, eligible func(fit) bool) fit {
	best := fit{deviance: math.Inf(1)}
	for _, f := range fits {
		if f.score() < best.score() && eligible(f) {
			best = f
		}
	}
	return best
}
