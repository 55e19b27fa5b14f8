package tail

import "math"

// Plots holds at most a few hundred points for each of the usual pictures of a
// tail. Each list runs from the largest values down.
type Plots struct {
	CCDF       []Point     // a value, and the share of all values that are at least as large; for log-log axes
	QQ         []Point     // ln x and -ln(1-q), the axes of a QQFit
	Hill       []HillPoint // flat where a power law holds
	MeanExcess []Point     // as MeanExcess returns it
}

// A Point is a point of a plot.
type Point struct{ X, Y float64 }

// A HillPoint is Hill's estimate from the K largest values, with its interval.
type HillPoint struct {
	K                int
	Alpha, Low, High float64
}

// plotStep is the factor between the ranks of neighbouring points.
const plotStep = 1.1

// MeanExcess returns thresholds u, from the top down, with the mean of x-u over
// the values above u. It rises with u for a heavy tail, is flat for an
// exponential one and falls for a lighter one.
func MeanExcess(x []float64) ([]Point, error) {
	s, err := newSample(x, 0)
	if err != nil {
		return nil, err
	}
	return s.meanExcess(), nil
}

func (s *sample) meanExcess() []Point {
	const fewest = 5
	var points []Point
	mean, next := 0.0, 0 // of the levels before next
	for _, i := range s.ladder(fewest+1, s.positive, plotStep) {
		for ; next < i; next++ {
			l := s.levels[next]
			mean += (l.value - mean) * (float64(l.count) / float64(l.rank))
		}
		if i > 0 {
			points = append(points, Point{s.levels[i].value, mean - s.levels[i].value})
		}
	}
	return points
}

// plots widens the band of the Hill plot for the given clustering.
func (a *analysis) plots(clustering float64) Plots {
	p := Plots{MeanExcess: a.meanExcess()}
	for _, i := range a.ladder(1, a.positive, plotStep) {
		l := a.levels[i]
		middle := float64(l.rank) - float64(l.count)/2
		p.CCDF = append(p.CCDF, Point{l.value, float64(l.rank) / float64(len(a.x))})
		p.QQ = append(p.QQ, Point{math.Log(l.value), math.Log(float64(a.positive) / middle)})
	}
	for _, t := range a.tops(a.positive, plotStep) {
		t.clustering = clustering
		e := a.hill(t)
		p.Hill = append(p.Hill, HillPoint{e.K, e.Alpha, e.Low, e.High})
	}
	return p
}
