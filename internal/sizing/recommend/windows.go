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
	count   int       // whole blocks in the window
	part    float64   // the share of one more block, before those
	width   float64   // slots in the window
	centre  float64   // the mean volume of a window
	perUnit float64
}

func newSweep(blocks []float64, blocksWide, slotsPerBlock, mean, unit float64) sweep {
	count, part := math.Modf(blocksWide)
	width := blocksWide * slotsPerBlock
	return sweep{blocks: blocks, count: int(count), part: part, width: width, centre: mean * width, perUnit: 1 / unit}
}

// Windows are a third of an octave apart. They hold blocks, which double from one octave to the next.
var blocksInWindows = []float64{8, 10, 12}

// scalesOf measures windows from one slot to one section. A block is a share of the
// trace, not a number of slots, so the windows are the same whatever the slot.
// They slide by a slot or a block, so the work is linear in len(x).
func scalesOf(x []float64, mean, unit float64, sections int, measure func(sweep) scale) []scale {
	slots := float64(len(x))
	sweepAll := func(blocks, widths []float64) []scale {
		return parallel.Map(len(widths), func(i int) scale {
			return measure(newSweep(blocks, widths[i], slots/float64(len(blocks)), mean, unit))
		})
	}
	const leastBlock = 1.5 // slots; so the narrowest window of blocks has 12 to 24
	fewestBlocks := sections * int(blocksInWindows[0])
	if slots < leastBlock*float64(fewestBlocks) {
		return sweepAll(x, wholeSlotsUpTo(max(1, len(x)/sections)))
	}
	octaves := int(math.Log2(slots / leastBlock / float64(fewestBlocks)))
	blocks := rebin(x, fewestBlocks<<octaves)
	scales := sweepAll(x, narrowWindows(slots/float64(len(blocks))/2))
	for range octaves {
		scales = append(scales, sweepAll(blocks, blocksInWindows)...)
		blocks = joinPairs(blocks)
	}
	return append(scales, sweepAll(blocks, blocksInWindows[:1])...)
}

// wholeSlotsUpTo returns the widths for a trace that is too short for blocks.
func wholeSlotsUpTo(widest int) []float64 {
	widths := make([]float64, widest)
	for i := range widths {
		widths[i] = float64(i + 1)
	}
	return widths
}

// narrowWindows returns the widths, in slots, of the octave with the given block and
// of all below it. The narrowest hold whole slots: part of one would blur them.
func narrowWindows(block float64) []float64 {
	const leastWithPart = 3.5
	widths := []float64{1}
	for ; block*blocksInWindows[0] > 1; block /= 2 {
		for _, blocks := range blocksInWindows {
			width := block * blocks
			if width < leastWithPart {
				width = math.Round(width)
			}
			widths = append(widths, width)
		}
	}
	slices.Sort(widths)
	return slices.Compact(widths)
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
func (s sweep) positions() int { return len(s.blocks) - s.count + 1 - s.first() }

// first is the block at which the first window's whole ones begin.
func (s sweep) first() int { return oneIf(s.part > 0) }

// stretch returns the positions of one of so many equal stretches: the blocks
// that enter and leave the window, and the window before the first enters.
func (s sweep) stretch(i, stretches int) (entering, leaving []float64, at slider) {
	from := s.first() + int(int64(i)*int64(s.positions())/int64(stretches))
	to := max(from+1, s.first()+int(int64(i+1)*int64(s.positions())/int64(stretches)))
	at = slider{sum: -s.centre, part: s.part, left: s.blocks[from-s.first()]}
	for _, v := range s.blocks[from : from+s.count-1] {
		at.sum += v
	}
	return s.blocks[from+s.count-1 : to+s.count-1], s.blocks[from:to], at
}

// A slider is a window between two positions. It still holds a part of the block that left last.
type slider struct{ sum, part, left float64 }

// next returns the excess once a block has entered, and the slider once another has left.
func (at slider) next(entering, leaving float64) (float64, slider) {
	return at.sum + entering + at.part*at.left, slider{at.sum + (entering - leaving), at.part, leaving}
}

// peaks returns the highest excess in each stretch, and the mean square of all the excesses.
func (s sweep) peaks(stretches int) (peaks []float64, variance float64) {
	peaks = make([]float64, stretches)
	var squares, seen float64
	for i := range peaks {
		entering, leaving, at := s.stretch(i, stretches)
		leaving = leaving[:len(entering)]
		peak := math.Inf(-1)
		for j, v := range entering {
			var excess float64
			excess, at = at.next(v, leaving[j])
			excess *= s.perUnit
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

// inBurstAt is 1 in a burst and else 0. One begins above the level, and ends when it has fallen halfway back to the mean.
func inBurstAt(excess, level float64, wasInBurst int) int {
	return oneIf(excess > level) | wasInBurst&oneIf(excess >= level/2)
}

// above finds the bursts over a level.
func (s sweep) above(level float64) bursts {
	level /= s.perUnit
	entering, leaving, at := s.stretch(0, 1)
	leaving = leaving[:len(entering)]
	var windows, count, inBurst int
	for j, v := range entering {
		var excess float64
		excess, at = at.next(v, leaving[j])
		// No branches: on noisy traffic they would be mispredicted all the time.
		isAbove := oneIf(excess > level)
		windows += isAbove
		count += isAbove &^ inBurst
		inBurst = inBurstAt(excess, level, inBurst)
	}
	return bursts{count: float64(count), share: float64(windows) / float64(len(entering))}
}

// evenlySpaced reports whether none of so many bursts above a level begins within
// half their mean gap of the last. Of 16 at random, that is so once in 30,000 times.
func (s sweep) evenlySpaced(level, count float64) bool {
	level /= s.perUnit
	entering, leaving, at := s.stretch(0, 1)
	leastGap := float64(len(entering)) / count / 2
	last, inBurst := math.Inf(-1), 0
	for j, v := range entering {
		var excess float64
		excess, at = at.next(v, leaving[j])
		if excess > level && inBurst == 0 {
			if float64(j)-last < leastGap {
				return false
			}
			last = float64(j)
		}
		inBurst = inBurstAt(excess, level, inBurst)
	}
	return true
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
