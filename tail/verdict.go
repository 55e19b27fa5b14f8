package tail

import (
	"fmt"
	"math"
	"slices"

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

// decisive is the lead in deviance that rules a law out.
const decisive = 6

type judgement struct {
	verdict Verdict
	reason  string
	best    fit
}

// judge gives the verdict. A few stray values fit no light law, so a power law
// must also hold without the very largest.
func (a *analysis) judge() judgement {
	const strays = 5
	judged := a.compare()
	last := slices.IndexFunc(a.bins, func(b bin) bool { return b.rank > a.capped+strays })
	if judged.verdict != Heavy || last < 0 || len(a.bins)-last <= minBins {
		return judged
	}
	rest := *a
	rest.bins = a.bins[last+1:]
	rest.fits = fitFamilies(rest.bins)
	if j := rest.compare(); j.verdict == Light || j.best.family.name == Pareto && j.best.lambda > steepestHeavy {
		return judgement{verdict: Inconclusive, reason: fmt.Sprintf(
			"a few values, up to %.6g, stand far above a tail that falls too fast for a power law; check that they are real", a.levels[0].value)}
	}
	return judged
}

// compare finds the fit that explains most of the tail, and compares the families
// on the values that it covers.
func (a *analysis) compare() judgement {
	if len(a.bins) < 3 || len(a.fits) == 0 {
		return a.judgeFewLevels()
	}
	leader := a.leader()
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
	// By chance the very top of a power law can look light, so a longer fit has a say too.
	rival := bestFit(a.fits, func(f fit) bool { return f.depth >= leader.depth && f.verdict() == Heavy })
	switch {
	case lightFits && rival.score() >= light.score()+decisive:
		return say(Light, light, "%s fall off too fast for a power law; the best fit is %s", values, light.family.name)
	case a.roughness > 0 && a.endsTooSoon():
		return say(Light, fit{family: family{name: Bounded}}, "%s end too soon for a power law", values)
	case lightFits:
		return say(Inconclusive, leader, "%s fit a power law and a light tail about equally well; more data would tell", values)
	case heavy.deviance+leadNeeded(heavy) <= between.deviance:
		if doubt := a.doubtPowerLaw(a.bins[:leader.depth]); doubt != "" {
			return say(Inconclusive, heavy, "a power law fits %s, but %s", values, doubt)
		}
		return say(Heavy, heavy, "a power law fits %s better than an exponential, log-normal or Weibull tail", values)
	case between.family.name == Pareto:
		return say(Inconclusive, between, "%s fit a power law too steep to count as heavy", values)
	case heavy.deviance < between.deviance+decisive:
		return say(Inconclusive, leader, "%s are heavier than exponential, but a power law and a %s tail fit about equally well", values, between.family.name)
	}
	return say(Inconclusive, between, "%s are heavier than exponential but lighter than a power law; the best fit is %s", values, between.family.name)
}

// leader returns the fit whose depth the comparison uses. A power law often sits
// on a log-normal body, so a long one is not outvoted by a near tie further down.
func (a *analysis) leader() fit {
	const long = 1000
	best := bestFit(a.fits, func(fit) bool { return true })
	power := bestFit(a.fits, func(f fit) bool { return f.verdict() == Heavy })
	if best.verdict() == Inconclusive && power.score() < best.score()+decisive && a.bins[power.depth-1].rank >= long {
		return power
	}
	return best
}

// leadNeeded is the lead in deviance that a power law needs over the log-normal
// and Weibull laws. A steep one with a bend is much the easiest to mistake for them.
func leadNeeded(f fit) float64 {
	if f.family.shapes != nil && f.lambda > 2.5 {
		return decisive
	}
	return 2
}

// doubtPowerLaw says why a power law over the bins is too little to go on, if it is.
func (a *analysis) doubtPowerLaw(bins []bin) string {
	last, evidence := bins[len(bins)-1], 0.0
	for _, b := range bins {
		evidence += b.weight
	}
	switch span := bins[0].high / last.low; {
	case a.capped > 0 && (span < 10 || a.capped > last.rank/5):
		return "a ceiling hides too much of the tail"
	case span < 4 && len(bins) < 12:
		return fmt.Sprintf("they span only a factor of %.2g", span)
	case evidence < 20:
		return "they are too few, too clustered or too uneven to confirm it"
	}
	return ""
}

// endsTooSoon reports whether even the steepest heavy tail, starting from one of
// the bins, would put many values beyond the largest. It needs no smooth law.
func (a *analysis) endsTooSoon() bool {
	for _, b := range a.bins {
		beyond := float64(b.rank) * math.Pow(b.low/a.levels[0].value, steepestHeavy)
		if b.low < a.levels[0].value/1.5 && beyond > 7*a.binClustering+3*float64(a.capped) {
			return true
		}
	}
	return false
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
