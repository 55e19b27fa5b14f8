// Package recommend turns a trace into a rate that can be ordered: an upper
// confidence bound on the least rate that meets a target in the long run.
//
// Volumes are in the series' unit and rates in that unit per slot. The method
// is described in docs/methods/recommendation.md.
package recommend

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/queue"
)

// Options tunes Prepare. The zero value works.
type Options struct {
	Confidence float64 // from 0.5 to below 1; 0 means 0.95
}

// A Period is the slots From to To-1.
type Period struct{ From, To int }

// A Recommendation is a rate and how it was made up:
// Rate = Replay + ForBusyPeriod + ForMean + ForBursts, with no part below zero.
type Recommendation struct {
	Rate   float64
	Replay float64 // what the whole trace needs, by queue.LeastRate

	ForBusyPeriod float64 // what the busy period needs beyond the whole trace
	ForMean       float64 // for a long-run mean above the trace's
	ForBursts     float64 // for bursts larger than the trace happened to hold

	// Extrapolated is set when the target is rarer than the trace can show.
	// SlotsToSettle is then about how long a trace would show it.
	Extrapolated  bool
	SlotsToSettle float64

	Busy *Period // the period that was sized for; nil if the traffic is steady
}

// Traffic is a series prepared to answer many questions. It is safe for concurrent use.
type Traffic struct {
	x      []float64
	margin float64
}

// Prepare studies x, which it keeps and does not modify.
func Prepare(x []float64, opt Options) (*Traffic, error) {
	if _, err := queue.Replay(x, 1, queue.Buffer{}); err != nil {
		return nil, err
	}
	if opt.Confidence == 0 {
		opt.Confidence = 0.95
	}
	var sum, squares, k float64
	for part := range slices.Chunk(x, max(1, len(x)/8)) {
		var m float64
		for _, v := range part {
			m += v / float64(len(part))
		}
		sum, squares, k = sum+m, squares+m*m, k+1
	}
	return &Traffic{x, math.Sqrt2 * math.Erfinv(2*opt.Confidence-1) * math.Sqrt(max(0, squares/k-sum*sum/k/k))}, nil
}

// Rate returns the recommended rate for one target.
func (t *Traffic) Rate(target queue.Target) (Recommendation, error) {
	replay, err := queue.LeastRate(t.x, target)
	r := Recommendation{Rate: replay + t.margin, Replay: replay, ForMean: t.margin}
	if slots := 10 / target.Ratio; slots > float64(len(t.x)) {
		r.Extrapolated, r.SlotsToSettle = true, slots
	}
	return r, err
}

// ErrNoBuffer means that the rate is too close to the traffic's mean for any
// buffer to be recommended, though the trace itself may fit one.
var ErrNoBuffer = errors.New("the long-run mean may be above this rate, so no buffer is safe; choose a faster link or capture for longer")

// Buffer returns the least buffer volume for which the recommended rate is at
// most rate. Call Rate with that buffer to learn whether it is extrapolated.
func (t *Traffic) Buffer(rate, ratio float64, c queue.Criterion) (float64, error) {
	if rate <= t.margin {
		return 0, ErrNoBuffer
	}
	return queue.LeastBuffer(t.x, rate-t.margin, ratio, c)
}

// MaxSources is the most copies that Sources and Fit consider.
const MaxSources = 1_000_000_000

// Sources returns the traffic of n independent copies of t on one link. In its
// recommendations, Replay is the point estimate for the copies.
func (t *Traffic) Sources(n int) (*Traffic, error) {
	if n < 1 || n > MaxSources {
		return nil, fmt.Errorf("the number of sources is %d; it must be from 1 to %d", n, MaxSources)
	}
	m, sum := min(n, 32), make([]float64, len(t.x))
	var mean float64
	for i, v := range t.x {
		mean += v / float64(len(t.x))
		for k := range m {
			sum[(i+k*len(t.x)/m)%len(t.x)] += v
		}
	}
	for i, v := range sum {
		sum[i] = max(0, float64(n)*mean+math.Sqrt(float64(n)/float64(m))*(v-float64(m)*mean))
	}
	return &Traffic{sum, float64(n) * t.margin}, nil
}

// Fit returns how many independent copies of t a link of the given rate
// carries within the target, by the recommendation. It may be 0.
func (t *Traffic) Fit(rate float64, target queue.Target) (int, error) {
	low, high := 0, MaxSources+1
	for high-low > 1 {
		n := min((low+high)/2, 2*low+1)
		copies, err := t.Sources(n)
		if err != nil {
			return 0, err
		}
		r, err := copies.Rate(target)
		if err != nil {
			return 0, err
		}
		if r.Rate <= rate {
			low = n
		} else {
			high = n
		}
	}
	return low, nil
}
