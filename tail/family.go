package tail

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Family is a law that a tail may follow.
type Family string

// The families that Analyze weighs against each other.
const (
	Pareto      Family = "Pareto"
	LogNormal   Family = "log-normal"
	Weibull     Family = "Weibull" // with a shape below 1
	Gamma       Family = "gamma"
	Exponential Family = "exponential"
	Gaussian    Family = "Gaussian"
	Bounded     Family = "bounded" // generalised Pareto with an end point
)

// steepestHeavy is the largest α that counts as heavy. Without a limit, a shifted
// power law could imitate any exponential.
const steepestHeavy = 5

// A family has the cumulative hazard -ln P(X > x) = λ·hazard(x) + a constant.
type family struct {
	name    Family
	verdict Verdict // what follows if it is the true law
	// shapes returns the range of the logarithm of the shape parameter; it is nil
	// for a family that has none. The ranges keep the families apart.
	shapes func(w window) (from, to float64)
	hazard func(w window, shape, x float64) float64
}

// A window is the part of the tail that a fit covers, in units of its threshold.
type window struct {
	top    float64 // its upper end
	decile float64 // the value that about a tenth of it exceeds
	z      float64 // the normal quantile of its threshold
}

func around(center float64) (from, to float64) { return math.Log(center) - 5, math.Log(center) + 5 }

var families = []family{
	{Pareto, Heavy, nil, func(_ window, _, x float64) float64 { return math.Log(x) }},
	{ // with a shift, as Lomax's law has
		Pareto, Heavy,
		func(w window) (float64, float64) { return around(w.decile - 1) },
		func(_ window, scale, x float64) float64 { return math.Log1p((x - 1) / scale) },
	},
	{ // with a shoulder, as Student's and Burr's laws have
		Pareto, Heavy,
		func(w window) (float64, float64) { return -3, math.Log(w.decile) },
		func(_ window, knee, x float64) float64 { return math.Log(x) + math.Log1p(knee*knee/(x*x))/2 },
	},
	{
		LogNormal, Inconclusive,
		func(w window) (float64, float64) { return around(math.Log(w.decile)) },
		func(w window, sigma, x float64) float64 { return normalHazard(w.z + math.Log(x)/sigma) },
	},
	{
		Weibull, Inconclusive,
		func(window) (float64, float64) { return math.Log(0.1), 0 },
		func(_ window, shape, x float64) float64 { return math.Expm1(shape * math.Log(x)) },
	},
	{Exponential, Light, nil, func(_ window, _, x float64) float64 { return x }},
	{ // with a shape below 1: a shallow power law with an exponential cut-off
		Gamma, Light,
		func(w window) (float64, float64) { return math.Log(w.decile) - 8, math.Log(w.decile) },
		func(_ window, knee, x float64) float64 { return x + knee*math.Log(x+knee/4) },
	},
	{ // with a shape above 1
		Gamma, Light,
		func(w window) (float64, float64) { return around(w.decile) },
		func(_ window, knee, x float64) float64 { return x - knee*math.Log1p(x/knee) },
	},
	{
		Gaussian, Light,
		func(w window) (float64, float64) { return around(w.decile - 1) },
		func(w window, sigma, x float64) float64 { return normalHazard(w.z + (x-1)/sigma) },
	},
	{
		Bounded, Light,
		func(w window) (float64, float64) { return math.Log(w.top-1) - 14, math.Log(w.top-1) + 2 },
		func(w window, room, x float64) float64 { return -math.Log(w.top - x + room) },
	},
}

// normalHazard returns -ln P(Z > z) for a standard normal Z.
func normalHazard(z float64) float64 {
	if z > 30 {
		return z*z/2 + math.Log(z*math.Sqrt(2*math.Pi)) + 1/(z*z)
	}
	return -math.Log(math.Erfc(z/math.Sqrt2) / 2)
}

func newWindow(bins []bin) window {
	last := bins[len(bins)-1]
	decile := len(bins) - 1
	for decile > 0 && bins[decile-1].rank > last.rank/10 {
		decile--
	}
	return window{bins[0].high / last.low, bins[decile].high / last.low, -distuv.UnitNormal.Quantile(last.share)}
}
