package recommend

import (
	"cmp"
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/queue"
)

// steady is traffic whose level does not change.
type steady struct {
	x      []float64
	period *Period // where a trace that is not steady has x
	profile

	// For the sum of several copies, their number and one of them.
	copies float64
	source *steady
}

func newSteady(x []float64, c Sampling, period *Period) *steady {
	return &steady{x: x, period: period, profile: newProfile(x, c)}
}

// needs are the least rates, by replay, of all of the traffic and of its most demanding quarter.
type needs struct{ whole, quarter float64 }

func (s *steady) replay(target queue.Target, c Sampling) (found needs, err error) {
	if found.whole, err = queue.LeastRate(s.x, target); err != nil {
		return found, err
	}
	found.quarter, err = s.mostOfQuarters(c, func(x []float64) (float64, error) { return queue.LeastRate(x, target) })
	return found, err
}

// mostOfQuarters returns the highest of what the quarters need, each on its own.
func (s *steady) mostOfQuarters(c Sampling, need func(x []float64) (float64, error)) (float64, error) {
	parts := min(len(s.x), int(c.few()))
	found, err := parallel.Try(parts, func(i int) (float64, error) {
		return need(s.x[i*len(s.x)/parts : (i+1)*len(s.x)/parts])
	})
	return slices.Max(found), err
}

// recommend explains the bound for s, which is all or part of a trace of so many slots that needs traceNeed.
func (s *steady) recommend(traceNeed float64, own needs, target queue.Target, traceSlots float64, m *margins) Recommendation {
	b := s.bound(own, target, m)
	need := max(traceNeed, own.whole)
	r := Recommendation{Rate: max(need, b.rate), Replay: traceNeed, ForBusyPeriod: need - traceNeed, Unresolved: b.unresolved, Busy: s.period}
	r.ForMean = min(s.levelMargin(m), r.Rate-need)
	r.ForBursts = r.Rate - need - r.ForMean
	if times := s.shortfall(target.Ratio, b.tooWide, m); times > 0 {
		r.Extrapolated, r.SlotsToSettle = true, times*traceSlots
	}
	return r
}

// A bound is a rate, and what the windows that set it lack.
type bound struct {
	rate       float64
	tooWide    float64 // the width of windows too wide for x to show, if they add much
	unresolved bool    // see Recommendation.Unresolved
}

func (s *steady) bound(own needs, target queue.Target, m *margins) (b bound) {
	const much = 1.02
	excess := max(0, own.whole-s.mean, own.quarter-s.mean)
	shown := s.mean + s.levelMargin(m) + excess*s.replayFactor(m)
	var unshown float64
	for _, c := range s.curves(target.Ratio, target.Criterion, m) {
		for w := range c.counted(target.Buffer.Volume) {
			need, isShown := w.rate(target.Buffer), w.width <= max(1, s.slots/float64(m.Sections))
			if isShown && need > shown {
				shown, b.unresolved = need, w.unresolved(target.Buffer.Volume)
			} else if !isShown && need > unshown {
				unshown, b.tooWide = need, w.width
			}
		}
	}
	b.rate = min(max(shown, unshown), s.highest())
	if b.rate <= much*shown {
		b.tooWide = 0
	}
	return b
}

// buffer inverts bound.
func (s *steady) buffer(rate, ratio float64, c queue.Criterion, m *margins) (float64, error) {
	if rate >= s.highest() {
		return 0, nil
	}
	rate *= 1 - 1e-9 // the solver rounds rates up
	excess := (rate - s.mean - s.levelMargin(m)) / s.replayFactor(m)
	if excess <= 0 {
		return 0, queue.ErrUnstable
	}
	leastBuffer := func(x []float64) (float64, error) { return queue.LeastBuffer(x, s.mean+excess, ratio, c) }
	whole, wholeErr := leastBuffer(s.x)
	quarter, quarterErr := s.mostOfQuarters(m.Sampling, leastBuffer)
	volume := max(whole, quarter)
	for _, windows := range s.curves(ratio, c, m) {
		volume = max(volume, windows.buffer(rate))
	}
	return volume, cmp.Or(wholeErr, quarterErr)
}

// A trace shows a target that allows it to lose the volume of shownBursts typical
// bursts. Twice that settles the matter. This decides only a warning.
const shownBursts = 5

// shortfall returns how many times longer x must be to show the target, and to
// hold enough windows of the width tooWide. It is 0 if x is long enough.
func (s *steady) shortfall(ratio, tooWide float64, m *margins) float64 {
	if s.mean == 0 {
		return 0
	}
	// The typical byte arrives in a slot that holds E[x²]/E[x]. As slots shrink
	// that tends to a packet, so the count does not grow with their number.
	var variation float64
	if s.scales != nil {
		variation = s.scales[0].deviation / s.mean
	}
	bursts := ratio * s.slots / (1 + variation*variation)
	times := max(shownBursts/bursts, float64(m.Sections)*tooWide/s.slots)
	if times <= 1 {
		return 0
	}
	return min(2*times, math.MaxFloat32)
}
