package recommend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A scale describes the peaks of the windows of one width.
type scale struct {
	width float64 // in slots

	// These are volumes.
	deviation float64 // the standard deviation of a window
	large     float64 // the mean of the largest peaks, above an average window
	wander    float64 // the standard deviation, between sections, of their mean peak

	count    float64 // how many peaks large is the mean of
	spread   float64 // how far below large the peak that ranks as Sections lies, as a share of it
	bursts   bursts  // those of which two together would come near the top
	periodic float64 // from 0 to 1, as the widest windows lack the variance that is due
	limit    limit

	// half is the scale of half the width. A larger burst than any seen is made of
	// two such halves, so their bursts and their wander say how much larger it can be.
	half *scale
}

// measure returns volumes in the sweep's unit.
func measure(s sweep, slots float64, c Sampling) scale {
	peaks, variance := s.peaks(c.Stretches)
	windows := slots / s.width
	ranked := rank(peaks, min(len(peaks), int(windows)))

	// Wide windows have fewer peaks than there are stretches, and so fewer large ones.
	count := max(1, c.few()*math.Sqrt(float64(len(ranked))/float64(c.Stretches)))
	large := meanOfFirst(ranked, count)
	if large <= rounding*s.width {
		return scale{width: s.width}
	}
	measured := scale{
		width: s.width, deviation: math.Sqrt(variance), large: large, count: count,
		wander: wanderOf(peaks, c.Sections),
		spread: min(1, max(0, 1-ranked[min(c.Sections, len(ranked))-1]/large)),
		bursts: s.above(c.burstLevel() * large),
	}
	measured.limit = limitOf(s, measured, windows, c)
	return measured
}

// times returns the scale with its volumes multiplied by a unit.
func (s scale) times(unit float64) scale {
	s.deviation *= unit
	s.large *= unit
	s.wander *= unit
	return s
}

// rank joins neighbouring peaks until there are so many, and sorts them from the highest.
func rank(peaks []float64, count int) []float64 {
	ranked := slices.Repeat([]float64{math.Inf(-1)}, count)
	for i, peak := range peaks {
		at := i * count / len(peaks)
		ranked[at] = max(ranked[at], peak)
	}
	slices.Sort(ranked)
	slices.Reverse(ranked)
	return ranked
}

// meanOfFirst takes a fraction of the last value if count is not whole.
func meanOfFirst(values []float64, count float64) float64 {
	whole := int(count)
	sum := floats.Sum(values[:whole])
	if whole < len(values) {
		sum += (count - float64(whole)) * values[whole]
	}
	return sum / count
}

// wanderOf returns the standard deviation of the sections' mean peaks.
func wanderOf(peaks []float64, sections int) float64 {
	means := make([]float64, sections)
	for i := range means {
		means[i] = mean(peaks[i*len(peaks)/sections : (i+1)*len(peaks)/sections])
	}
	return stat.PopStdDev(means, nil)
}
