package recommend

import (
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/internal/parallel"
)

// A sweep slides a window over the trace, and reads the volume in it as its
// excess over the mean, in units of the trace's range.
type sweep struct {
	blocks  []float64 // sums of slots; the window moves by one block
	count   int       // blocks in the window
	width   float64   // slots in the window
	centre  float64   // the mean volume of a window
	perUnit float64
}

func newSweep(blocks []float64, count, slotsPerBlock int, mean, unit float64) sweep {
	width := float64(count * slotsPerBlock)
	return sweep{blocks: blocks, count: count, width: width, centre: mean * width, perUnit: 1 / unit}
}

// scalesOf measures windows of 1, 2, 3, 4, 5, 6, 8, 10, 12, 16, ... slots, up to
// widest. They slide by a slot or at most an eighth of their width, so the work is
// linear in len(x).
func scalesOf(x []float64, mean, unit float64, widest int, measure func(sweep) scale) (scales []scale) {
	blocks, counts := x, []int{1, 2, 3, 4, 5, 6, 8, 10, 12}
	halves := make([]float64, len(x)/2)
	for block := 1; ; block *= 2 {
		fitting, _ := slices.BinarySearch(counts, widest/block+1)
		scales = append(scales, parallel.Map(fitting, func(i int) scale {
			return measure(newSweep(blocks, counts[i], block, mean, unit))
		})...)
		if fitting < len(counts) {
			return scales
		}
		for i := range len(blocks) / 2 {
			halves[i] = blocks[2*i] + blocks[2*i+1]
		}
		blocks = halves[:len(blocks)/2]
		counts = counts[len(counts)-3:]
	}
}

// positions is how many places the window takes.
func (s sweep) positions() int { return len(s.blocks) - s.count + 1 }

// stretch returns the positions of one of so many equal stretches: the blocks
// that enter and leave the window, and its excess before the first enters.
func (s sweep) stretch(i, stretches int) (entering, leaving []float64, sum float64) {
	from := int(int64(i) * int64(s.positions()) / int64(stretches))
	to := max(from+1, int(int64(i+1)*int64(s.positions())/int64(stretches)))
	sum = -s.centre
	for _, v := range s.blocks[from : from+s.count-1] {
		sum += v
	}
	return s.blocks[from+s.count-1 : to+s.count-1], s.blocks[from:to], sum
}

// peaks returns the highest excess in each stretch, and the mean square of all the excesses.
func (s sweep) peaks(stretches int) (peaks []float64, variance float64) {
	peaks = make([]float64, stretches)
	var squares, seen float64
	for i := range peaks {
		entering, leaving, sum := s.stretch(i, stretches)
		leaving = leaving[:len(entering)]
		peak := math.Inf(-1)
		for j, v := range entering {
			excess := (sum + v) * s.perUnit
			sum += v - leaving[j]
			squares += excess * excess
			if excess > peak {
				peak = excess
			}
		}
		peaks[i] = peak
		seen += float64(len(entering))
	}
	return peaks, squares / seen
}

// bursts are the times when the window is above some level.
type bursts struct{ count, share float64 }

// meetings is how many would have begun during another, if they came at random.
func (b bursts) meetings() float64 { return b.count * b.share }

// above finds the bursts over a level. One ends when it has fallen halfway back to the mean.
func (s sweep) above(level float64) bursts {
	level /= s.perUnit
	entering, leaving, sum := s.stretch(0, 1)
	leaving = leaving[:len(entering)]
	var windows, count, inBurst int
	for j, v := range entering {
		excess := sum + v
		sum += v - leaving[j]
		// No branches: on noisy traffic they would be mispredicted all the time.
		isAbove := oneIf(excess > level)
		windows += isAbove
		count += isAbove &^ inBurst
		inBurst = isAbove | inBurst&oneIf(excess >= level/2)
	}
	return bursts{count: float64(count), share: float64(windows) / float64(len(entering))}
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
