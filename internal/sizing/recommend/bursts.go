package recommend

import (
	"math"

	"github.com/trafficstat/trafficstat/queue"
)

// burst returns the volume, above that of an average window, that the link and
// its buffer must be able to take within windows of this width.
func (s *scale) burst(p *profile, ratio float64, c queue.Criterion, m *margins) float64 {
	if s.large == 0 {
		return 0
	}
	// allowed is what the target lets all such bursts lose over the trace, in large peaks.
	allowed := ratio * p.slots * p.mean / s.large
	if c == queue.Overflow {
		allowed = ratio * p.slots * m.OverflowCost / s.width
	}
	size := s.sizeBySteps(allowed, p.meanMargin(m), m)
	if s.limit.degree > 0 {
		size += s.limit.degree * (s.sizeAtLimit(allowed, m) - size)
	}
	return s.large * size
}

// sizeBySteps carries the large peak on to the target, and adds the margins for luck.
func (s *scale) sizeBySteps(allowed, meanMargin float64, m *margins) float64 {
	// The more bursts have had the chance to meet, the less is left to surprise.
	step := min(1, m.StepScale*math.Pow(s.half.bursts.meetings(), -m.StepPower))
	forPhases := m.PhaseErrors * s.periodic * s.half.bursts.share
	forLuck := m.PeakErrors*s.half.wander + meanMargin*s.width
	return sizeAt(allowed/s.count, step) + forPhases + forLuck/s.large
}

// sizeAtLimit carries on only the small differences between the peaks at a limit,
// unless two such bursts may meet more often than the target allows.
func (s *scale) sizeAtLimit(allowed float64, m *margins) float64 {
	step := s.spread / 2 // the 16th peak is about e² times as common as the large ones
	single := sizeAt(allowed/s.count, step) + m.score*s.spread
	if s.limit.firm {
		return single
	}
	const pair = 2
	return max(single, pair-allowed/s.limit.pairs)
}

// sizeAt returns the size beyond which peaks of mean size 1 lose the allowed
// volume each, on average. They get e times rarer with every step, so
//
//	allowed = step·exp(-steps),  size = 1 - step + step·steps.
func sizeAt(allowed, step float64) float64 {
	if allowed >= step { // every peak loses some
		return 1 - allowed
	}
	return 1 - step + step*math.Log(step/allowed)
}

// meanMargin is how far the long-run mean may lie above the trace's.
func (p *profile) meanMargin(m *margins) float64 { return m.MeanErrors * p.meanDeviation }

// replayFactor is how many times the busiest quarter's need the long run may need, both taken above the mean.
func (p *profile) replayFactor(m *margins) float64 { return 1 + m.ReplayErrors*p.wander }

// ceiling is the rate that no slot is expected ever to exceed: the line rate, if
// the trace shows one.
func (p *profile) ceiling() float64 {
	if p.scales == nil {
		return p.peak
	}
	if s := p.scales[0]; s.limit.firm && s.limit.inFull() {
		return p.peak + s.spread*s.large
	}
	return math.Inf(1)
}
