package recommend

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestASweepAgreesWithAddingUpEveryWindow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	x := make([]float64, 200)
	for i := range x {
		x[i] = random.ExpFloat64()
	}
	for _, width := range []float64{1, 4, 4.25, 17.9} {
		whole, part := math.Modf(width)
		var excesses []float64
		for end := int(math.Ceil(width)); end <= len(x); end++ {
			from := end - int(whole)
			excesses = append(excesses, floats.Sum(x[from:end])+part*x[max(0, from-1)]-width)
		}
		peaks, variance := newSweep(x, width, 1, 1, 1).peaks(7)
		got := []float64{slices.Max(peaks), variance}
		want := []float64{slices.Max(excesses), floats.Dot(excesses, excesses) / float64(len(excesses))}
		if !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("%v slots: the peak and the variance are %v, want %v", width, got, want)
		}
	}
}

// The rate is often set where bursts end. Widths that differed with the slot would meet that point at one slot and miss it at another.
func TestWindowsLastAsLongWhateverTheSlot(t *testing.T) {
	shares := func(slots int) (found []float64) {
		for _, s := range scalesOf(make([]float64, slots), 0, 1, 16, func(s sweep) scale { return scale{width: s.width} }) {
			if s.width >= SlotsToDrain {
				found = append(found, s.width/float64(slots))
			}
		}
		return found
	}
	fine := shares(66_667)
	for _, slots := range []int{200, 1000, 16_000, 1 << 14} {
		coarse := shares(slots)
		if !slices.IsSorted(coarse) || !floats.EqualApprox(coarse, fine[len(fine)-len(coarse):], 1e-12) {
			t.Errorf("%d slots: %v, and in finer ones %v", slots, coarse, fine)
		}
	}
}

func TestTheNarrowestWindowsHoldWholeSlots(t *testing.T) {
	want := []float64{1, 2, 3, 3.75, 4.5, 6, 7.5, 9}
	if got := narrowWindows(0.75); !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}
