package selfsim

import (
	"fmt"
	"math"
)

// Fourth powers of sums of values must stay inside the range of float64.
const (
	maxMagnitude = 1e60
	minSpread    = 1e-60
)

// A sample is a checked series. Estimators read it less its mean, so that a
// large offset costs no precision.
type sample struct {
	x            []float64
	mean, stdDev float64
}

// newSample checks that x holds at least atLeast usable values.
func newSample(x []float64, atLeast int) (sample, error) {
	if len(x) < atLeast {
		return sample{}, tooShort(len(x), atLeast)
	}
	var sum, squares float64
	for _, v := range x {
		d := v - x[0]
		sum += d
		squares += d * d
	}
	if !(squares+x[0]*x[0] < maxMagnitude*maxMagnitude) {
		for i, v := range x {
			if err := checkValue(i, v); err != nil {
				return sample{}, err
			}
		}
	}
	n := float64(len(x))
	return sample{x: x, mean: x[0] + sum/n, stdDev: math.Sqrt(max(0, squares/n-square(sum/n)))}, nil
}

// newVaryingSample is newSample for the estimators that a constant defeats.
func newVaryingSample(x []float64, atLeast int) (sample, error) {
	s, err := newSample(x, atLeast)
	if err != nil || s.stdDev >= minSpread {
		return s, err
	}
	for _, v := range x {
		if v != x[0] {
			return s, fmt.Errorf("the values differ by less than %g; express them in a smaller unit", minSpread)
		}
	}
	return s, ErrConstant
}

func checkValue(index int, v float64) error {
	if !(math.Abs(v) <= maxMagnitude) {
		return fmt.Errorf("value %d is %v; values must be finite and within ±%g", index+1, v, maxMagnitude)
	}
	return nil
}

func tooShort(have, need int) error {
	return fmt.Errorf("%w: %d, where at least %d are needed", ErrTooShort, have, need)
}

// blocks returns the means, less the sample's, of count blocks of size slots
// from slot start on.
func (s sample) blocks(start, size, count int) []float64 {
	means := make([]float64, count)
	for i := range means {
		var sum float64
		for _, v := range s.x[start+i*size:][:size] {
			sum += v - s.mean
		}
		means[i] = sum / float64(size)
	}
	return means
}

// coarsen returns the centred means of the smallest equal blocks that number at most limit.
func (s sample) coarsen(limit int) (means []float64, size int) {
	size = (len(s.x) + limit - 1) / limit
	return s.blocks(0, size, len(s.x)/size), size
}

// aggregate returns the means of whole blocks of x.
func aggregate(x []float64, size int) []float64 {
	return sample{x: x}.blocks(0, size, len(x)/size)
}

// centre copies x less the sample's mean into dst and pads it with zeros.
func (s sample) centre(dst, x []float64) {
	for i, v := range x {
		dst[i] = v - s.mean
	}
	clear(dst[len(x):])
}
