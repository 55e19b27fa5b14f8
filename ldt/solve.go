package ldt

import "math"

// crossing returns where the rising function f crosses zero between the positive
// low and high, or the nearer end if it does not. It is the Illinois method on
// a logarithmic axis, which needs few calls and survives jumps in f.
func crossing(f func(float64) float64, low, high float64) float64 {
	const maxSteps, tolerance = 60, 1e-7
	fa, fb := f(low), f(high)
	if fa >= 0 {
		return low
	}
	if fb <= 0 {
		return high
	}
	a, b := math.Log(low), math.Log(high)
	for i := 0; i < maxSteps && fb != 0 && math.Abs(b-a) > tolerance; i++ {
		x := b - fb*(b-a)/(fb-fa)
		fx := f(math.Exp(x))
		if (fx < 0) == (fb < 0) {
			fa /= 2
		} else {
			a, fa = b, fb
		}
		b, fb = x, fx
	}
	return math.Exp(b)
}

// firstCrossing is crossing for the first root above low: it looks upwards in
// steps, and returns +Inf if f is still negative at high.
func firstCrossing(f func(float64) float64, low, high float64) float64 {
	const step = 4
	for x := low; x < high; x *= step {
		if f(x*step) >= 0 {
			return crossing(f, x, x*step)
		}
	}
	return math.Inf(1)
}
