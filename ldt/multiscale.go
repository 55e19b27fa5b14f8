package ldt

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/warning"
)

// minWindows is how many times the longest time scale fits into the trace.
const minWindows = 4

// A Bound is the rate that the most demanding time scale needs.
type Bound struct {
	Rate float64 // in volume per slot
	// CriticalSlots is that time scale: the length of the bursts most likely to
	// fill the buffer. It is 0 if no scale needs more than the mean rate.
	CriticalSlots float64
	Warnings      []warning.Warning
}

// A timeScale holds the overlapping windows of one length, gathered on first use.
type timeScale struct {
	slots   int
	windows func() *sample
}

// timeScales returns the lengths 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, and from there
// four to each doubling.
func (t *Traffic) timeScales() []timeScale {
	var scales []timeScale
	for slots, step := 1, 1; slots*minWindows <= len(t.volumes); slots += step {
		scales = append(scales, timeScale{slots, sync.OnceValue(t.gatherer(slots))})
		if slots == 4*step && step < grain || slots == 8*step {
			step *= 2
		}
	}
	return scales
}

// gatherer returns a function that gathers the windows of a length. They start
// about an eighth of a window apart, or as near to that as is cheap.
func (t *Traffic) gatherer(slots int) func() *sample {
	stride := max(slots/2, 1)
	if slots%grain == 0 {
		stride = max(slots/8/grain, 1) * grain
	}
	return func() *sample {
		if slots == 1 {
			return t.doublings()[0]
		}
		h := histogram{resolution: t.resolution()}
		t.windows(slots, stride, func(excesses []float64) { h.addEqual(excesses, float64(slots)) })
		return newSample(h.atoms(), nil)
	}
}

// Chernoff returns the multi-scale Chernoff rate
//
//	C = max over t of min over s of [(ln E exp(s·A) - ln Γ)/s - b] / t,
//
// where A is the volume in t slots. It needs neither a limit Λ nor a model, but
// it knows no burst larger than the trace's own.
func (t *Traffic) Chernoff(target queue.Target) (Bound, error) {
	if err := checkTarget(target); err != nil {
		return Bound{}, err
	}
	b := t.worstScale(target.Buffer, t.peak-t.mean, func(s *sample) float64 { return s.chernoff(target.Ratio) })
	if b.Warnings != nil || b.CriticalSlots == 0 {
		return b, nil
	}
	if windows := float64(len(t.volumes)) / b.CriticalSlots; windows*target.Ratio < 1 {
		b.Warnings = append(b.Warnings, warning.New(warning.FewEffectiveSamples,
			"The trace holds only %.0f windows of the critical length, so its worst burst sets the rate. %s",
			windows, remedy(1/(windows*target.Ratio))))
	}
	return b, nil
}

// Gaussian returns the Chernoff rate of Gaussian traffic with the trace's own
// deviation σ(t) of the volume in t slots: C = μ + max (√(-2 ln Γ)·σ(t) - b)/t.
// It suits the sum of many sources, and is too low for skewed traffic.
func (t *Traffic) Gaussian(target queue.Target) (Bound, error) {
	if err := checkTarget(target); err != nil {
		return Bound{}, err
	}
	kappa := math.Sqrt(-2 * math.Log(target.Ratio))
	return t.worstScale(target.Buffer, kappa*t.deviation, func(s *sample) float64 {
		return kappa * math.Sqrt(s.squares/s.total.count)
	}), nil
}

