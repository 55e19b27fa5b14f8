package tail

import (
	"fmt"
	"math"
)

// A QQFit is the least-squares line -ln(1-q) = Alpha·ln x + Intercept, where q is
// (rank - 1/2)/n among the n positive values. A high R2 alone is no evidence of a
// power law: the top of almost any sample gives one.
type QQFit struct {
	Alpha     float64
	Intercept float64
	R2        float64
	K         int // how many of the largest values were fitted
}

// ParetoQQ fits the k largest values, or all the positive ones if k is 0.
func ParetoQQ(x []float64, k int) (QQFit, error) {
	s, err := newSample(x, k)
	if err != nil {
		return QQFit{}, err
	}
	if k == 0 {
		k = s.positive
	}
	if k < 2 || k > s.positive {
		return QQFit{}, fmt.Errorf("k must be from 2 to %d, the number of positive values, not %d", s.positive, k)
	}
	return s.paretoQQ(k)
}

// paretoQQ works with z = ln(i - 1/2) for the i-th largest value, so that
// -ln(1-q) = ln n - z. Over a tie, z sums to a difference of log-gammas.
func (s *sample) paretoQQ(k int) (QQFit, error) {
	meanLog, squares, err := s.logSpread(k)
	if err != nil {
		return QQFit{}, err
	}
	meanZ, products := rankLogSum(0, k)/float64(k), 0.0
	for _, l := range s.levels[:s.index(k)+1] {
		from, to := l.rank-l.count, min(l.rank, k)
		products += (l.log - meanLog) * (meanZ*float64(to-from) - rankLogSum(from, to))
	}
	alpha := products / squares
	return QQFit{
		Alpha:     alpha,
		Intercept: math.Log(float64(s.positive)) - meanZ - alpha*(meanLog+math.Log(s.levels[0].value)),
		R2:        min(1, alpha*products/rankLogSquares(k, meanZ)),
		K:         k,
	}, nil
}

// rankLogSum returns Σ ln(i - 1/2) for from < i ≤ to.
func rankLogSum(from, to int) float64 {
	if to == from+1 {
		return math.Log(float64(to) - 0.5)
	}
	upper, _ := math.Lgamma(float64(to) + 0.5)
	lower, _ := math.Lgamma(float64(from) + 0.5)
	return upper - lower
}

// rankLogSquares returns Σ (ln(i - 1/2) - mean)² for i ≤ k. Far terms are summed as an integral.
func rankLogSquares(k int, mean float64) float64 {
	near, sum := min(k, 4096), 0.0
	for i := range near {
		d := math.Log(float64(i)+0.5) - mean
		sum += d * d
	}
	integral := func(t int) float64 {
		d := math.Log(float64(t)) - mean
		return float64(t) * (d*d - 2*d + 2)
	}
	return sum + (integral(k) - integral(near))
}
