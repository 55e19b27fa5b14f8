package queue

import (
	"errors"
	"fmt"
	"math"
)

// totals sums up a series of volumes.
type totals struct{ slots, volume, peak float64 }

func totalsOf(x []float64) (totals, error) {
	if len(x) == 0 {
		return totals{}, errors.New("the series has no slots to replay")
	}
	t := totals{slots: float64(len(x))}
	for i, v := range x {
		if !isAmount(v) {
			return totals{}, fmt.Errorf("slot %d holds %v; a queue needs finite volumes of zero or more", i, v)
		}
		t.volume += v
		if v > t.peak {
			t.peak = v
		}
	}
	if !isAmount(t.volume) {
		return totals{}, errors.New("the volumes are too large to add up; state them in a larger unit")
	}
	return t, nil
}

// allowance is the lost volume, or the number of overflowing slots, that a ratio permits.
func (t totals) allowance(ratio float64, c Criterion) float64 {
	if c == Overflow {
		return ratio * t.slots
	}
	return ratio * t.volume
}

// stableRate is the rate below which no buffer meets the ratio in the long run.
func (t totals) stableRate(ratio float64, c Criterion) float64 {
	mean := min(t.volume/t.slots, t.peak)
	if c == Overflow {
		return mean
	}
	return (1 - ratio) * mean
}

func isAmount(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

func checkSlotRate(rate float64) error {
	if !isAmount(rate) || rate == 0 {
		return fmt.Errorf("the rate is %v; it must be finite and above zero", rate)
	}
	return nil
}

func (b Buffer) validate() error {
	if !isAmount(b.Volume) || !isAmount(b.Slots) {
		return fmt.Errorf("the buffer is %v plus %v slots; both must be finite and zero or more", b.Volume, b.Slots)
	}
	return nil
}

// Validate returns an error if no queue can have this target.
func (t Target) Validate() error {
	if !(t.Ratio > 0 && t.Ratio < 1) {
		return fmt.Errorf("the %v target is %v; it must lie between 0 and 1", t.Criterion, t.Ratio)
	}
	if t.Criterion != Loss && t.Criterion != Overflow {
		return fmt.Errorf("criterion %d is neither loss nor overflow", int(t.Criterion))
	}
	return t.Buffer.validate()
}
