package ldt

import (
	"errors"
	"fmt"
	"math"
)

// A Rule says after which slots a cycle ends.
type Rule int

const (
	// Auto takes the first of EverySlot, IdleSlots and Upstream whose cycles
	// test as independent, or else the least dependent of the last two.
	Auto Rule = iota
	// EverySlot makes each slot a cycle, which is right for independent slots.
	EverySlot
	// IdleSlots ends a cycle with each slot of volume zero.
	IdleSlots
	// Upstream feeds the traffic to a queue, and ends a cycle with each slot that
	// leaves it empty. The cycles are those of the queue's input: they are
	// independent only if the input itself starts afresh there, and they cannot
	// show an effective bandwidth above the queue's rate.
	Upstream
)

// String describes the rule in a few words.
func (r Rule) String() string {
	switch r {
	case EverySlot:
		return "every slot"
	case IdleSlots:
		return "idle slots"
	case Upstream:
		return "upstream queue"
	default:
		return "automatic"
	}
}

// A Cut says how a series is cut into cycles. The zero Cut chooses from the data.
type Cut struct {
	Rule Rule
	Rate float64 // of the Upstream queue; 0 chooses it from the data
}

// Cycles are the volumes of consecutive regeneration cycles, and their lengths
// in slots, which need not be whole.
type Cycles struct{ Volumes, Lengths []float64 }

// Regenerative returns the estimator whose Λ(θ) is the root of
// mean exp(θ·X - Λ·τ) = 1 over cycles of volume X and length τ.
func (t *Traffic) Regenerative(cut Cut) (*Estimator, error) {
	cut, s, err := t.chooseCut(cut)
	if err != nil {
		return nil, err
	}
	e := t.estimator(byCycles, func(theta float64) fit {
		f := s.fit(theta)
		f.allowForCorrelation()
		batches := t.bestBatches(theta)
		f.allowForBatches(batches)
		if cut.Rule == Upstream && batches.doubt() > byBatches.tolerance*(t.mean+batches.rate) {
			// Only batches can confirm that a virtual queue found true regenerations.
			f.under = max(f.under, batches.rate+batches.under-f.rate)
			f.over = max(f.over, f.rate-batches.rate+batches.over)
		}
		return f
	})
	e.cut = cut
	return e, nil
}

// Cycles cuts the series into cycles. The unfinished ones at its ends count
// too, since leaving them out could hide the largest burst.
func (t *Traffic) Cycles(cut Cut) (Cycles, error) {
	cut, s, err := t.chooseCut(cut)
	if err != nil {
		return Cycles{}, err
	}
	c := Cycles{make([]float64, 0, int(s.total.count)), make([]float64, 0, int(s.total.count))}
	t.walk(cut, func(volumes []float64, lengths []int) {
		c.Volumes = append(c.Volumes, volumes...)
		for _, length := range lengths {
			c.Lengths = append(c.Lengths, float64(length))
		}
	})
	return c, nil
}

// candidates lists the cuts to try for a request, shortest cycles first.
func (t *Traffic) candidates(cut Cut) ([]Cut, error) {
	headroom := min(3*t.deviation, 0.9*(t.peak-t.mean))
	upstream := []Cut{{Upstream, t.mean + headroom}, {Upstream, t.mean + headroom/3}, {Upstream, t.mean + headroom/12}}
	switch {
	case cut.Rule < Auto || cut.Rule > Upstream:
		return nil, fmt.Errorf("there is no cycle rule %d", int(cut.Rule))
	case cut.Rule != Upstream && cut.Rate != 0:
		return nil, errors.New("a rate for cutting cycles goes with the upstream rule only")
	case cut.Rule == Upstream && cut.Rate == 0:
		return upstream, nil
	case cut.Rule == Upstream && !(cut.Rate > t.mean):
		return nil, fmt.Errorf("an upstream queue of rate %.4g would not keep emptying; give it more than the mean of %.4g a slot", cut.Rate, t.mean)
	case cut.Rule != Auto:
		return []Cut{cut}, nil
	case t.doublings()[0].correlation() == 0:
		return []Cut{{Rule: EverySlot}}, nil
	case t.least == 0:
		return append([]Cut{{Rule: IdleSlots}}, upstream...), nil
	}
	return upstream, nil
}

// chooseCut settles what the request leaves open, and returns the cycles.
func (t *Traffic) chooseCut(request Cut) (Cut, *sample, error) {
	cuts, err := t.candidates(request)
	if err != nil {
		return Cut{}, nil, err
	}
	var best Cut
	var cycles *sample
	least := math.Inf(1)
	for _, cut := range cuts {
		s := t.cycleSample(cut)
		fault := s.correlation()
		if s.total.count < minEffective { // too few to test, so the last resort
			fault = math.MaxFloat64 / s.total.count
		}
		if fault < least {
			best, cycles, least = cut, s, fault
		}
		if fault == 0 {
			break
		}
	}
	if cycles.total.count < 2 {
		return Cut{}, nil, fmt.Errorf("cutting by %v finds no whole cycle in this trace; use another rule or a longer trace", best.Rule)
	}
	return best, cycles, nil
}

func (t *Traffic) cycleSample(cut Cut) *sample {
	if cut.Rule == EverySlot {
		return t.doublings()[0]
	}
	h := histogram{resolution: t.resolution()}
	var d dependence
	t.walk(cut, func(volumes []float64, lengths []int) {
		for i, length := range lengths {
			volumes[i] -= t.mean * float64(length)
			h.add(volumes[i], float64(length), lengthClass(uint64(length)))
		}
		d.add(volumes)
	})
	return newSample(h.atoms(), d)
}

// walk passes the cycles to use, in chunks that use may overwrite.
func (t *Traffic) walk(cut Cut, use func(volumes []float64, lengths []int)) {
	if cut.Rule == EverySlot {
		cut = Cut{Upstream, t.peak}
	}
	var volumes [chunk]float64
	var lengths [chunk]int
	count, length, volume := 0, 0, 0.0
	for i, v := range t.volumes {
		volume += v
		length++
		ends := v == 0
		if cut.Rule == Upstream { // the queue has been busy since the cycle began
			ends = volume <= cut.Rate*float64(length)
		}
		if !ends && i < len(t.volumes)-1 {
			continue
		}
		volumes[count], lengths[count] = volume, length
		count, length, volume = count+1, 0, 0
		if count == chunk {
			use(volumes[:], lengths[:])
			count = 0
		}
	}
	use(volumes[:count], lengths[:count])
}
