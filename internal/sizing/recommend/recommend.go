// Package recommend turns a trace into a rate that can be ordered: an upper
// confidence bound on the least rate that meets a target in the long run.
//
// Volumes are in the series' unit and rates in that unit per slot. The method
// is described in docs/methods/recommendation.md.
package recommend

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/selfsim"
)

// Options tunes Prepare. The zero value works.
type Options struct {
	Confidence float64       // between 0 and 1; 0 means 0.95
	Slot       time.Duration // if known, it helps to tell a daily cycle from a fast one

	// Changes returns what selfsim.Stationarity finds in the series, for callers
	// that need the findings too. If it is nil, Prepare looks for itself.
	Changes func() []selfsim.Change
}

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

	// Unresolved says that bursts which only just overfill the buffer set the rate,
	// and that they last so few slots that shorter ones may show them to be faster.
	Unresolved bool

	Busy *Period // the period that was sized for; nil if the traffic is steady
}

// Traffic is a series prepared to answer many questions. It is safe for concurrent use.
type Traffic struct {
	x          []float64
	traceSlots int       // the length of the trace that x is, or was made from
	parts      []*steady // the busy stretches, or x as a whole
	margins    *margins
}

// Prepare studies x, which it keeps and does not modify.
func Prepare(x []float64, opt Options) (*Traffic, error) {
	confidence := cmp.Or(opt.Confidence, usualConfidence)
	if !(confidence > 0 && confidence < 1) {
		return nil, fmt.Errorf("the confidence is %v; it must lie between 0 and 1", confidence)
	}
	if err := checkVolumes(x); err != nil {
		return nil, err
	}
	var changes []selfsim.Change
	if opt.Changes != nil {
		changes = opt.Changes()
	} else {
		changes, _ = selfsim.Stationarity(x) // a series too short to test counts as steady
	}
	constants := Fitted()
	t := &Traffic{x: x, traceSlots: len(x), margins: marginsAt(confidence, constants)}
	for _, s := range busyStretches(x, changes, opt.Slot) {
		t.parts = append(t.parts, newSteady(s.x, constants.Sampling, &s.period))
	}
	if t.parts == nil {
		t.parts = []*steady{newSteady(x, constants.Sampling, nil)}
	}
	return t, nil
}

// maxVolume leaves room to add up any series for any number of sources.
const maxVolume = 1e250

func checkVolumes(x []float64) error {
	if len(x) == 0 {
		return errors.New("the series has no slots to size a link for")
	}
	for i, v := range x {
		if !(v >= 0 && v <= maxVolume) {
			return fmt.Errorf("slot %d holds %v; sizing needs volumes from 0 to %v", i, v, maxVolume)
		}
	}
	return nil
}

// Rate returns the recommended rate for one target. It never falls as the
// ratio or the buffer shrinks, or as the confidence rises.
func (t *Traffic) Rate(target queue.Target) (Recommendation, error) {
	own, err := parallel.Try(len(t.parts), func(i int) (needs, error) { return t.parts[i].replay(target, t.margins.Sampling) })
	if err != nil {
		return Recommendation{}, err
	}
	traceNeed, err := t.traceNeed(own[0], target)
	if err != nil {
		return Recommendation{}, err
	}
	all := make([]Recommendation, len(t.parts))
	for i, part := range t.parts {
		all[i] = part.recommend(traceNeed, own[i], target, float64(t.traceSlots), t.margins)
	}
	return slices.MaxFunc(all, func(a, b Recommendation) int { return cmp.Compare(a.Rate, b.Rate) }), nil
}

// traceNeed replays the whole trace, unless its first part is all of it.
func (t *Traffic) traceNeed(ofFirst needs, target queue.Target) (float64, error) {
	if first := t.parts[0].x; len(first) == len(t.x) && &first[0] == &t.x[0] {
		return ofFirst.whole, nil
	}
	return queue.LeastRate(t.x, target)
}

// ErrNoBuffer means that the rate is too close to the traffic's mean for any
// buffer to be recommended, though the trace itself may fit one.
var ErrNoBuffer = errors.New("the long-run mean may be above this rate, so no buffer is safe; choose a faster link or capture for longer")

// Buffer returns the least buffer volume for which the recommended rate is at
// most rate. Call Rate with that buffer to learn whether it is extrapolated.
func (t *Traffic) Buffer(rate, ratio float64, c queue.Criterion) (float64, error) {
	volume, err := queue.LeastBuffer(t.x, rate, ratio, c)
	for i := 0; i < len(t.parts) && err == nil; i++ {
		var own float64
		own, err = t.parts[i].buffer(rate, ratio, c, t.margins)
		volume = max(volume, own)
	}
	if errors.Is(err, queue.ErrUnstable) {
		return 0, ErrNoBuffer
	}
	return volume, err
}
