package selfsim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

const (
	storedBatches = 4096
	minLRDLength  = 32
)

// An LRDMean is an interval for the mean that allows for long memory. It is
// symmetric, except that Low stops at zero if no value was negative.
type LRDMean struct {
	Interval
	H         float64 // the Hurst parameter that the interval assumes
	Samples   int64   // the values behind it
	Validated bool    // the procedure's tests passed; if not, the interval is a cautious one
	Needed    int64   // if they have not passed, a rough count of values with which they would
	Warnings  []warning.Warning
}

// LRDBatchMeans runs an [Accumulator] over a finished series. It also checks
// stationarity: a series with a step or trend has no one mean, so its interval
// is never validated.
func LRDBatchMeans(x []float64, confidence float64) (*LRDMean, error) {
	s, err := newSample(x, minLRDLength)
	if err != nil {
		return nil, err
	}
	a, err := NewAccumulator(confidence, 0)
	if err != nil {
		return nil, err
	}
	a.Add(x...)
	m, err := a.Result()
	if err != nil {
		return nil, err
	}
	changes := s.changes()
	if slices.ContainsFunc(changes, func(c Change) bool { return c.Kind != Cycle }) {
		m = a.cautious() // more of the same data would not help, so nothing is Needed
	}
	m.Warnings = append(changeWarnings(changes), m.Warnings...)
	return m, nil
}

// An Accumulator is the sequential LRD batch means procedure of
// Suárez-González et al. (2002). It keeps 4,096 batch means however many
// values it is given.
type Accumulator struct {
	confidence, precision float64

	n       int64
	origin  float64   // the first value, taken off the rest to keep precision
	signed  bool      // some value was negative
	batches []float64 // means of whole batches
	size    int64     // values in a batch, a power of two
	filled  int64     // values in the open batch
	open    float64   // and their sum

	tests     fgnTests
	nextCheck int64 // no interval is tried between powers of two before this count
	final     *LRDMean
	err       error
}

// NewAccumulator returns an accumulator that is done when the half-width of a
// validated interval is below precision times the mean: 0.01 asks for ±1%.
// With +Inf it is done at the first validated interval, and with 0 never.
// A mean of zero meets no finite precision, so bound the run.
func NewAccumulator(confidence, precision float64) (*Accumulator, error) {
	if !(precision >= 0) {
		return nil, fmt.Errorf("precision %v is not a share of the mean such as 0.01", precision)
	}
	if err := checkConfidence(confidence); err != nil {
		return nil, err
	}
	return &Accumulator{confidence: confidence, precision: precision, size: 1, batches: make([]float64, 0, storedBatches)}, nil
}

// Add takes the next values and reports whether the accumulator is done: the
// precision is met, or a value was not finite. Values after that are ignored.
func (a *Accumulator) Add(values ...float64) (done bool) {
	if a.size == 0 {
		a.err = errors.New("the accumulator was not made by NewAccumulator")
	}
	if a.n == 0 && len(values) > 0 {
		a.origin = values[0]
	}
	for len(values) > 0 && a.final == nil && a.err == nil {
		take := min(int64(len(values)), a.size-a.filled)
		sum := a.open
		for i, v := range values[:take] {
			if !(v >= 0 && v <= maxMagnitude) {
				if a.signed, a.err = true, checkValue(int(a.n)+i, v); a.err != nil {
					return true
				}
			}
			sum += v - a.origin
		}
		values, a.open, a.n, a.filled = values[take:], sum, a.n+take, a.filled+take
		if a.filled == a.size {
			a.closeBatch()
		}
	}
	return a.final != nil || a.err != nil
}

func (a *Accumulator) closeBatch() {
	a.batches = append(a.batches, a.open/float64(a.size))
	a.open, a.filled = 0, 0
	full := len(a.batches) == storedBatches
	if full {
		a.tests.update(a.batches)
	}
	if m := a.tests.varianceBatches; m > 0 && a.precision > 0 && (full || a.n > a.nextCheck && len(a.batches)%m == 0) {
		a.checkPrecision()
	}
	if full {
		a.batches, a.size = append(a.batches[:0], aggregate(a.batches, 2)...), 2*a.size
	}
}

// checkPrecision is the paper's Algorithm 2. The half-width falls as n^(H-1);
// the next check is half-way to where that would meet the goal.
func (a *Accumulator) checkPrecision() {
	m := a.interval(a.tests.h, a.tests.varianceBatches, a.tests.hurstBatches)
	halfWidth, goal := m.High-m.Value, a.precision*math.Abs(m.Value)
	if halfWidth <= goal || math.IsInf(a.precision, 1) {
		m.Validated, a.final = true, m
		return
	}
	growth := min(3, math.Pow(halfWidth/goal, 1/(1-m.H))) // a check comes at the next doubling anyway
	a.nextCheck = int64(float64(a.n) * (1 + growth) / 2)
}

// Result returns the interval that met the precision, or else the best that
// the values so far allow. It may be called at any time.
func (a *Accumulator) Result() (*LRDMean, error) {
	switch {
	case a.err != nil:
		return nil, a.err
	case a.final != nil:
		m := *a.final
		return &m, nil
	case a.n < minLRDLength:
		return nil, tooShort(int(a.n), minLRDLength)
	case a.tests.varianceBatches == 0:
		m := a.cautious()
		m.Needed = a.tests.needed(a.size * storedBatches)
		m.Warnings = []warning.Warning{warning.New(warning.NotValidated,
			"The data ended before the tests behind the LRD interval for the mean passed, so it is a cautious one. Roughly %s times as much data should do.",
			units.Number(float64(m.Needed)/float64(a.n), 2))}
		return m, nil
	}
	// Up to half the values came after the last estimate of H; let them raise it.
	latest, _ := batchHurst(aggregate(a.batches, storedBatches/a.tests.hurstBatches))
	m := a.interval(max(a.tests.h, latest), a.tests.varianceBatches, a.tests.hurstBatches)
	m.Validated = true
	return m, nil
}

// cautious returns the interval for data that failed the tests. It assumes the
// largest H seen at any level with 128 to 1,024 batches, plus a standard error.
func (a *Accumulator) cautious() *LRDMean {
	const fewest, most, highest = 128, 1024, 0.97
	h := 0.5
	for means := a.batches; ; means = aggregate(means, 2) {
		if len(means) <= most {
			estimate, stdErr := batchHurst(means)
			h = max(h, estimate+stdErr)
		}
		if len(means) < 2*fewest {
			return a.interval(min(h, highest), minLRDLength, most)
		}
	}
}

// interval applies the paper's equation 9 to the stored batches merged into
// at least m: the variance of the mean is S² (1 - 1/m)/(m^(2-2H) - 1).
func (a *Accumulator) interval(h float64, m, hurstBatches int) *LRDMean {
	h = min(max(h, 0.5), highestMeanH)
	means := aggregate(a.batches, len(a.batches)/m)
	k := float64(len(means))
	variance := stat.Variance(means, nil) * (1 - 1/k) / (math.Pow(k, 2-2*h) - 1)
	halfWidth := studentQuantile(a.confidence, degreesOfFreedom(m, hurstBatches, h)) * math.Sqrt(variance)
	mean := a.origin + (stat.Mean(a.batches, nil)*float64(a.n-a.filled)+a.open)/float64(a.n)
	result := &LRDMean{Interval: around(mean, halfWidth), H: h, Samples: a.n}
	if !a.signed {
		result.Low = max(0, result.Low)
	}
	return result
}