// worstScale returns the least rate at which, on every scale, the link and the
// buffer absorb the burst: an excess of at most steepest a slot.
func (t *Traffic) worstScale(buffer queue.Buffer, steepest float64, burst func(*sample) float64) Bound {
	b := Bound{Rate: t.mean}
	// The short scales cost the most to gather, and the long ones often rule them out.
	for _, scale := range slices.Backward(t.scales) {
		slots := float64(scale.slots)
		need := func(excess float64) float64 { return t.mean + (excess-buffer.At(t.mean))/(slots+buffer.Slots) }
		if need(steepest*slots) <= b.Rate {
			break
		}
		if rate := need(burst(scale.windows())); rate > b.Rate {
			b = Bound{Rate: rate, CriticalSlots: slots}
		}
	}
	const fewWindows = 16
	longest := b.CriticalSlots
	if longest == 0 && t.deviation > 0 {
		b.Warnings = append(b.Warnings, warning.New(warning.ShortTrace,
			"No burst in this trace fills the buffer even at the mean rate, so the rate is a lower limit. Try a longer trace."))
	} else if windows := float64(len(t.volumes)) / longest; windows < fewWindows {
		b.Warnings = append(b.Warnings, warning.New(warning.ShortTrace,
			"The bursts that fill the buffer last %s of the trace, so longer ones may need more. %s",
			percent(1/windows), remedy(10*fewWindows/windows)))
	}
	return b
}

// chernoff returns min over s of (ln mean exp(s·excess) - ln ratio)/s. At the
// minimum, the tilted sample's relative entropy is -ln ratio.
func (s *sample) chernoff(ratio float64) float64 {
	top := s.top()
	if top.count >= ratio*s.total.count || len(s.atoms) == 1 {
		return top.excess
	}
	// tilt returns ln mean exp(θ·(excess - top)) and the relative entropy.
	tilt := func(theta float64) (logMean, entropy float64) {
		var sum, moment float64
		for _, a := range s.atoms {
			exponent := theta * (a.excess - top.excess)
			w := a.count * math.Exp(exponent)
			sum += w
			moment += w * exponent
		}
		logMean = math.Log(sum / s.total.count)
		return logMean, moment/sum - logMean
	}
	rarity := -math.Log(ratio)
	start := math.Sqrt(2*rarity) / s.extent() // no entropy exceeds (θ·extent)²/2
	theta := firstCrossing(func(theta float64) float64 {
		_, entropy := tilt(theta)
		return entropy - rarity
	}, start, start*1e12)
	if math.IsInf(theta, 1) {
		return top.excess
	}
	logMean, _ := tilt(theta)
	return top.excess + (logMean+rarity)/theta
}

// Norros returns the rate of [Traffic.Gaussian] for fractional Gaussian noise,
// σ(t) = sigma·t^hurst, in continuous time. The mean and the standard deviation
// sigma are those of one slot's volume.
func Norros(mean, sigma, hurst float64, target queue.Target) (Bound, error) {
	if err := checkTarget(target); err != nil {
		return Bound{}, err
	}
	switch {
	case !(mean > 0 && mean <= maxVolume && sigma >= 0 && sigma <= maxVolume):
		return Bound{}, fmt.Errorf("the Norros formula needs a positive mean and a finite deviation, not %g and %g", mean, sigma)
	case !(hurst > 0 && hurst < 1):
		return Bound{}, fmt.Errorf("the Norros formula needs a Hurst parameter between 0 and 1, not %.3g", hurst)
	case sigma == 0:
		return Bound{Rate: mean}, nil
	}
	// The margin m = C - mean solves m^H·b^(1-H) = √(-2 ln Γ)·sigma·H^H·(1-H)^(1-H).
	need := math.Log(-2*math.Log(target.Ratio))/2 + math.Log(sigma) + hurst*math.Log(hurst) + (1-hurst)*math.Log(1-hurst)
	shortfall := func(margin float64) float64 {
		return hurst*math.Log(margin) + (1-hurst)*math.Log(target.Buffer.At(mean+margin)) - need
	}
	const least, most = 1e-100, 1e100
	if !(shortfall(most) > 0) {
		return Bound{}, fmt.Errorf("the Norros formula has no finite rate for a buffer of %g; give a larger one", target.Buffer.At(mean))
	}
	margin := crossing(shortfall, least, most)
	b := Bound{Rate: mean + margin, CriticalSlots: hurst / (1 - hurst) * target.Buffer.At(mean+margin) / margin}
	if b.CriticalSlots < 1 {
		b.Warnings = append(b.Warnings, warning.New(warning.CoarseSlot,
			"The bursts that fill the buffer are shorter than a slot, where the Norros formula is a guess. Use shorter slots."))
	}
	return b, nil
}
