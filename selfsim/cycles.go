package selfsim

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/trafficstat/trafficstat/internal/fft"
)

// Cycles that repeat a dozen times or more are lines in the spectrum.
const (
	fewestRepeats = 12
	stretchBlocks = 8192 // the most blocks in a stretch searched for lines
	lineHeight    = 45   // over the median of its neighbours on either side
	lineShare     = 0.01 // the least share of the variance in a cycle worth reporting
)

// lineCycles searches blocks of 1, 8, 64... slots, and returns at most one
// cycle for each size, longest first. Its levels are centred.
func (s sample) lineCycles() []Change {
	var cycles []Change
	for size := 1; ; {
		if c, ok := s.lineCycle(size); ok {
			cycles = addCycle(cycles, c)
		}
		whole := (len(s.x) + stretchBlocks - 1) / stretchBlocks
		if size >= whole {
			break
		}
		size = min(8*size, whole)
	}
	return cycles
}

// addCycle puts a cycle before the faster ones, unless it is one of them. It
// replaces those that are only its harmonics; a day within a week is stronger.
func addCycle(faster []Change, c Change) []Change {
	if slices.ContainsFunc(faster, func(f Change) bool { return math.Abs(f.Period/c.Period-1) < 0.02 }) {
		return faster
	}
	return append([]Change{c}, slices.DeleteFunc(faster, func(f Change) bool {
		return isHarmonic(f.Period, c.Period) && f.After-f.Before < 1.1*(c.After-c.Before)
	})...)
}

// isHarmonic reports whether period goes into fundamental a whole number of
// times, as nearly as periods are known: past 60 times, always.
func isHarmonic(period, fundamental float64) bool {
	ratio := fundamental / period
	return ratio > 0.5 && math.Abs(ratio-math.Round(ratio)) < 0.008*ratio+0.01
}

// lineCycle looks for a line that stands out in each of up to three stretches,
// so that a passing oscillation is not taken for a cycle.
func (s sample) lineCycle(size int) (Change, bool) {
	count := min(stretchBlocks, len(s.x)/size)
	parts := min(3, len(s.x)/size/count)
	first := s.blocks(0, size, count)
	power := taperedPower(first)
	end := len(power)
	if size > 1 {
		end /= 4 // smaller blocks show the faster cycles better
	}
	var lines []int
	for k := fewestRepeats; k < end; k++ {
		if power[k] >= power[k-1] && power[k] > mirrored(power, k+1) && standsOut(power, k) {
			lines = append(lines, k)
		}
	}
	for i := 1; i < parts && len(lines) > 0; i++ {
		other := taperedPower(s.blocks((len(s.x)-size*count)/(parts-1)*i, size, count))
		lines = slices.DeleteFunc(lines, func(k int) bool { return !standsOut(other, k) })
	}
	if len(lines) == 0 {
		return Change{}, false
	}
	strongest := slices.MaxFunc(lines, func(a, b int) int { return cmp.Compare(power[a], power[b]) })
	period := 1 / peakFrequency(power, strongest)
	for _, k := range lines {
		if p := 1 / peakFrequency(power, k); power[k] > power[strongest]/100 && p < 60*period && isHarmonic(period, p) {
			period *= math.Round(p / period)
			break
		}
	}
	c, share := fold(first, period, size)
	if !(share >= lineShare && s.material(c.After-c.Before)) || s.aliased(c, first, size) {
		return Change{}, false
	}
	// The period is not known well enough to fold the whole series at once.
	stretches := len(s.x) / size / count
	for i := 1; i < stretches; i++ {
		later, _ := fold(s.blocks(i*size*count, size, count), period, size)
		c.Before, c.After = c.Before+later.Before, c.After+later.After
	}
	c.Before, c.After = c.Before/float64(stretches), c.After/float64(stretches)
	return c, true
}

// taperedPower returns the periodogram under a Hann window, unscaled and
// padded to an even length, so that the last ordinate is the Nyquist frequency.
func taperedPower(x []float64) []float64 {
	sum := newPowerSum(fft.FastLength(len(x)))
	tapered := make([]float64, len(x))
	mean := aggregate(x, len(x))[0]
	turn, phase := cmplx.Rect(1, 2*math.Pi/float64(len(x))), complex(1, 0)
	for t, v := range x {
		tapered[t] = (v - mean) * (1 - real(phase))
		phase *= turn
	}
	sum.add(sample{}, tapered)
	return sum.power
}

// mirrored indexes a periodogram, which is symmetric about its last ordinate.
func mirrored(power []float64, k int) float64 {
	return power[min(k, 2*(len(power)-1)-k)]
}

// standsOut reports whether ordinate k towers over most of its neighbours on
// both sides, which no slope or shoulder of a smooth spectrum does.
func standsOut(power []float64, k int) bool {
	const gap = 3 // clear of the taper's main lobe
	width := min(32, k-gap, len(power)-1-gap)
	for _, side := range [...]int{-1, 1} {
		rivals := 0
		for i := gap; i < gap+width; i++ {
			if mirrored(power, k+side*i)*lineHeight >= power[k] {
				if rivals++; 2*rivals > width {
					return false
				}
			}
		}
	}
	return true
}

// peakFrequency places a line between ordinates, in cycles per block, by a
// parabola through the log powers.
func peakFrequency(power []float64, k int) float64 {
	floor := power[k] * 1e-6
	left, centre, right := math.Log(power[k-1]+floor), math.Log(power[k]), math.Log(mirrored(power, k+1)+floor)
	offset := (right - left) / (2 * (2*centre - left - right))
	return (float64(k) + max(-0.5, min(0.5, offset))) / float64(2*(len(power)-1))
}

// aliased reports whether a cycle in the block means is a faster one folded
// down. Blocks of another size would fold it to another frequency, and leave
// too little at this one for its line or its swing.
func (s sample) aliased(c Change, means []float64, size int) bool {
	if size == 1 {
		return false
	}
	other := s.blocks(0, size-1, len(means)*size/(size-1))
	line := cmplx.Abs(phasor(means, float64(size)/c.Period))
	return cmplx.Abs(phasor(other, float64(size-1)/c.Period)) < max(line/2, (c.After-c.Before)/24)
}

// phasor returns the mean of x[t] exp(-2πi ft).
func phasor(x []float64, frequency float64) complex128 {
	turn, phase := cmplx.Rect(1, -2*math.Pi*frequency), complex(1/float64(len(x)), 0)
	var sum complex128
	for _, v := range x {
		sum += complex(v*real(phase), v*imag(phase))
		phase *= turn
	}
	return sum
}

// fold averages block means by phase, for a period given in blocks. It returns
// the cycle in slots, and the share of the variance that it explains.
func fold(means []float64, period float64, size int) (Change, float64) {
	phases := min(16, int(period+0.5))
	sums, counts := make([]float64, phases), make([]float64, phases)
	mean := aggregate(means, len(means))[0]
	var total float64
	for t, v := range means {
		i := int(float64(t)/period*float64(phases)+0.5) % phases
		sums[i] += v - mean
		counts[i]++
		total += square(v - mean)
	}
	c := Change{Kind: Cycle, Period: period * float64(size), Before: mean, After: mean}
	var explained float64
	for i, sum := range sums {
		level := sum / max(1, counts[i])
		explained += level * sum
		c.Before = min(c.Before, mean+level)
		if mean+level > c.After {
			c.After, c.Slot = mean+level, int(c.Period*float64(i)/float64(phases)+float64(size)/2)
		}
	}
	return c, explained / total
}
