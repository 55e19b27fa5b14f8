package synth

import (
	"cmp"
	"math"
)

// Splittable is a law whose tail is heavy enough to hold an exponential one:
// [Pareto] with Alpha above 1, [Weibull] with Shape below 1, or [LogNormal].
type Splittable interface {
	Streamer
	density() (density, error)
}

// A density describes a splittable law in units of its scale. It rises from
// start to mode and then falls, and its logarithm is concave up to convexFrom
// and convex beyond.
type density struct {
	scale, mean             float64
	start, mode, convexFrom float64
	log                     func(t float64) float64
}

func (m Pareto) density() (density, error) {
	d := density{scale: cmp.Or(m.Min, 1), mean: m.Alpha / (m.Alpha - 1), start: 1, mode: 1, convexFrom: 1}
	logAlpha := math.Log(m.Alpha)
	d.log = func(t float64) float64 { return logAlpha - (m.Alpha+1)*math.Log(t) }
	return d, cmp.Or(between("alpha", m.Alpha, 1, 1000), positive("the minimum", d.scale))
}

func (m Weibull) density() (density, error) {
	d := density{scale: cmp.Or(m.Scale, 1), mean: math.Gamma(1 + 1/m.Shape)}
	logShape := math.Log(m.Shape)
	d.log = func(t float64) float64 { return logShape + (m.Shape-1)*math.Log(t) - math.Pow(t, m.Shape) }
	return d, cmp.Or(between("the shape", m.Shape, 0.1, 1), positive("the scale", d.scale))
}

func (m LogNormal) density() (density, error) {
	variance := m.Sigma * m.Sigma
	d := density{scale: math.Exp(m.Mu), mean: math.Exp(variance / 2), mode: math.Exp(-variance), convexFrom: math.Exp(1 - variance)}
	logNorm := math.Log(2*math.Pi*variance) / 2
	d.log = func(t float64) float64 {
		if t <= 0 {
			return math.Inf(-1)
		}
		u := math.Log(t)
		return -u*u/(2*variance) - u - logNorm
	}
	return d, cmp.Or(between("mu", m.Mu, -300, 300), between("sigma", m.Sigma, 0.01, 5))
}

// logSpan bounds the searches: times and rates lie within exp(±logSpan) scales.
const logSpan = 60

// logWeight returns ln q for the largest q with f(t) ≥ q·λ·exp(-λ(t-τ)) from τ on.
// The curves touch either at τ or where ln f is convex.
func (d density) logWeight(lambda, tau float64) float64 {
	if tau < d.start {
		return math.Inf(-1)
	}
	room := func(t float64) float64 { return d.log(t) + lambda*(t-tau) - math.Log(lambda) }
	first := max(math.Log(max(tau, d.convexFrom)), -2*logSpan)
	_, least := maximize(func(u float64) float64 { return -room(math.Exp(u)) }, first, 2*logSpan)
	return min(room(tau), -least)
}

// maximize finds the peak of a function that has only one, by golden section.
func maximize(f func(float64) float64, low, high float64) (at, value float64) {
	const tolerance, ratio = 1e-10, math.Phi - 1
	a, b := high-ratio*(high-low), low+ratio*(high-low)
	fa, fb := f(a), f(b)
	for enough := tolerance * (high - low); high-low > enough; {
		if fa < fb {
			low, a, fa = a, b, fb
			b = low + ratio*(high-low)
			fb = f(b)
		} else {
			high, b, fb = b, a, fa
			a = high - ratio*(high-low)
			fa = f(a)
		}
	}
	return a, fa
}
