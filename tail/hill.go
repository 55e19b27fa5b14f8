package tail

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A HillEstimate is a tail index. It means little unless the tail is heavy.
type HillEstimate struct {
	Alpha     float64
	Low, High float64 // the interval, widened for clusters of large values and for the choice of K
	K         int     // how many of the largest values were used
	Threshold float64 // the value that they exceed
}

// Hill returns α = k / Σ ln(X(i)/X(k+1)) over the k largest values. With a given
// k it is exactly that. With k from the data it keeps ties together, and counts
// values piled up at a ceiling as censored.
func Hill(x []float64, o Options) (HillEstimate, error) {
	a, top, err := selectTop(x, o)
	if err != nil {
		return HillEstimate{}, err
	}
	return a.hill(top), nil
}

func selectTop(x []float64, o Options) (*analysis, top, error) {
	a, err := newAnalysis(x, o)
	if err != nil {
		return nil, top{}, err
	}
	t, err := a.top()
	return a, t, err
}

// A top is the k largest values, as the estimators see them.
type top struct {
	k          int
	censored   int
	threshold  float64
	excess     float64 // Σ ln(value / threshold)
	clustering float64
	doubt      float64 // the relative variance that choosing k from the data adds
}

func (t top) alpha() float64 { return float64(t.k-t.censored) / t.excess }

// evidence is how many independent values would tell as much.
func (t top) evidence() float64 { return max(1, float64(t.k-t.censored)/t.clustering) }

// top returns the values that the options ask for.
func (a *analysis) top() (top, error) {
	var t top
	if a.K > 0 {
		l := a.levels[a.index(a.K+1)]
		t = top{k: a.K, threshold: l.value, excess: l.logSum - float64(l.rank)*l.log}
		if l.value == a.levels[0].value || t.excess <= 0 {
			return t, fmt.Errorf("the %d largest values are all equal; use a k of at least %d", a.K+1, l.rank)
		}
	} else if t = a.chooseTop(); t.k == 0 {
		return t, errors.New("the largest values take too few distinct levels")
	}
	t.clustering = a.clustering(t.k)
	return t, nil
}

// topThrough returns the values down to level i, which must not be the last.
func (a *analysis) topThrough(i int) top {
	l, next := a.levels[i], a.levels[i+1]
	t := top{k: l.rank, censored: a.capped, threshold: next.value, clustering: 1}
	if next.count > 1 {
		t.threshold = a.edge(i)
	}
	t.excess = l.logSum - float64(l.rank)*a.relativeLog(t.threshold)
	return t
}

func (s *sample) relativeLog(v float64) float64 { return math.Log(v) - math.Log(s.levels[0].value) }

// tops returns the usable tops up to about k values, their sizes a factor apart.
func (a *analysis) tops(k int, factor float64) []top {
	var tops []top
	for _, i := range a.ladder(a.capped+min(minValues, a.positive/2), k, factor) {
		if i = min(i, len(a.levels)-2); i < 1 || len(tops) > 0 && tops[len(tops)-1].k == a.levels[i].rank {
			continue
		}
		if t := a.topThrough(i); t.k > t.censored && t.excess > 0 {
			tops = append(tops, t)
		}
	}
	return tops
}

// chooseTop minimises an estimate of Hill's squared error. The bias is measured
// from a pilot 1/α that allows for the bend of the body: the mean of the power-law
// fits, weighted by score and precision. It returns the zero top if none is usable.
func (a *analysis) chooseTop() top {
	usable := func(f fit) bool {
		return f.family.name == Pareto && (f.family.shapes == nil || f.lambda < steepestHeavy)
	}
	best := bestFit(a.fits, usable)
	if best.depth == 0 {
		return top{}
	}
	var gammas, weights []float64
	for _, f := range a.fits {
		if usable(f) {
			precision := math.Sqrt(float64(a.bins[f.depth-1].rank))
			if f.family.shapes != nil {
				precision /= 2
			}
			gammas = append(gammas, 1/f.lambda)
			weights = append(weights, precision*math.Exp((best.score()-f.score())/4))
		}
	}
	pilot, spread := stat.PopMeanVariance(gammas, weights)

	chosen, least := top{}, math.Inf(1)
	for _, t := range a.tops(a.bins[best.depth-1].rank, 1.03) {
		bias := t.alpha()*pilot - 1
		if risk := bias*bias + 1/t.evidence(); risk < least {
			chosen, least = t, risk
			chosen.doubt = bias*bias + spread/(pilot*pilot)/3
		}
	}
	return chosen
}

// hill uses the exact interval for a Pareto tail, where α·excess has a gamma law.
func (a *analysis) hill(t top) HillEstimate {
	low, high := gammaInterval(max(1, 1/(1/t.evidence()+t.doubt)), a.Confidence)
	return HillEstimate{Alpha: t.alpha(), Low: t.alpha() * low, High: t.alpha() * high, K: t.k, Threshold: t.threshold}
}

// gammaInterval returns the central interval of the mean of n unit exponentials.
func gammaInterval(n, confidence float64) (low, high float64) {
	if n < 100 {
		law := distuv.Gamma{Alpha: n, Beta: n}
		return law.Quantile((1 - confidence) / 2), law.Quantile((1 + confidence) / 2)
	}
	center, spread := 1-1/(9*n), normalQuantile(confidence)/(3*math.Sqrt(n)) // Wilson and Hilferty
	low, high = center-spread, center+spread
	return low * low * low, high * high * high
}

func normalQuantile(confidence float64) float64 {
	return -distuv.UnitNormal.Quantile((1 - confidence) / 2)
}
