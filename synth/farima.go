package synth

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FARIMA is the Gaussian FARIMA(p,d,q) process
//
//	(1 - AR[0]·B - AR[1]·B² - ...) (1-B)^D X = (1 + MA[0]·B + MA[1]·B² + ...) ε,
//
// with H = D + 1/2. Exact FARIMA(0,d,0) noise passes through the ARMA filter,
// which is first run in until its start is lost in rounding.
type FARIMA struct {
	D      float64 // between -1/2 and 1/2
	AR, MA []float64
	Mean   float64
	StdDev float64 // of X, not of ε; 0 means 1
}

// Generate returns n values.
func (m FARIMA) Generate(n int, seed uint64) ([]float64, error) { return drawOnce(m.Sampler, n, seed) }

// Sampler prepares repeated draws of n values.
func (m FARIMA) Sampler(n int) (*Sampler, error) {
	sd := cmp.Or(m.StdDev, 1)
	err := cmp.Or(checkLength(n), between("d", m.D, -0.5, 0.5), checkMoments(m.Mean, sd))
	for _, c := range slices.Concat(m.AR, m.MA) {
		err = cmp.Or(err, between("an AR or MA coefficient", c, -1e6, 1e6))
	}
	if err != nil {
		return nil, err
	}
	m.AR, m.MA = slices.Clone(m.AR), slices.Clone(m.MA)
	response, err := m.impulseResponse()
	if err != nil {
		return nil, err
	}
	runIn, scale := len(response)-1, sd/math.Sqrt(m.variance(response))
	return newSampler(n+runIn, m.noiseCorrelations, func(x []float64) []float64 {
		return rescale(m.filter(x)[runIn:], m.Mean, scale)
	}), nil
}

// noiseCorrelations fills r with the autocorrelation of FARIMA(0,d,0).
func (m FARIMA) noiseCorrelations(r []float64) {
	r[0] = 1
	for k := 1; k < len(r); k++ {
		r[k] = r[k-1] * (float64(k-1) + m.D) / (float64(k) - m.D)
	}
}

// filter applies the ARMA part to x in place, starting from rest.
func (m FARIMA) filter(x []float64) []float64 {
	for t := len(x) - 1; t > 0; t-- {
		for j, c := range m.MA[:min(t, len(m.MA))] {
			x[t] += c * x[t-1-j]
		}
	}
	for t := range x {
		for j, c := range m.AR[:min(t, len(m.AR))] {
			x[t] += c * x[t-1-j]
		}
	}
	return x
}

// impulseResponse returns the ARMA filter's weights, up to the last that matters.
func (m FARIMA) impulseResponse() ([]float64, error) {
	const negligible, longest = 1e-16, 1 << 22
	for size := 4 * (len(m.AR) + len(m.MA) + 1); size <= longest; size *= 4 {
		weights := make([]float64, size)
		weights[0] = 1
		m.filter(weights)
		last := size - 1
		for math.Abs(weights[last]) < negligible {
			last--
		}
		if last < size/2 {
			return weights[:last+1], nil
		}
	}
	return nil, errors.New("the AR part is not stationary, or too nearly so: its roots must lie outside the unit circle")
}

// variance returns Σ_i Σ_j ψ_i ψ_j r(i-j), the variance of filtered unit noise.
func (m FARIMA) variance(response []float64) float64 {
	reach := len(response) - 1
	r := make([]float64, 2*reach+1)
	m.noiseCorrelations(r[reach:])
	for k := range reach {
		r[k] = r[2*reach-k]
	}
	return floats.Dot(response, m.filter(r)[reach:])
}
