package queue

import (
	"errors"
	"math"
)

// ErrUnstable means that the rate is too far below the traffic's mean for any
// buffer to meet the target in the long run.
var ErrUnstable = errors.New("the rate is below the traffic's mean, so no buffer is large enough; choose a faster link")

// LeastRate returns the least rate at which x meets the target, to nine digits
// and rounded up.
//
// A large buffer can swallow a whole trace, but not the traffic that follows.
// The result is therefore at least the mean for Overflow, and (1 - Ratio)
// times the mean for Loss.
func LeastRate(x []float64, target Target) (float64, error) {
	t, err := totalsOf(x)
	if err = errors.Join(err, target.Validate()); err != nil {
		return 0, err
	}
	allowed := t.allowance(target.Ratio, target.Criterion)
	spans := []span{{0, len(x)}}
	return leastPassing(t.stableRate(target.Ratio, target.Criterion), t.peak, allowed, func(rate float64) float64 {
		total, bad := excess(x, spans, rate, target.Buffer.At(rate), target.Criterion)
		if total > allowed {
			spans = bad
		}
		return total
	}), nil
}

// LeastBuffer returns the least buffer volume with which x meets the ratio at
// the given rate, to nine digits and rounded up. It returns ErrUnstable if the
// rate is below the bound that LeastRate describes.
func LeastBuffer(x []float64, rate, ratio float64, c Criterion) (float64, error) {
	t, err := totalsOf(x)
	if err = errors.Join(err, checkSlotRate(rate), Target{Ratio: ratio, Criterion: c}.Validate()); err != nil {
		return 0, err
	}
	if rate < t.stableRate(ratio, c) {
		return 0, ErrUnstable
	}
	allowed := t.allowance(ratio, c)
	spans := []span{{0, len(x)}}
	return leastPassing(0, peakBacklog(x, rate), allowed, func(room float64) float64 {
		total, bad := excess(x, spans, rate, room, c)
		if total > allowed {
			if c == Loss { // a larger buffer stays busy for longer, but never longer than an unbounded one
				_, bad = excess(x, spans, rate, room, Overflow)
			}
			spans = bad
		}
		return total
	}), nil
}

func peakBacklog(x []float64, rate float64) float64 {
	var backlog, peak float64
	for _, v := range x {
		if backlog += v - rate; backlog < 0 {
			backlog = 0
		} else if backlog > peak {
			peak = backlog
		}
	}
	return peak
}

// Solutions lie on the grid of floats with 32 bits of mantissa. An answer then
// does not depend on the path of the search, and so is exactly monotone.
const gridShift = 52 - 32

func gridIndex(v float64) int64 { return int64(math.Float64bits(v) >> gridShift) }
func gridValue(i int64) float64 { return math.Float64frombits(uint64(i) << gridShift) }

// A probe is a point and its log(measure/allowed), which is nearly linear.
type probe struct{ at, miss float64 }

// leastPassing returns the least v in [floor, ceiling] with measure(v) <= allowed.
// The measure must not rise with v and must be 0 at the ceiling. After a probe
// that fails, every later probe is higher.
func leastPassing(floor, ceiling, allowed float64, measure func(float64) float64) float64 {
	// Come down from the ceiling, since high probes are cheap and prune the most.
	const descents = 6
	high := probe{ceiling, math.Inf(-1)}
	for step := 1; high.at > floor; step++ {
		at := floor
		if step < descents {
			at = max(floor, gridValue(gridIndex(floor+(high.at-floor)/3)))
		}
		m := measure(at)
		p := probe{at, math.Log(m / allowed)}
		if m > allowed {
			return narrow(p, high, allowed, measure)
		}
		high = p
	}
	return floor
}

// narrow closes a bracket by the Illinois secant method, and bisects when that stalls.
func narrow(low, high probe, allowed float64, measure func(float64) float64) float64 {
	var lastFailed bool
	for step, width := 1, high.at-low.at; ; step++ {
		first, last := gridIndex(low.at)+1, gridIndex(math.Nextafter(high.at, 0))
		if first > last {
			return high.at
		}
		share := low.miss / (low.miss - high.miss)
		if step%3 == 0 {
			if high.at-low.at > width/4 {
				share = 0.5
			}
			width = high.at - low.at
		}
		if !(share > 0 && share < 1) {
			share = 0.5
		}
		at := gridValue(min(max(gridIndex(low.at+share*(high.at-low.at)), first), last))
		m := measure(at)
		p, failed := probe{at, math.Log(m / allowed)}, m > allowed
		moved, kept := &high, &low
		if failed {
			moved, kept = kept, moved
		}
		*moved = p
		if step > 1 && failed == lastFailed {
			kept.miss /= 2
		}
		lastFailed = failed
	}
}
