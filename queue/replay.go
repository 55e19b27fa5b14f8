package queue

import (
	"errors"
	"math"
)

// An Outcome is what a series meets in a slotted queue.
type Outcome struct {
	Loss     float64 // volume dropped over volume offered
	Overflow float64 // share of slots that end with an unbounded queue above the buffer

	// MeanDelay and MaxDelay are in slots. Each slot's accepted volume is taken
	// to wait for the whole backlog at the end of that slot.
	MeanDelay, MaxDelay float64

	delays []float64 // accepted volume by delayBin
}

// Replay sends x through a buffer that drains at rate.
func Replay(x []float64, rate float64, buffer Buffer) (Outcome, error) {
	t, err := totalsOf(x)
	if err = errors.Join(err, checkSlotRate(rate), buffer.validate()); err != nil {
		return Outcome{}, err
	}
	if t.volume == 0 {
		return Outcome{}, nil
	}
	room, delays := buffer.At(rate), make([]float64, delayBins)
	var backlog, unbounded, lost, over, waited, fullest float64
	for _, v := range x {
		if unbounded += v - rate; unbounded <= 0 {
			backlog, unbounded = 0, 0
			delays[0] += v
			continue
		}
		if unbounded > room {
			over++
		}
		if backlog += v - rate; backlog < 0 {
			backlog = 0
		} else if backlog > room {
			lost += backlog - room
			v -= backlog - room
			backlog = room
		}
		if backlog > fullest {
			fullest = backlog
		}
		delay := backlog / rate
		waited += v * delay
		delays[delayBin(delay)] += v
	}
	o := Outcome{Loss: lost / t.volume, Overflow: over / t.slots, MaxDelay: fullest / rate, delays: delays}
	if lost < t.volume {
		o.MeanDelay = waited / (t.volume - lost)
	}
	return o, nil
}

// Ratio returns the measure that the criterion limits.
func (o Outcome) Ratio(c Criterion) float64 {
	if c == Overflow {
		return o.Overflow
	}
	return o.Loss
}

// DelayQuantile returns the delay, in slots, within which the share p of the
// accepted volume leaves. It is rounded up, by less than 1%.
func (o Outcome) DelayQuantile(p float64) float64 {
	var accepted, below float64
	for _, v := range o.delays {
		accepted += v
	}
	for bin, v := range o.delays {
		if below += v; below >= p*accepted {
			return min(delayBinTop(bin), o.MaxDelay)
		}
	}
	return o.MaxDelay
}

// Delays are binned by the leading bits of their float64: 128 bins an octave
// from 2^-20 to 2^44 slots. Bin 0 stands for no wait.
const (
	delayShift    = 52 - 7
	delayFirstBin = (1023 - 20) << 7
	delayBins     = 64 << 7
)

func delayBin(delay float64) int {
	return min(max(int(math.Float64bits(delay)>>delayShift)-delayFirstBin, 0), delayBins-1)
}

func delayBinTop(bin int) float64 {
	switch bin {
	case 0:
		return 0
	case delayBins - 1:
		return math.Inf(1)
	}
	return math.Float64frombits(uint64(bin+delayFirstBin+1) << delayShift)
}
