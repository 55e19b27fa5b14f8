package synth

import (
	"cmp"
	"fmt"
	"math"
)

const maxSources = 1_000_000

// MarkovOnOff is the sum of independent two-state Markov sources, started in
// steady state. Its mean is Sources·Peak·TurnOn/(TurnOn+TurnOff) per slot.
type MarkovOnOff struct {
	TurnOn  float64 // the probability that a silent source is on in the next slot
	TurnOff float64 // the probability that an active source is off in the next slot
	Peak    float64 // what an active source sends in a slot; 0 means 1
	Sources int     // 0 means 1
}

// Generate returns the volumes of n slots.
func (m MarkovOnOff) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns slot volumes without end.
func (m MarkovOnOff) Stream(seed uint64) (Stream, error) {
	for _, p := range []float64{m.TurnOn, m.TurnOff} {
		if !(p > 0 && p <= 1) {
			return nil, fmt.Errorf("the probabilities of turning on and off must be above 0 and at most 1, not %g", p)
		}
	}
	return superpose(geometricPeriod(m.TurnOff), geometricPeriod(m.TurnOn), m.Peak, m.Sources, seed)
}

// ParetoOnOff is the sum of independent fluid sources whose on and off periods
// have Pareto lengths, started in steady state. Its mean is
// Sources·Peak·MeanOn/(MeanOn+MeanOff) per slot. With the smaller of the two
// tail indices below 2 it is long-range dependent, with H = (3-alpha)/2.
type ParetoOnOff struct {
	Alpha           float64 // the tail index of on periods, above 1
	OffAlpha        float64 // that of off periods; 0 means Alpha
	MeanOn, MeanOff float64 // in slots
	Peak            float64 // what a source sends in a whole slot; 0 means 1
	Sources         int     // 0 means 1
}

// Generate returns the volumes of n slots.
func (m ParetoOnOff) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns slot volumes without end.
func (m ParetoOnOff) Stream(seed uint64) (Stream, error) {
	offAlpha := cmp.Or(m.OffAlpha, m.Alpha)
	err := cmp.Or(above("alpha", m.Alpha, 1.001), above("the alpha of off periods", offAlpha, 1.001),
		above("the mean on period", m.MeanOn, 1e-3), above("the mean off period", m.MeanOff, 1e-3))
	if err != nil {
		return nil, err
	}
	return superpose(paretoPeriod(m.Alpha, m.MeanOn), paretoPeriod(offAlpha, m.MeanOff), m.Peak, m.Sources, seed)
}

// A period is the law of the time that a source stays on, or off.
type period struct {
	mean  float64
	whole func(generator) float64
	rest  func(generator) float64 // what is left of the period in progress at a random instant
}

func geometricPeriod(leave float64) period {
	rate := -math.Log1p(-leave)
	draw := func(g generator) float64 { return 1 + math.Floor(g.ExpFloat64()/rate) }
	return period{mean: 1 / leave, whole: draw, rest: draw}
}

func paretoPeriod(alpha, mean float64) period {
	least := mean * (alpha - 1) / alpha
	return period{
		mean:  mean,
		whole: func(g generator) float64 { return least * math.Exp(g.ExpFloat64()/alpha) },
		rest: func(g generator) float64 {
			u := g.uniform()
			if u > 1/alpha {
				return (1 - u) * mean
			}
			return least * math.Pow(alpha*u, -1/(alpha-1))
		},
	}
}

// superpose runs alternating renewal sources and integrates their sum over each slot.
func superpose(on, off period, peak float64, sources int, seed uint64) (Stream, error) {
	peak, sources = cmp.Or(peak, 1), cmp.Or(sources, 1)
	if sources < 1 || sources > maxSources {
		return nil, fmt.Errorf("the number of sources must be from 1 to %d, not %d", maxSources, sources)
	}
	if err := positive("the peak", peak); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	var starts, stops agenda // of the silent and of the active sources
	for range sources {
		if g.uniform() <= 1/(1+off.mean/on.mean) {
			stops.add(on.rest(g))
		} else {
			starts.add(off.rest(g))
		}
	}
	end := 0.0
	return func() float64 {
		end++
		busy := float64(len(stops))
		for min(starts.first(), stops.first()) < end {
			if starts.first() < stops.first() {
				t := starts.take()
				busy += end - t
				stops.add(t + on.whole(g))
			} else {
				t := stops.take()
				busy -= end - t
				starts.add(t + off.whole(g))
			}
		}
		return peak * max(0, busy)
	}, nil
}
