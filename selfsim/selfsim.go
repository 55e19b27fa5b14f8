// Package selfsim measures long-range dependence in a series and gives
// intervals for its mean that hold when it is present.
//
// [Analyze] runs every Hurst estimator, looks for the level shifts, trends and
// cycles that imitate long memory, and reaches one verdict. Each part can also
// be called alone. [LRDBatchMeans] and [Accumulator] estimate the mean.
//
// Functions take equally spaced finite values of any sign, never modify them,
// and need a few megabytes of memory at any length. A position in a series is
// called a slot.
package selfsim

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Errors that estimators wrap.
var (
	ErrTooShort = errors.New("too few values")
	ErrConstant = errors.New("the series is constant, so it has no dependence to measure")
)

// An Interval is an estimate with its confidence limits.
type Interval struct {
	Value, Low, High float64
}

func around(value, halfWidth float64) Interval {
	return Interval{Value: value, Low: value - halfWidth, High: value + halfWidth}
}

// hurstInterval keeps the limits within [0, 1] if the estimate itself is.
func hurstInterval(h, halfWidth float64) Interval {
	if h <= 0 || h >= 1 {
		return around(h, halfWidth)
	}
	return Interval{Value: h, Low: max(0, h-halfWidth), High: min(1, h+halfWidth)}
}

// A Point is one point of a plot.
type Point struct {
	X, Y float64
}

func checkConfidence(confidence float64) error {
	if !(confidence > 0 && confidence < 1) {
		return fmt.Errorf("confidence %v is not between 0 and 1; 0.95 is usual", confidence)
	}
	return nil
}

// normalQuantile returns z with P(|N(0,1)| < z) = confidence.
func normalQuantile(confidence float64) float64 {
	return -distuv.UnitNormal.Quantile((1 - confidence) / 2)
}

// studentQuantile is normalQuantile for Student's t with df degrees of freedom.
func studentQuantile(confidence, df float64) float64 {
	return math.Abs(distuv.StudentsT{Sigma: 1, Nu: df}.Quantile((1 - confidence) / 2))
}

func square(v float64) float64 { return v * v }
