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
	meanDeviation float64 // the standard deviation of the mean rate of a section
	wander        float64 // of the peaks, as a share of the large ones, averaged over the widths
	scales        []scale // from one slot up to a section; none for constant traffic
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
	p.scales = scalesOf(x, p.mean, unit, c.Sections, func(s sweep) scale {
		return measure(s, p.slots, c).times(unit)
	})
	for i := range p.scales {
		p.scales[i].half = &p.scales[p.widestUpTo(p.scales[i].width/2)]
	}
	p.meanDeviation = sectionDeviation(x, p.mean, unit, c.Sections)
	p.wander = p.meanWander(c)
	p.inheritFirmLimits(false)
	if p.burstiest().limit.firm {
		// Its bursts are on one timer or one line: they meet in no window, and line up in no other way.
		p.inheritFirmLimits(true)
	} else {
		p.markPeriodic(c)
	}
	return p
}

// meanWander starts from a width that does not depend on the slot.
func (p *profile) meanWander(c Sampling) float64 {
	scales := p.scales[p.widestUpTo(p.slots/float64(c.Stretches*c.Sections)):]
	var sum float64
	for _, s := range scales {
		if s.large > 0 {
			sum += s.wander / s.large
		}
	}
	return sum / float64(len(scales))
}

// widestUpTo returns the index of the widest scale that has peaks and is within a width, or 0 if there is none.
func (p *profile) widestUpTo(width float64) int {
	for i, s := range slices.Backward(p.scales) {
		if s.width <= width && s.large > 0 {
			return i
		}
	}
	return 0
}

// sectionDeviation returns the standard deviation of the mean rate of a section.
// It averages three widths, since one may be a whole number of periods, and
// scales each as if slots were independent.
func sectionDeviation(x []float64, mean, unit float64, sections int) float64 {
	section := max(1, len(x)/sections)
	widths := []int{section, max(1, section*5/6), max(1, section*2/3)}
	var sum float64
	for _, width := range widths {
		_, variance := newSweep(x, float64(width), 1, mean, unit).peaks(1)
		sum += math.Sqrt(variance / float64(width) / float64(section))
	}
	return unit * sum / float64(len(widths))
}

// perRoot is the same at every width if slots are independent. Memory makes it
// grow with the width, and only a beat makes it fall far.
func (s scale) perRoot() float64 { return s.deviation / math.Sqrt(s.width) }

func (p *profile) burstiest() scale {
	return slices.MaxFunc(p.scales, func(a, b scale) int { return cmp.Compare(a.perRoot(), b.perRoot()) })
}

// markPeriodic marks the scales whose variance the sections have not kept.
func (p *profile) markPeriodic(c Sampling) {
	section := max(1, math.Floor(p.slots/float64(c.Sections)))
	ofSection, highest := p.meanDeviation*math.Sqrt(section), 0.0
	for i, s := range slices.Backward(p.scales) {
		highest = max(highest, s.perRoot())
		if s.large > 0 {
			kept := ofSection / highest
			p.scales[i].periodic = max(0, 1-kept*kept/c.PeriodicBelow)
		}
	}
}

// inheritFirmLimits uses that bursts which keep apart over a wide window also do within it.
// firm says whether they keep apart beyond the widest.
func (p *profile) inheritFirmLimits(firm bool) {
	for i, s := range slices.Backward(p.scales) {
		firm = firm || s.limit.firm
		p.scales[i].limit.firm = firm && s.limit.degree > 0
	}
}

func mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }
