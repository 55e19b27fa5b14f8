package models

import (
	"iter"
	"math"
	"math/rand/v2"
)

// A timeline is a trace being drawn. What runs past its end goes on at its
// start, so that it begins in steady state.
type timeline struct {
	picker
	x []float64
}

// drawn makes a source of a function that fills a timeline.
func drawn(fill func(timeline)) source {
	return func(seed uint64) ([]float64, error) {
		t := timeline{picker{rand.New(rand.NewPCG(seed, 3))}, make([]float64, Slots)}
		fill(t)
		return t.x, nil
	}
}

// send adds a transfer that starts at a time in slots and runs at a constant rate.
func (t timeline) send(start, volume, rate float64) {
	slot := int(start)
	room := rate * (float64(slot+1) - start)
	for ; volume > 0; slot++ {
		sent := min(volume, room)
		t.x[slot%Slots] += sent
		volume -= sent
		room = rate
	}
}

// addSmooth adds traffic of mean 1 with independent normal noise.
func (t timeline) addSmooth(deviation float64) {
	for i := range t.x {
		t.x[i] += max(0, 1+deviation*t.NormFloat64())
	}
}

// addPackets adds traffic of mean 1 in Poisson packets, so many a slot.
func (t timeline) addPackets(perSlot float64) {
	for i := range t.x {
		t.x[i] += poisson(i, perSlot, t.Rand) / perSlot
	}
}

// limit passes what has been sent through a line that loses nothing.
func (t timeline) limit(lineRate float64) {
	var backlog float64
	for i, v := range t.x {
		t.x[i] = min(backlog+v, lineRate)
		backlog = max(0, backlog+v-lineRate)
	}
}

// atRandom yields the times of a Poisson process.
func (t timeline) atRandom(meanGap float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		at := meanGap * t.ExpFloat64()
		for at < Slots && yield(at) {
			at += meanGap * t.ExpFloat64()
		}
	}
}

// every yields the times of a timer with a random phase.
func (t timeline) every(period float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		at := period * t.Float64()
		for at < Slots && yield(at) {
			at += period
		}
	}
}

// ticks yields the times of a timer with about the given period. It keeps its
// beat when traces are laid end to end, so the joins add no close pair of ticks.
func (t timeline) ticks(period float64) iter.Seq[float64] {
	count := math.Round(Slots / period)
	return func(yield func(float64) bool) {
		for i := 0.0; i < count && yield(i*Slots/count); {
			i++
		}
	}
}

// geometric is a count from 1 up, with about the given mean.
func (t timeline) geometric(mean float64) int { return int(math.Ceil(mean * t.ExpFloat64())) }
