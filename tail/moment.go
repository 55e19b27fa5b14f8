package tail

import (
	"fmt"
	"math"
)

// A MomentEstimate is an extreme-value index γ: 1/α for a power law, 0 for an
// exponential or Gaussian tail, and negative for a bounded one.
type MomentEstimate struct {
	Gamma     float64
	Low, High float64
	K         int
}

// Moment returns the estimator of Dekkers, Einmahl and de Haan,
// γ = M₁ + 1 - 1/(2(1 - M₁²/M₂)), where Mⱼ is the mean of ln(X(i)/X(k+1))^j over
// the k largest values. Unlike Hill's, it can come out light.
func Moment(x []float64, o Options) (MomentEstimate, error) {
	a, top, err := selectTop(x, o)
	if err != nil {
		return MomentEstimate{}, err
	}
	return a.moment(top)
}

func (a *analysis) moment(t top) (MomentEstimate, error) {
	mean, squares, err := a.logSpread(t.k)
	if err != nil {
		return MomentEstimate{}, err
	}
	m1 := mean - a.relativeLog(t.threshold)
	g := m1 + 0.5 - m1*m1/(2*squares/float64(t.k))
	variance := 1 + g*g
	if g < 0 {
		variance = (1 - g) * (1 - g) * (1 - 2*g) * (1 - g + 6*g*g) / ((1 - 3*g) * (1 - 4*g))
	}
	half := normalQuantile(a.Confidence) * math.Sqrt(variance/t.evidence())
	return MomentEstimate{Gamma: g, Low: g - half, High: g + half, K: t.k}, nil
}

// logSpread returns the mean of the levels' logs over the k largest values, and
// the sum of their squared deviations.
func (s *sample) logSpread(k int) (mean, squares float64, err error) {
	last := s.index(k)
	mean = (s.levels[last].logSum - float64(s.levels[last].rank-k)*s.levels[last].log) / float64(k)
	for _, l := range s.levels[:last+1] {
		squares += float64(l.count-max(0, l.rank-k)) * (l.log - mean) * (l.log - mean)
	}
	if squares == 0 {
		return 0, 0, fmt.Errorf("the %d largest values are all equal", k)
	}
	return mean, squares, nil
}
