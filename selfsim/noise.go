package selfsim

import (
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/internal/fft"
)

// cosinePower returns the squared cosine-transform coefficients 1 to n-1 of x.
// For stationary noise they are nearly independent, with the spectrum as their
// means. Unlike the periodogram they do not leak when the two ends of the
// series differ, which matters when the spectrum is steep.
func cosinePower(x []float64) []float64 {
	n := len(x)
	mirrored := slices.Concat(x, x)
	slices.Reverse(mirrored[n:])
	power := make([]float64, n-1)
	for k, c := range fft.NewReal(2*n).Forward(nil, mirrored)[1:n] {
		power[k] = (real(c)*real(c) + imag(c)*imag(c)) / float64(2*n)
	}
	return power
}

// A noiseSpectrum is the slow end of a series' spectrum, ready for fitting the
// stationary ARFIMA(1,d,1) family
//
//	f = σ² s^(-2d) (s² + zero²)/(s² + pole²),  s = 2 sin πf.
//
// With d = 0 it holds white noise, AR(1) and Markov sources, with or without
// counting noise on top; with d > 0, the same with long memory.
type noiseSpectrum struct {
	bands   []Band
	sines   []float64 // s² of each band
	count   float64
	corners []corner
}

// A corner is a candidate pole or zero. Its factor is 1 + s²·inverse.
type corner struct {
	ordinate float64 // where it lies, as the index of a cosine coefficient
	inverse  float64
	geoMean  float64 // of its factor over the ordinates
	penalty  float64 // the factor on σ² that costs parameterCost
}

// parameterCost is the deviance that a parameter must save to be worth having.
const parameterCost = 4

// newNoiseSpectrum takes the first count of the coefficients from cosinePower.
func newNoiseSpectrum(power []float64, count int) noiseSpectrum {
	const (
		lowestCorner = 2 // a slower pole cannot be told from a random walk
		cornerStep   = 1.1
	)
	count = min(count, len(power))
	perOrdinate := 0.5 / float64(len(power)+1)
	ordinates := make([]Band, count)
	for k, p := range power[:count] {
		ordinates[k] = Band{Frequency: float64(k+1) * perOrdinate, Power: p, Count: 1}
	}
	n := noiseSpectrum{bands: widen(ordinates, 0.12), count: float64(count)}
	for _, b := range n.bands {
		n.sines = append(n.sines, square(2*math.Sin(math.Pi*b.Frequency)))
	}
	n.corners = []corner{{ordinate: math.Inf(1), geoMean: 1, penalty: 1}}
	for k := float64(lowestCorner); k < 4*n.count; k *= cornerStep {
		n.addCorner(k, 1/square(2*math.Pi*k*perOrdinate))
	}
	// Negative ones bend the top of the band, as averaging over blocks does.
	for bend := 0.06; bend < 1; bend += 0.06 {
		n.addCorner(math.Inf(1), -bend/n.sines[len(n.sines)-1])
	}
	return n
}

func (n *noiseSpectrum) addCorner(ordinate, inverse float64) {
	n.corners = append(n.corners, corner{
		ordinate: ordinate, inverse: inverse, penalty: math.Exp(parameterCost / n.count),
		geoMean: n.geoMean(func(s2 float64) float64 { return 1 + s2*inverse }),
	})
}

func (n noiseSpectrum) geoMean(factor func(s2 float64) float64) float64 {
	var sum float64
	for i, b := range n.bands {
		sum += b.Count * math.Log(factor(n.sines[i]))
	}
	return math.Exp(sum / n.count)
}

// A noiseFit is a member of the family.
type noiseFit struct {
	deviance float64 // -2 ln likelihood, plus parameterCost for each parameter in use
	d        float64
	pole     float64 // as the index of a cosine coefficient; +Inf for none
}

// describes reports whether a fit is about as likely as giving every band a
// power of its own. The difference is near χ², with a degree for each band.
func (n noiseSpectrum) describes(f noiseFit) bool {
	var saturated float64
	for _, b := range n.bands {
		saturated += b.Count * math.Log(b.Power)
	}
	bands := float64(len(n.bands))
	return f.deviance-saturated < bands+3*parameterCost+3*math.Sqrt(2*bands)
}

// fit returns the best member with any of the given values of d.
func (n noiseSpectrum) fit(ds ...float64) noiseFit {
	best := noiseFit{deviance: math.Inf(1)}
	for _, d := range ds {
		if f := n.fitCorners(d); f.deviance < best.deviance {
			best = f
		}
	}
	return best
}

// fitCorners tries every pair of corners. For one zero, Σ power/f is linear in
// the pole's inverse, so each pole costs a few multiplications.
func (n noiseSpectrum) fitCorners(d float64) noiseFit {
	whitened := make([]float64, len(n.bands))
	for i, b := range n.bands {
		whitened[i] = b.Count * b.Power * math.Pow(n.sines[i], d)
	}
	best, least := noiseFit{d: d}, math.Inf(1)
	for _, zero := range n.corners {
		var flat, rising float64
		for i, w := range whitened {
			w /= 1 + n.sines[i]*zero.inverse
			flat, rising = flat+w, rising+w*n.sines[i]
		}
		for _, pole := range n.corners {
			cost := (flat + rising*pole.inverse) * zero.geoMean * zero.penalty * pole.penalty / pole.geoMean
			if cost < least {
				least, best.pole = cost, pole.ordinate
			}
		}
	}
	best.deviance = n.count * (math.Log(least/n.count) - d*math.Log(n.geoMean(func(s2 float64) float64 { return s2 })))
	if d != 0 {
		best.deviance += parameterCost
	}
	return best
}
