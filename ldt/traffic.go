// Package ldt estimates effective bandwidths by large deviations theory.
//
// For traffic with the logarithmic scaled cumulant generating function (LSCGF)
// Λ(θ), a queue served at rate C overflows a buffer b with probability about
// exp(-δ(C)·b), where δ(C) solves Λ(δ) = C·δ. The least rate for an overflow
// probability Γ is therefore the effective bandwidth Λ(θ)/θ at θ = -ln Γ / b.
//
// [Prepare] a series once, then take an [Estimator] of Λ from it by
// [Traffic.BatchMeans] or [Traffic.Regenerative]. Long-range dependent traffic
// has no finite Λ; [Traffic.Chernoff], [Traffic.Gaussian] and [Norros] work on
// finite time scales instead.
//
// Volumes are in the series' unit, rates in volume per slot and θ in 1/volume.
// Every formula here is about overflow, so a target's criterion is not read.
package ldt

import (
	"errors"
	"fmt"
	"math"
	"sync"
)

const (
	// minSlots is the shortest series that Prepare accepts.
	minSlots = 16
	// maxVolume keeps the fourth powers of sums of volumes finite.
	maxVolume = 1e50
	// grain is the spacing of the stored running sums, in slots.
	grain = 8
	// chunk is how many sums are handled at a time.
	chunk = 2048
)

// Traffic is a series prepared for any number of estimates and targets. It is
// safe for concurrent use, and takes about one byte a slot beyond the series.
type Traffic struct {
	volumes []float64
	moments
	running []float64 // running[i] is the excess over the mean of the first i·grain slots

	doublings func() []*sample // batches of 1, 2, 4, ... slots
	scales    []timeScale
}

// moments describes a set of volumes.
type moments struct{ mean, deviation, least, peak float64 }

// Prepare checks and summarises the volumes of consecutive slots. It keeps the
// slice, which must not change while the result is in use.
func Prepare(volumes []float64) (*Traffic, error) {
	if len(volumes) < minSlots {
		return nil, fmt.Errorf("an effective bandwidth needs at least %d slots, not %d; use a longer trace or shorter slots", minSlots, len(volumes))
	}
	m, err := describe(volumes, "slot")
	if err != nil {
		return nil, err
	}
	t := &Traffic{volumes: volumes, moments: m, running: make([]float64, len(volumes)/grain+1)}
	for i := 1; i < len(t.running); i++ {
		t.running[i] = t.running[i-1] + excess(volumes[(i-1)*grain:i*grain], m.mean)
	}
	t.doublings = sync.OnceValue(t.doublingBatches)
	t.scales = t.timeScales()
	return t, nil
}

// describe returns the moments of volumes, each of which is that of one item.
func describe(volumes []float64, item string) (moments, error) {
	least, peak, sum := volumes[0], volumes[0], 0.0
	for i, v := range volumes {
		if !(math.Abs(v) <= maxVolume) {
			return moments{}, fmt.Errorf("%s %d has the volume %g; volumes must be numbers within ±%g", item, i+1, v, maxVolume)
		}
		if v < least {
			least = v
		}
		if v > peak {
			peak = v
		}
		sum += v
	}
	mean := min(max(sum/float64(len(volumes)), least), peak)
	if mean <= 0 {
		return moments{}, errors.New("the mean volume is not positive, so there is no traffic to size a link for")
	}
	squares := 0.0
	for _, v := range volumes {
		squares += (v - mean) * (v - mean)
	}
	return moments{mean, math.Sqrt(squares / float64(len(volumes))), least, peak}, nil
}

// resolution is the excess below which a histogram's cells stop getting finer.
func (m moments) resolution() float64 {
	return max(m.deviation/4, (m.peak-m.least)*1e-6, 1e-300)
}

// excess returns how far the volumes together exceed the rate.
func excess(volumes []float64, rate float64) float64 {
	sum := 0.0
	for _, v := range volumes {
		sum += v - rate
	}
	return sum
}

// windows passes the excess of each window of the given length, one window
// every stride slots, to use. It passes them in chunks that use may overwrite.
func (t *Traffic) windows(slots, stride int, use func(excesses []float64)) {
	count := (len(t.volumes)-slots)/stride + 1
	buffer := make([]float64, min(count, chunk))
	for first := 0; first < count; first += chunk {
		part := buffer[:min(chunk, count-first)]
		if slots%grain == 0 && stride%grain == 0 {
			for i := range part {
				start := (first + i) * (stride / grain)
				part[i] = t.running[start+slots/grain] - t.running[start]
			}
		} else {
			for i := range part {
				start := (first + i) * stride
				part[i] = excess(t.volumes[start:start+slots], t.mean)
			}
		}
		use(part)
	}
}
