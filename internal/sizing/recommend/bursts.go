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
	allowed *= math.Exp(-m.Caution)

	step := m.StepScale * math.Pow(s.wander*math.Exp(s.skew), m.StepPower)
	chance := math.Hypot(m.PeakErrors*s.wander, p.meanMargin(m)*s.width/s.large)
	if !p.oneSource {
		chance += m.PhaseErrors * s.periodic * s.deviation / s.large
	}
	size := chance + sizeAt(allowed/s.count, step, m.Curve*s.spread*s.skew)
	if s.limit == nil {
		return size * s.large
	}
	return min(size, s.sizeAtLimit(allowed, m)) * s.large
}

// sizeAtLimit carries on only the small differences between the peaks at a limit,
// unless two such bursts may meet more often than the target allows.
func (s *scale) sizeAtLimit(allowed float64, m *margins) float64 {
	step := s.spread / 2 // the 16th peak is about e² times as common as the large ones
	single := sizeAt(allowed/s.count, step, 0) + m.score*s.spread
	if s.limit.firm {
		return single
	}
	return max(single, m.PairSize-allowed/s.limit.pairs)
}

// sizeAt returns the size beyond which peaks of mean size 1 lose the allowed
// volume each, on average. They get e times rarer with every step, so
//
//	allowed = step·exp(-steps),  size = 1 - step + step·steps.
//
// With a curve each step is exp(curve) times the last.
func sizeAt(allowed, step, curve float64) float64 {
	if allowed >= step { // every peak loses some
		return 1 - allowed
	}
	steps := math.Log(step / allowed)
	if curve > 0 {
		steps = math.Expm1(curve*steps) / curve
	}
	return 1 - step + step*steps
}

// meanMargin is how far the long-run mean may lie above the trace's.
func (p *profile) meanMargin(m *margins) float64 { return m.MeanErrors * p.meanDeviation }

// replayMargin is the share by which the long-run need may exceed replay's, both
// taken above the mean. It is set by the wander of windows that are short against
// a stretch, so that it does not depend on the slot.
func (p *profile) replayMargin(m *margins) float64 {
	const octaves = 2 // on either side, for a steadier figure
	middle := max(1, p.slots/float64(m.Stretches*m.Sections))
	var sum, count float64
	for _, s := range p.scales {
		if math.Abs(math.Log2(s.width/middle)) <= octaves {
			sum += min(s.wander, s.spread)
			count++
		}
	}
	return m.PeakErrors * sum / max(1, count)
}

// ceiling is the rate that no slot is expected ever to exceed: the line rate, if
// the trace shows one.
func (p *profile) ceiling() float64 {
	if p.scales == nil {
		return p.peak
	}
	if s := p.scales[0]; s.isFirm() {
		return p.peak + s.spread*s.large
	}
	return math.Inf(1)
}
