package selfsim

import (
	"github.com/trafficstat/trafficstat/internal/fft"
)

const (
	minSpectrumLength = 32
	maxSegment        = 1 << 15 // longer series are transformed in segments
	fineBand          = 0.04    // the relative width of the bands that fits use
	plotBand          = 0.15    // and of those in plots
)

// A Band is the mean of the periodogram over neighbouring frequencies. White
// noise of variance v has power v throughout.
type Band struct {
	Frequency float64 // cycles per slot, up to 1/2
	Power     float64
	Count     float64 // the independent ordinates averaged
}

// Periodogram returns |Σ x[t] exp(-2πi ft)|²/n in bands about 4% wide, from the
// lowest frequency up. Above 32,768 values it averages over segments, and
// takes the frequencies too low for a segment from block means.
func Periodogram(x []float64) ([]Band, error) {
	s, err := newVaryingSample(x, minSpectrumLength)
	if err != nil {
		return nil, err
	}
	return s.periodogram(), nil
}

func (s sample) periodogram() []Band {
	n := len(s.x)
	if n <= maxSegment {
		return s.segmentBands(n, 1, 1)
	}
	// Block means stand in for a segment's first ordinates. At 1/16 of their
	// own sampling rate they are aliased by about 1%.
	const firstOrdinate, blockSize = 4, 256
	segments := (n + maxSegment - 1) / maxSegment
	length := fft.FastLength((n + segments - 1) / segments)
	var bands []Band
	for _, b := range (sample{x: s.blocks(0, blockSize, n/blockSize)}).periodogram() {
		if f := b.Frequency / blockSize; f < (firstOrdinate-0.5)/float64(length) {
			bands = append(bands, Band{Frequency: f, Power: b.Power * blockSize, Count: b.Count})
		}
	}
	return append(bands, s.segmentBands(length, segments, firstOrdinate)...)
}

// segmentBands averages the periodograms of evenly spread segments, from
// ordinate first up to but not including the Nyquist frequency.
func (s sample) segmentBands(length, segments, first int) []Band {
	total := newPowerSum(length)
	for i := range segments {
		start := int(int64(i) * int64(len(s.x)-length) / int64(max(1, segments-1)))
		total.add(s, s.x[start:start+length])
	}
	size := float64(length)
	var bands []Band
	for low, end := first, (length+1)/2; low < end; {
		high := min(end, low+max(1, int(fineBand*float64(low))))
		var sum float64
		for _, p := range total.power[low:high] {
			sum += p
		}
		count := float64(high - low)
		bands = append(bands, Band{
			Frequency: float64(low+high-1) / 2 / size,
			Power:     sum / (count * size * float64(segments)),
			Count:     count * float64(len(s.x)) / size,
		})
		low = high
	}
	return bands
}

// A powerSum adds up the squared Fourier coefficients of stretches of a sample.
type powerSum struct {
	plan         *fft.Real
	input, power []float64
	coefficients []complex128
}

func newPowerSum(length int) *powerSum {
	return &powerSum{plan: fft.NewReal(length), input: make([]float64, length), power: make([]float64, length/2+1)}
}

func (p *powerSum) add(s sample, stretch []float64) {
	s.centre(p.input, stretch)
	p.coefficients = p.plan.Forward(p.coefficients, p.input)
	for k, c := range p.coefficients {
		p.power[k] += real(c)*real(c) + imag(c)*imag(c)
	}
}

// widen merges neighbouring bands into bands of the given relative width.
func widen(bands []Band, width float64) []Band {
	var wide []Band
	var edge float64
	for _, b := range bands {
		if b.Frequency >= edge {
			wide, edge = append(wide, Band{}), b.Frequency*(1+width)
		}
		w := &wide[len(wide)-1]
		w.Count += b.Count
		w.Frequency += (b.Frequency - w.Frequency) * b.Count / w.Count
		w.Power += (b.Power - w.Power) * b.Count / w.Count
	}
	return wide
}
