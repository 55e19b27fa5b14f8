package selfsim

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/trafficstat/trafficstat/warning"
)

const minVarianceTimeLength = 20

// A VarianceTimeFit is the line ln(variance) = Intercept + Slope·ln(m) through
// the variances of the means of blocks of m slots. The method has no interval,
// reads low under strong long memory and reads high under short memory.
type VarianceTimeFit struct {
	H                float64 // 1 + Slope/2
	Slope, Intercept float64
	Points           []Point // X is m and Y the variance
	Warnings         []warning.Warning
}

// VarianceTime estimates H from the given block sizes. With none it uses 1 to
// 10, and then five sizes a decade for as long as they leave 50 blocks.
func VarianceTime(x []float64, blockSizes ...int) (*VarianceTimeFit, error) {
	s, err := newVaryingSample(x, minVarianceTimeLength)
	if err != nil {
		return nil, err
	}
	if len(blockSizes) == 0 {
		blockSizes = defaultBlockSizes(len(x))
	}
	for _, m := range blockSizes {
		if m < 1 || m > len(x)/2 {
			return nil, fmt.Errorf("block size %d is outside 1 to %d, half the number of values", m, len(x)/2)
		}
	}
	return s.varianceTime(blockSizes)
}

func defaultBlockSizes(n int) []int {
	sizes := []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	for i := 6.0; ; i++ {
		m := int(math.Round(math.Pow(10, i/5)))
		if m > n/50 {
			return sizes
		}
		sizes = append(sizes, m)
	}
}

func (s sample) varianceTime(sizes []int) (*VarianceTimeFit, error) {
	fit := &VarianceTimeFit{}
	var logSize, logVariance []float64
	for i, variance := range s.blockVariances(sizes) {
		if variance > negligible*square(s.stdDev) { // a whole number of periods leaves none
			m := float64(sizes[i])
			fit.Points = append(fit.Points, Point{X: m, Y: variance})
			logSize, logVariance = append(logSize, math.Log(m)), append(logVariance, math.Log(variance))
		}
	}
	if len(logSize) < 2 || stat.Variance(logSize, nil) == 0 {
		return nil, fmt.Errorf("a slope needs two block sizes whose means vary; the sizes were %v", sizes)
	}
	fit.Intercept, fit.Slope = stat.LinearRegression(logSize, logVariance, nil, false)
	fit.H = 1 + fit.Slope/2
	fit.Warnings = rangeWarnings("variance-time", fit.H)
	return fit, nil
}

// negligible is the share of the variance below which a power is rounding error.
const negligible = 1e-20

// blockVariances finds the variance of the block means of every size in one
// pass, as differences of the running total.
func (s sample) blockVariances(sizes []int) []float64 {
	type level struct {
		blocks                  int
		lastTotal, sumOfSquares float64
	}
	levels := make([]level, len(sizes))
	totals := make([]float64, 4096)
	var total float64
	for start := 0; start < len(s.x); start += len(totals) {
		chunk := s.x[start:min(len(s.x), start+len(totals))]
		for i, v := range chunk {
			total += v - s.mean
			totals[i] = total
		}
		for j, m := range sizes {
			l := levels[j]
			for i := (l.blocks+1)*m - 1 - start; i < len(chunk); i += m {
				l = level{l.blocks + 1, totals[i], l.sumOfSquares + square(totals[i]-l.lastTotal)}
			}
			levels[j] = l
		}
	}
	variances := make([]float64, len(sizes))
	for j, l := range levels {
		k := float64(l.blocks)
		variances[j] = (l.sumOfSquares - square(l.lastTotal)/k) / (k - 1) / square(float64(sizes[j]))
	}
	return variances
}

// rangeWarnings explains an estimate of H that no stationary series can have.
func rangeWarnings(method string, h float64) []warning.Warning {
	switch {
	case h >= 1:
		return []warning.Warning{warning.New(warning.HurstOutOfRange,
			"The %s estimate of H is %.2f, but steady traffic has H below 1. The series drifts, or is smooth at the scales fitted; use a longer trace.", method, h)}
	case h <= 0:
		return []warning.Warning{warning.New(warning.HurstOutOfRange,
			"The %s estimate of H is %.2f, but H lies above 0. The series is periodic or paced, so ignore this estimate.", method, h)}
	}
	return nil
}
