package ldt

import (
	"math"
	"math/bits"
)

// An atom stands for count stretches of traffic of nearly the same length and
// nearly the same excess, the volume above what the mean rate would bring.
type atom struct{ count, excess, slots float64 }

// A histogram compresses stretches of traffic into a few thousand atoms, so
// that trying another θ costs nothing per slot. Cells widen with the excess, as
// floating-point numbers do, and each keeps the mean of what fell into it: the
// error is of second order, and a lone outlier is kept exactly.
type histogram struct {
	resolution float64
	rows       [][]atom // sums, by class of length and then by cell of excess
}

const (
	excessBits = 6 // 64 cells for each doubling of the excess
	lengthBits = 4 // 16 classes for each doubling of the length
)

// cell numbers the excesses outwards from zero, the negative ones odd.
func (h *histogram) cell(excess float64) int {
	size := math.Float64bits(math.Abs(excess)+h.resolution) - math.Float64bits(h.resolution)
	return int(size>>(52-excessBits)<<1 | math.Float64bits(excess)>>63)
}

// lengthClass is exact for short whole lengths and logarithmic for long ones.
func lengthClass(length uint64) int {
	shift := max(bits.Len64(length)-lengthBits-1, 0)
	return shift<<lengthBits + int(length>>shift)
}

// addEqual adds stretches that all have the same length.
func (h *histogram) addEqual(excesses []float64, slots float64) {
	h.rows = reach(h.rows, 0)
	row := h.rows[0]
	for _, e := range excesses {
		i := h.cell(e)
		row = reach(row, i)
		row[i].add(e, slots)
	}
	h.rows[0] = row
}

// add adds one stretch, whose length is in the given class.
func (h *histogram) add(excess, slots float64, class int) {
	i := h.cell(excess)
	if class >= len(h.rows) || i >= len(h.rows[class]) {
		h.rows = reach(h.rows, class)
		h.rows[class] = reach(h.rows[class], i)
	}
	h.rows[class][i].add(excess, slots)
}

func (a *atom) add(excess, slots float64) {
	a.count++
	a.excess += excess
	a.slots += slots
}

// reach extends s with zeros until it has an element i.
func reach[T any](s []T, i int) []T {
	if i < len(s) {
		return s
	}
	return append(s, make([]T, i+1-len(s))...)
}

func (h *histogram) atoms() []atom {
	var atoms []atom
	for _, row := range h.rows {
		for _, sum := range row {
			if sum.count > 0 {
				atoms = append(atoms, atom{sum.count, sum.excess / sum.count, sum.slots / sum.count})
			}
		}
	}
	return atoms
}
