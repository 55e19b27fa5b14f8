package recommend

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A limit is a burst size or a line rate that many peaks reach and none passes.
// The zero value is none.
type limit struct {
	// degree is how clearly the peaks show it, from 0 to 1. A plain yes or no would
	// let a small change in the trace, or in its slot, move the rate by half.
	degree float64
	pairs  float64 // windows in which two such bursts would meet, if they came at random
	// firm says that a timer or a shared line keeps them apart: they are evenly
	// spaced, or some would have met in a trace this long and none did.
	firm bool
}

// inFull reports whether the peaks leave no doubt of it.
func (l limit) inFull() bool { return l.degree == 1 }

// meetingsToShow is -ln 0.05: if so many are due, it is 95% sure that one is seen.
const meetingsToShow = 3

// limitOf judges whether the peaks of a scale, which has so many windows, pile up at one size.
func limitOf(s sweep, peaks scale, windows float64, c Sampling) limit {
	near := 1 - c.NearTop
	alike := ramp(peaks.spread, 1.5*near, 0.5*near)
	if alike == 0 {
		return limit{}
	}
	// Any traffic has many peaks near its top. At a limit they are also much of its variance.
	top := s.above(c.NearTop * peaks.large)
	deviations := peaks.large / peaks.deviation
	ofVariance := top.share * deviations * deviations
	piled := ramp(ofVariance, c.PileShare/2, c.PileShare)

	// One timer sends its bursts evenly and in full. Several would leave short gaps, or smaller bursts between those that meet.
	all := peaks.bursts.count
	timed := all >= float64(c.Sections) && top.count >= c.NearTop*all && s.evenlySpaced(c.burstLevel()*peaks.large, all)
	clipped := s.width == 1 && peaks.spread <= rounding && isClipped(s.blocks)
	if timed || clipped {
		piled = 1
	}
	found := limit{degree: alike * piled, pairs: top.share * top.share * windows}
	found.firm = found.inFull() && (timed || top.meetings() >= meetingsToShow)
	return found
}

// ramp rises in a straight line from 0 at none to 1 at full.
func ramp(v, none, full float64) float64 { return min(1, max(0, (v-none)/(full-none))) }

// isClipped reports whether more slots hold the highest value than the next
// lower one. Counts of packets or sources thin out towards their top instead.
func isClipped(x []float64) bool {
	top, next := floats.Max(x), math.Inf(-1)
	var atTop, atNext int
	for _, v := range x {
		switch {
		case v == top:
			atTop++
		case v == next:
			atNext++
		case v > next:
			next, atNext = v, 1
		}
	}
	return atTop > atNext
}
