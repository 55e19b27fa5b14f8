package recommend

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/trafficstat/trafficstat/queue"
	"gonum.org/v1/gonum/floats"
)

// MaxSources is the most copies that Sources and Fit consider.
const MaxSources = 1_000_000_000

// Sources returns the traffic of n independent copies of t on one link. In its
// recommendations, Replay is the point estimate for the copies. Copies of
// traffic that has a busy period are all busy at once.
func (t *Traffic) Sources(n int) (*Traffic, error) {
	if n < 1 || n > MaxSources {
		return nil, fmt.Errorf("the number of sources is %d; it must be from 1 to %d", n, MaxSources)
	}
	if n == 1 {
		return t, nil
	}
	copies := &Traffic{margins: t.margins}
	for _, part := range t.parts {
		copies.parts = append(copies.parts, part.sum(n, t.margins.Sampling))
	}
	copies.x, copies.traceSlots = copies.parts[0].x, t.traceSlots
	return copies, nil
}

// sum returns the traffic of n independent copies.
func (s *steady) sum(n int, c Sampling) *steady {
	all := newSteady(superpose(s.x, s.mean, n), c, s.period)
	all.copies, all.source = float64(n), s
	return all
}

// sharedMargin is for the error that copies have in common. Their swings grow as
// √n, but they all come from one trace, so the error of their mean grows as n.
// Under long memory a whole trace may be as far off as one of its sections.
func (s *steady) sharedMargin(m *margins) float64 {
	if s.source == nil {
		return 0
	}
	return (s.copies - math.Sqrt(s.copies)) * m.score * s.source.meanDeviation
}

// levelMargin is the whole margin for the mean.
func (s *steady) levelMargin(m *margins) float64 { return s.meanMargin(m) + s.sharedMargin(m) }

// highest is the rate that no slot is expected ever to exceed. A sum's own limit
// may be only that of the few ways in which its copies were laid together.
func (s *steady) highest() float64 {
	if s.source == nil {
		return s.ceiling()
	}
	return max(s.peak, s.copies*s.source.ceiling())
}

// curves returns the curve of s. Shifted copies repeat the trace's largest bursts
// and hold no larger one, so for a sum it also returns that of one source, laid
// on the mean of the rest.
func (s *steady) curves(ratio float64, c queue.Criterion, m *margins) []curve {
	own := s.curve(ratio, c, m)
	if s.source == nil {
		return []curve{own}
	}
	return []curve{own.plus(s.sharedMargin(m)), s.source.curve(ratio, c, m).plus((s.copies - 1) * s.source.mean)}
}

// groupSize is how many copies are added at a time.
const groupSize = 32

// superpose adds n copies of x, each rotated by a pseudo-random shift. Beyond
// groupSize² copies the sum keeps its shape, and its swings grow as √n.
func superpose(x []float64, mean float64, n int) []float64 {
	added := min(n, groupSize*groupSize)
	sum := make([]float64, len(x))
	if added < groupSize {
		addRotations(sum, x, added, 1)
		return sum
	}
	group := make([]float64, len(x))
	addRotations(group, x, groupSize, 1)
	addRotations(sum, group, added/groupSize, 2)
	addRotations(sum, x, added%groupSize, 3)
	if added < n {
		gain := math.Sqrt(float64(n) / float64(added))
		for i, v := range sum {
			sum[i] = max(0, float64(n)*mean+gain*(v-float64(added)*mean))
		}
	}
	return sum
}

// addRotations adds count rotations of x to sum. A stream always has the same shifts.
func addRotations(sum, x []float64, count int, stream uint64) {
	random := rand.NewPCG(stream, stream)
	for range count {
		shift := int(random.Uint64() % uint64(len(x)))
		floats.Add(sum[:shift], x[len(x)-shift:])
		floats.Add(sum[shift:], x[:len(x)-shift])
	}
}

// Fit returns how many independent copies of t a link of the given rate
// carries within the target, by the recommendation. It may be 0.
func (t *Traffic) Fit(rate float64, target queue.Target) (int, error) {
	if !(rate > 0) {
		return 0, fmt.Errorf("the rate is %v; it must be above zero", rate)
	}
	// The need is nearly linear in the copies, so secants find the last that fits.
	fits, fitsNeed := 0, 0.0
	fails, failsNeed := MaxSources+1, math.Inf(1)
	for step := 0; fails-fits > 1; step++ {
		guess := float64(fits+fails) / 2
		switch {
		case step == 0:
			guess = 1
		case fails > MaxSources:
			guess = max(2*float64(fits), rate/t.parts[0].mean+1)
		case step%4 != 0:
			guess = float64(fits) + float64(fails-fits)*(rate-fitsNeed)/(failsNeed-fitsNeed)
		}
		n := max(fits+1, int(min(guess, float64(fails-1))))
		copies, err := t.Sources(n)
		if err != nil {
			return 0, err
		}
		r, err := copies.Rate(target)
		if err != nil {
			return 0, err
		}
		if r.Rate <= rate {
			fits, fitsNeed = n, r.Rate
		} else {
			fails, failsNeed = n, r.Rate
		}
	}
	return fits, nil
}
