package synth

import (
	"cmp"
	"math"
)

// FGN is exact fractional Gaussian noise.
type FGN struct {
	H      float64 // the Hurst parameter, between 0 and 1
	Mean   float64
	StdDev float64 // 0 means 1
}

// Autocorrelation returns ((k+1)^2H - 2k^2H + (k-1)^2H) / 2 at lag k.
func (m FGN) Autocorrelation(lag int) float64 {
	k, p := math.Abs(float64(lag)), 2*m.H
	if k < 100 {
		return (math.Pow(k+1, p) - 2*math.Pow(k, p) + math.Pow(math.Abs(k-1), p)) / 2
	}
	// The Taylor series, as the difference above cancels at long lags.
	correction := 1 + (p-2)*(p-3)/(12*k*k)*(1+(p-4)*(p-5)/(30*k*k))
	return m.H * (p - 1) * math.Exp((p-2)*math.Log(k)) * correction
}

// Generate returns n values.
func (m FGN) Generate(n int, seed uint64) ([]float64, error) { return drawOnce(m.Sampler, n, seed) }

// Sampler prepares repeated draws of n values.
func (m FGN) Sampler(n int) (*Sampler, error) {
	sd := cmp.Or(m.StdDev, 1)
	if err := cmp.Or(checkLength(n), between("the Hurst parameter", m.H, 0, 1), checkMoments(m.Mean, sd)); err != nil {
		return nil, err
	}
	correlations := func(r []float64) {
		for k := range r {
			r[k] = m.Autocorrelation(k)
		}
	}
	return newSampler(n, correlations, func(x []float64) []float64 { return rescale(x, m.Mean, sd) }), nil
}

// LogNormalLRD is the exponential of fractional Gaussian noise: positive, skewed
// traffic with a log-normal marginal. For H above 1/2 it keeps the noise's H.
type LogNormalLRD struct {
	H            float64
	Mean, StdDev float64 // of the values themselves, not of their logarithms
}

// Generate returns n values.
func (m LogNormalLRD) Generate(n int, seed uint64) ([]float64, error) {
	return drawOnce(m.Sampler, n, seed)
}

// Sampler prepares repeated draws of n values.
func (m LogNormalLRD) Sampler(n int) (*Sampler, error) {
	variation := m.StdDev / m.Mean
	err := cmp.Or(positive("the mean", m.Mean), positive("the standard deviation", m.StdDev),
		between("the standard deviation over the mean", variation, 1e-100, 1e100))
	if err != nil {
		return nil, err
	}
	s, err := FGN{H: m.H}.Sampler(n)
	if err != nil {
		return nil, err
	}
	variance := math.Log1p(variation * variation)
	mu, sigma := math.Log(m.Mean)-variance/2, math.Sqrt(variance)
	s.finish = func(x []float64) []float64 {
		for i, v := range x {
			x[i] = math.Exp(mu + sigma*v)
		}
		return x
	}
	return s, nil
}
