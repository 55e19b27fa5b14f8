package synth

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A discrete draws the integers first, first+1... with given weights. It inverts
// the distribution function through a guide table, in constant expected time.
type discrete struct {
	first int
	upper []uint64 // value i takes the 63-bit words below upper[i]
	guide []int32  // where to start looking, by a word's leading bits
	shift uint
}

func newDiscrete(first int, weights []float64) *discrete {
	guideBits := max(10, bits.Len(uint(len(weights))))
	d := &discrete{
		first: first,
		upper: make([]uint64, len(weights)),
		guide: make([]int32, 1<<guideBits),
		shift: uint(63 - guideBits),
	}
	sums := floats.CumSum(make([]float64, len(weights)), weights)
	for i, sum := range sums {
		d.upper[i] = uint64(sum / sums[len(sums)-1] * (1 << 63))
	}
	i := int32(0)
	for j := range d.guide {
		for d.upper[i] <= uint64(j)<<d.shift {
			i++
		}
		d.guide[j] = i
	}
	return d
}

func (d *discrete) draw(g generator) int {
	word := g.bits.Uint64() >> 1
	i := int(d.guide[word>>d.shift])
	for d.upper[i] <= word {
		i++
	}
	return d.first + i
}

// maxTabledMean is the largest mean for which a Poisson table is worth its size.
const maxTabledMean = 1e7

// newPoisson tables the Poisson law. What it leaves out has a mass below 1e-18.
func newPoisson(mean float64) *discrete {
	if mean <= 0 {
		return newDiscrete(0, []float64{1})
	}
	reach := 9*math.Sqrt(mean) + 20
	first := int(max(0, mean-reach))
	weights := make([]float64, int(mean+reach)-first)
	law := distuv.Poisson{Lambda: mean}
	for i := range weights {
		weights[i] = law.Prob(float64(first + i))
	}
	return newDiscrete(first, weights)
}
