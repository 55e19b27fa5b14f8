package recommend

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A profile is what steady traffic shows of itself, whatever the question.
type profile struct {
	slots         float64
	mean, peak    float64
	meanDeviation float64 // the standard deviation of the mean rate of a stretch, less what a timer causes
	scales        []scale // from one slot up to a section; none for constant traffic

	// oneSource says that the bursts which stand out most are on one timer or one
	// line. They meet in no window, and line up in no other way.
	oneSource bool
}

// rounding is the largest volume, as a share of the range, that counts as none.
const rounding = 1e-9

func newProfile(x []float64, c Sampling) profile {
	lowest := floats.Min(x)
	p := profile{slots: float64(len(x)), peak: floats.Max(x)}
	p.mean = min(max(mean(x), lowest), p.peak)
	unit := p.peak - lowest
	if unit <= rounding*p.peak {
		return p
	}
	p.scales = scalesOf(x, p.mean, unit, max(1, len(x)/c.Sections), func(s sweep) scale {
		return measure(s, p.slots, c).times(unit)
	})
	p.markPeriodic(c)
	p.inheritFirmLimits(false)
	p.oneSource = p.burstiest().isFirm()
	if p.oneSource {
		p.inheritFirmLimits(true)
	}
	p.meanDeviation = p.rateDeviation(c.Stretches) * math.Sqrt(1-p.onATimer())
	return p
}

// perRoot is the same at every width if slots are independent. Memory makes it
// grow with the width, and only a beat makes it fall far.
func (s scale) perRoot() float64 { return s.deviation / math.Sqrt(s.width) }

func (p *profile) burstiest() scale {
	return slices.MaxFunc(p.scales, func(a, b scale) int { return cmp.Compare(a.perRoot(), b.perRoot()) })
}

// markPeriodic marks the scales whose variance the widest windows have not kept.
func (p *profile) markPeriodic(c Sampling) {
	last := len(p.scales) - 1
	widest := (p.scales[last].perRoot() + p.scales[max(0, last-2)].perRoot()) / 2
	var highest float64
	for i, s := range slices.Backward(p.scales) {
		highest = max(highest, s.perRoot())
		if s.large > 0 {
			kept := widest / highest
			p.scales[i].periodic = max(0, 1-kept*kept/c.PeriodicBelow)
		}
	}
}

// inheritFirmLimits uses that bursts which keep apart over a wide window also do within it.
// firm says whether they keep apart beyond the widest.
func (p *profile) inheritFirmLimits(firm bool) {
	for _, s := range slices.Backward(p.scales) {
		if s.limit != nil {
			firm = firm || s.limit.firm
			s.limit.firm = firm
		}
	}
}

// onATimer is how periodic the traffic is where its bursts have a firm limit.
// Such bursts make stretches differ, but leave the mean in no doubt.
func (p *profile) onATimer() float64 {
	var periodic float64
	for _, s := range p.scales {
		if s.isFirm() {
			periodic = max(periodic, s.periodic)
		}
	}
	return periodic
}

// rateDeviation returns the standard deviation of the mean rate of one of so many parts of the trace.
func (p *profile) rateDeviation(parts int) float64 {
	for _, s := range slices.Backward(p.scales) {
		if s.width <= max(1, p.slots/float64(parts)) {
			return s.deviation / s.width
		}
	}
	return 0
}

func mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }
