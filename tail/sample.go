package tail

import (
	"fmt"
	"math"
	"slices"
	"sort"
)

const (
	minValues   = 10      // the fewest positive values worth a look
	exactValues = 1 << 15 // how many of the largest values are kept exactly
	cellCount   = 1 << 15 // the most cells into which the rest are merged
)

// A level is a run of equal values or, in the body of a long sample, of values
// that differ by a few parts in ten thousand.
type level struct {
	value  float64
	count  int
	rank   int     // how many values are at this level or above
	log    float64 // ln(value / the largest value)
	logSum float64 // the sum of log over those values
}

// A sample is the positive values of x, in descending order and bounded memory.
type sample struct {
	x        []float64
	positive int
	sorted   bool // x is monotone, so its order says nothing about dependence
	levels   []level
}

// newSample keeps at least the k+1 largest values exactly.
func newSample(x []float64, k int) (*sample, error) {
	s := &sample{x: x}
	all := cell{low: math.MaxUint64}
	for i, v := range x {
		if v-v != 0 {
			return nil, fmt.Errorf("value %d is %g; leave out the values that are not finite", i+1, v)
		}
		if v > 0 {
			all.add(math.Float64bits(v))
		}
	}
	s.positive = all.count
	switch {
	case s.positive < minValues:
		return nil, fmt.Errorf("a tail needs at least %d positive values, and there are %d among %d", minValues, s.positive, len(x))
	case s.positive == len(x) && all.low == all.high:
		return nil, fmt.Errorf("the values are constant, all %g, so there is no tail", x[0])
	}
	s.sorted = slices.IsSorted(x) || sort.IsSorted(sort.Reverse(sort.Float64Slice(x)))
	s.addLevels(all, max(min(k, s.positive), exactValues))

	rank, logSum, logTop := 0, 0.0, math.Log(s.levels[0].value)
	for i := range s.levels {
		l := &s.levels[i]
		l.log = math.Log(l.value) - logTop
		rank += l.count
		logSum += float64(l.count) * l.log
		l.rank, l.logSum = rank, logSum
	}
	return s, nil
}

// A cell counts the values in a range. Positive floats order as their bits do,
// and equal steps in the bits are nearly equal steps in the logarithm.
type cell struct {
	low, high uint64
	count     int
}

func (c *cell) add(key uint64) {
	c.low, c.high = min(c.low, key), max(c.high, key)
	c.count++
}

// addLevels appends the values of a cell, more than exact of the largest unmerged.
func (s *sample) addLevels(whole cell, exact int) {
	switch {
	case whole.low == whole.high:
		s.addMerged(whole)
		return
	case whole.count <= exact+exactValues:
		s.addExact(whole)
		return
	}
	cells := s.split(whole)
	s.levels = slices.Grow(s.levels, exact+len(cells))
	upper := cell{high: whole.high}
	for ; upper.count+cells[0].count <= exact; cells = cells[1:] {
		upper.low, upper.count = cells[0].low, upper.count+cells[0].count
	}
	if upper.count > 0 {
		s.addExact(upper)
	}
	s.addLevels(cells[0], exact-upper.count)
	for _, c := range cells[1:] {
		s.addMerged(c)
	}
}

// split returns the occupied parts of a cell, in descending order.
func (s *sample) split(whole cell) []cell {
	span, shift := whole.high-whole.low, 0
	for span>>shift >= cellCount {
		shift++
	}
	cells := slices.Repeat([]cell{{low: math.MaxUint64}}, int(span>>shift)+1)
	for _, v := range s.x {
		if key := math.Float64bits(v); whole.high-key <= span {
			cells[(whole.high-key)>>shift].add(key)
		}
	}
	return slices.DeleteFunc(cells, func(c cell) bool { return c.count == 0 })
}

func (s *sample) addMerged(c cell) {
	s.levels = append(s.levels, level{value: math.Float64frombits(c.low + (c.high-c.low)/2), count: c.count})
}

func (s *sample) addExact(c cell) {
	keys := make([]uint64, 0, c.count)
	for _, v := range s.x {
		if key := math.Float64bits(v); c.high-key <= c.high-c.low {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	s.levels = slices.Grow(s.levels, len(keys))
	for i, key := range slices.Backward(keys) {
		if i == len(keys)-1 || key != keys[i+1] {
			s.levels = append(s.levels, level{value: math.Float64frombits(key)})
		}
		s.levels[len(s.levels)-1].count++
	}
}

// index returns the level of the value of a rank, where rank 1 is the largest.
func (s *sample) index(rank int) int {
	return sort.Search(len(s.levels)-1, func(i int) bool { return s.levels[i].rank >= rank })
}

// countFrom returns how many values are at least v.
func (s *sample) countFrom(v float64) int {
	i := sort.Search(len(s.levels), func(i int) bool { return s.levels[i].value < v })
	if i == 0 {
		return 0
	}
	return s.levels[i-1].rank
}

// edge returns the boundary below level i: half way to the next level, which is
// where rounding puts it.
func (s *sample) edge(i int) float64 {
	v := s.levels[i].value
	if i+1 < len(s.levels) {
		return v - (v-s.levels[i+1].value)/2
	}
	return v - min(v, s.levels[max(0, i-1)].value-v)/2
}

// ladder returns the levels whose ranks grow from first to last by about a
// factor. It never splits a tie, so it may end beyond last.
func (s *sample) ladder(first, last int, factor float64) []int {
	var rungs []int
	for rank := first; ; {
		i := s.index(min(rank, last))
		rungs = append(rungs, i)
		if s.levels[i].rank >= last {
			return rungs
		}
		rank = int(float64(s.levels[i].rank)*factor) + 1
	}
}

// pileUp returns how many values crowd against the largest, as they do under a
// line rate, or 0. A true tail thins out towards its end; a ceiling does not.
func (s *sample) pileUp() int {
	if len(s.levels) < 4 {
		return 0
	}
	top := s.levels[0]
	neighbours := float64(s.levels[3].rank-top.rank) / 3
	if float64(top.count) >= 2*neighbours+3*math.Sqrt(neighbours) {
		return top.count
	}
	// Whole packets blur the ceiling, so look at bands below it as well.
	for _, share := range []float64{0.001, 0.003, 0.01, 0.03, 0.1} {
		width := share * (top.value - s.levels[len(s.levels)-1].value)
		inside := s.countFrom(top.value - width)
		floor := min(top.value-2*width, s.levels[min(s.index(inside)+1, len(s.levels)-1)].value)
		below := float64(s.countFrom(floor) - inside)
		if inside >= 15 && float64(inside) > 2*below+6*math.Sqrt(below) {
			return s.countFrom(top.value - 2*width)
		}
	}
	return 0
}

// clustering returns the factor by which serial dependence raises the variance
// of Hill's statistic on about the k largest values: the variance of its sums
// over long blocks, against what independent values would give.
func (s *sample) clustering(k int) float64 {
	const blocks, noise = 128, 1.5 // independent data stays below noise
	i := s.index(min(k, exactValues))
	if s.sorted || len(s.x) < 4*blocks || i == 0 {
		return 1
	}
	last := s.levels[i]
	center := last.logSum/float64(last.rank) + math.Log(s.levels[0].value)
	var joint, separate float64
	for b := range blocks {
		sum := 0.0
		for _, v := range s.x[len(s.x)/blocks*b : len(s.x)/blocks*(b+1)] {
			if v >= last.value {
				score := math.Log(v) - center
				sum += score
				separate += score * score
			}
		}
		joint += sum * sum
	}
	if joint <= noise*separate {
		return 1
	}
	return joint / separate
}
