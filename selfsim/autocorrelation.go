package selfsim

import (
	"fmt"

	"github.com/trafficstat/trafficstat/internal/fft"
)

// Autocorrelation returns the sample autocorrelation at lags 0 to maxLag. Its
// memory follows maxLag, not the length of x.
func Autocorrelation(x []float64, maxLag int) ([]float64, error) {
	s, err := newVaryingSample(x, 2)
	if err != nil {
		return nil, err
	}
	if maxLag < 0 || maxLag >= len(x) {
		return nil, fmt.Errorf("lag %d is outside 0 to %d, the lags that %d values have", maxLag, len(x)-1, len(x))
	}
	return s.autocorrelation(maxLag), nil
}

// autocorrelation sums the lagged products within windows that overlap by
// maxLag, and takes off those within the overlaps, which were counted twice.
func (s sample) autocorrelation(maxLag int) []float64 {
	n := len(s.x)
	length := fft.FastLength(min(n+2*maxLag, max(maxSegment, 4*maxLag)))
	step := length - 2*maxLag
	windows, overlaps := newPowerSum(length), newPowerSum(fft.FastLength(2*maxLag+1))
	for start := 0; start < n; start += step {
		end := min(n, start+step+maxLag)
		windows.add(s, s.x[start:end])
		overlaps.add(s, s.x[min(end, start+step):end])
	}
	products, doubled := windows.laggedProducts(), overlaps.laggedProducts()
	r := make([]float64, maxLag+1)
	for k := range r {
		r[k] = (products[k] - doubled[k]) / (products[0] - doubled[0])
	}
	return r
}

// laggedProducts returns Σ x[t] x[t+k] over the stretches added, for lags k
// within their padding.
func (p *powerSum) laggedProducts() []float64 {
	for k, power := range p.power {
		p.coefficients[k] = complex(power, 0)
	}
	return p.plan.Inverse(p.input, p.coefficients)
}
