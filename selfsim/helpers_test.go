package selfsim

import (
	"math"
	"testing"

	"github.com/trafficstat/trafficstat/synth"
)

// must unwraps a result that the test has no reason to expect to fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func draw(model synth.Model, n, seed int) []float64 {
	return must(model.Generate(n, uint64(seed)))
}

// plus adds level(t) to x, for t from 0 to 1.
func plus(x []float64, level func(t float64) float64) []float64 {
	for i := range x {
		x[i] += level(float64(i) / float64(len(x)))
	}
	return x
}

func between(from, to, size float64) func(float64) float64 {
	return func(t float64) float64 {
		if t >= from && t < to {
			return size
		}
		return 0
	}
}

func sine(repeats float64) func(float64) float64 {
	return func(t float64) float64 { return math.Sin(2 * math.Pi * repeats * t) }
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}

func holds(i Interval, v float64) bool { return i.Low <= v && v <= i.High }
