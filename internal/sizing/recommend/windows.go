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

func newSweep(blocks []float64, count int, slotsPerBlock, mean, unit float64) sweep {
	width := float64(count) * slotsPerBlock
	return sweep{blocks: blocks, count: count, width: width, centre: mean * width, perUnit: 1 / unit}
}

// Windows are a third of an octave apart. The narrow ones hold whole slots. The
// rest hold blocks, which double from one octave to the next.
var (
	slotsInWindows  = []int{1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20}
	blocksInWindows = []int{8, 10, 12}
)

// scalesOf measures windows from one slot to one section. A block is a share of the
// trace, not a number of slots, so the wide windows are the same whatever the slot.
// Windows slide by a slot or a block, so the work is linear in len(x).
func scalesOf(x []float64, mean, unit float64, sections int, measure func(sweep) scale) []scale {
	slots := float64(len(x))
	sweepAll := func(blocks []float64, counts []int) []scale {
		return parallel.Map(len(counts), func(i int) scale {
			return measure(newSweep(blocks, counts[i], slots/float64(len(blocks)), mean, unit))
		})
	}
	const leastBlock = 1.5 // slots; so the narrowest window of blocks has 12 to 24
	fewestBlocks := sections * blocksInWindows[0]
	if slots < leastBlock*float64(fewestBlocks) {
		return sweepAll(x, upTo(slotsInWindows, max(1, len(x)/sections)))
	}
	octaves := int(math.Log2(slots / leastBlock / float64(fewestBlocks)))
	blocks := rebin(x, fewestBlocks<<octaves)
	narrowest := float64(blocksInWindows[0]) * slots / float64(len(blocks))
	scales := sweepAll(x, upTo(slotsInWindows, int(math.Round(narrowest))-1))
	for range octaves {
		scales = append(scales, sweepAll(blocks, blocksInWindows)...)
		blocks = joinPairs(blocks)
	}
	return append(scales, sweepAll(blocks, blocksInWindows[:1])...)
}

// upTo returns those of some rising counts that are at most the limit.
func upTo(counts []int, limit int) []int {
	within, _ := slices.BinarySearch(counts, limit+1)
	return counts[:within]
}

// rebin cuts x into fewer blocks of equal length. A slot on a border is shared in proportion.
func rebin(x []float64, count int) []float64 {
	blocks, length := make([]float64, count), float64(len(x))/float64(count)
	var next int     // the first slot that is not wholly in a block
	var used float64 // what of it is
	for i := range blocks {
		end := float64(i+1) * length
		sum := -used
		for last := min(int(end), len(x)-1); next < last; next++ {
			sum += x[next]
		}
		used = (end - float64(next)) * x[next]
		blocks[i] = sum + used
	}
	return blocks
}

// joinPairs halves the number of blocks, in place.
func joinPairs(blocks []float64) []float64 {
	for i := range len(blocks) / 2 {
		blocks[i] = blocks[2*i] + blocks[2*i+1]
	}
	return blocks[:len(blocks)/2]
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

// evenlySpaced reports whether none of so many bursts above a level begins within
// half their mean gap of the last. Of 16 at random, that is so once in 30,000 times.
func (s sweep) evenlySpaced(level, count float64) bool {
	level /= s.perUnit
	entering, leaving, sum := s.stretch(0, 1)
	leastGap := float64(len(entering)) / count / 2
	last, inBurst := math.Inf(-1), false
	for j, v := range entering {
		excess := sum + v
		sum += v - leaving[j]
		if excess > level && !inBurst {
			if float64(j)-last < leastGap {
				return false
			}
			last = float64(j)
		}
		inBurst = excess > level || inBurst && excess >= level/2
	}
	return true
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
