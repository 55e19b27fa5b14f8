package synth

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Split is Aminova's exponential splitting of a law whose density f satisfies
//
//	f(t) ≥ Q·Lambda·exp(-Lambda·(t-Tau)) for all t ≥ Tau.
//
// With probability Q a value is Tau plus an exponential time, and otherwise it
// comes from what is left of f. The values have the law's own distribution, but
// one of the first kind has no memory once Tau has passed.
type Split struct {
	Law            Splittable
	Q, Lambda, Tau float64
}

// SplitGoal says which split is the best.
type SplitGoal int

const (
	// MostTime maximises Q/Lambda, and so the share of time without memory.
	// Regeneration needs many sources to be without memory at once.
	MostTime SplitGoal = iota
	// MostDraws maximises Q, the share of values that are exponential.
	MostDraws
)

// BestSplit finds the best split of a law numerically.
func BestSplit(law Splittable, goal SplitGoal) (Split, error) {
	d, err := densityOf(law)
	if err != nil {
		return Split{}, err
	}
	if goal != MostTime && goal != MostDraws {
		return Split{}, fmt.Errorf("unknown goal %d for a split", goal)
	}
	// Beyond the mode, a later start only leaves less room.
	bestTau := func(lambda float64) (tau, logQ float64) {
		return maximize(func(tau float64) float64 { return d.logWeight(lambda, tau) }, d.start, d.mode)
	}
	logLambda, _ := maximize(func(logLambda float64) float64 {
		_, logQ := bestTau(math.Exp(logLambda))
		if goal == MostTime {
			return logQ - logLambda
		}
		return logQ
	}, -logSpan, logSpan)
	lambda := math.Exp(logLambda)
	tau, logQ := bestTau(lambda)
	return Split{Law: law, Q: math.Exp(logQ), Lambda: lambda / d.scale, Tau: tau * d.scale}, nil
}

func densityOf(law Splittable) (density, error) {
	if law == nil {
		return density{}, errors.New("a split needs a Pareto, Weibull or log-normal law")
	}
	return law.density()
}

// Generate returns n values.
func (m Split) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns values without end.
func (m Split) Stream(seed uint64) (Stream, error) {
	draw, err := m.drawer(newGenerator(seed))
	if err != nil {
		return nil, err
	}
	return func() float64 {
		value, _ := draw()
		return value
	}, nil
}

func (m Split) check(d density) error {
	if err := cmp.Or(between("q", m.Q, 0, 1), positive("lambda", m.Lambda), finite("tau", m.Tau)); err != nil {
		return err
	}
	const rounding = 1e-6
	if most := math.Exp(d.logWeight(m.Lambda*d.scale, m.Tau/d.scale)); !(m.Q <= most*(1+rounding)) {
		return fmt.Errorf("the exponential does not fit under the density: with lambda %g and tau %g, q can be at most %g, not %g", m.Lambda, m.Tau, most, m.Q)
	}
	return nil
}

// drawer returns a function that draws a value and tells which part it is from.
func (m Split) drawer(g generator) (func() (value float64, exponential bool), error) {
	d, err := densityOf(m.Law)
	if err != nil {
		return nil, err
	}
	whole, err := m.Law.Stream(g.Uint64())
	if err = cmp.Or(err, m.check(d)); err != nil {
		return nil, err
	}
	logHeight := math.Log(m.Q * m.Lambda * d.scale)
	return func() (float64, bool) {
		if g.uniform() <= m.Q {
			return m.Tau + g.ExpFloat64()/m.Lambda, true
		}
		for { // reject the share of f that the exponential part has taken
			t := whole()
			if t < m.Tau || g.ExpFloat64() < d.log(t/d.scale)-logHeight+m.Lambda*(t-m.Tau) {
				return t, false
			}
		}
	}, nil
}
