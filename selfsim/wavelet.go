package selfsim

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trafficstat/trafficstat/warning"
)

const (
	minWaveletLength = 128
	minOctaves       = 3 // in a fit
	minDetails       = 6 // in an octave
)

// An Octave is one point of the logscale diagram.
type Octave struct {
	J      int      // the time scale is 2^J slots
	Count  int      // wavelet coefficients
	Energy Interval // log2 of their mean square, corrected for bias

	variance float64 // of Energy
}

// A WaveletFit is the line Energy = Intercept + Slope·J through octaves First
// to Last of the logscale diagram.
type WaveletFit struct {
	H                Interval // (Slope+1)/2; a warning says if it is outside (0, 1)
	Slope, Intercept float64
	First, Last      int
	Octaves          []Octave
	Warnings         []warning.Warning
}

// Wavelet estimates H by the method of Abry and Veitch. Its wavelet has three
// vanishing moments, so trends up to quadratic do not affect it. The fit runs
// from where the diagram becomes straight to the coarsest octave.
func Wavelet(x []float64, confidence float64) (*WaveletFit, error) {
	s, err := newVaryingSample(x, minWaveletLength)
	if err = errors.Join(err, checkConfidence(confidence)); err != nil {
		return nil, err
	}
	return s.wavelet(confidence)
}

func (s sample) wavelet(confidence float64) (*WaveletFit, error) {
	if len(s.x) < minWaveletLength {
		return nil, tooShort(len(s.x), minWaveletLength)
	}
	z := normalQuantile(confidence)
	octaves := s.logscaleDiagram(z)
	if len(octaves) < minOctaves {
		return nil, errors.New("the series is a smooth curve or an exact pattern, with too little noise for a wavelet estimate")
	}
	fitted := straightPart(octaves)
	line := fitOctaves(fitted)
	// Scatter beyond what the error bars allow widens the interval.
	stdErr := math.Sqrt(line.slopeVariance*max(1, line.chiSquare/line.df)) / 2
	fit := &WaveletFit{
		H: hurstInterval((line.slope+1)/2, z*stdErr), Slope: line.slope, Intercept: line.intercept,
		First: fitted[0].J, Last: fitted[len(fitted)-1].J, Octaves: octaves,
	}
	fit.Warnings = rangeWarnings("wavelet", fit.H.Value)
	return fit, nil
}

// straightPart drops fine octaves until a line fits the rest and the first of
// them lies on it. Then it drops one more, which a bend too slight to detect
// would still bias.
func straightPart(octaves []Octave) []Octave {
	const significance, offLine = 0.001, 4 // offLine is χ² at 5% with one degree
	first, last := 0, len(octaves)-minOctaves
	if len(octaves) >= 8 {
		first = 1 // sampling bends even FGN's second octave enough to show
	}
	for ; first < last; first++ {
		line, rest := fitOctaves(octaves[first:]), fitOctaves(octaves[first+1:])
		if line.chiSquare-rest.chiSquare < offLine && (distuv.ChiSquared{K: line.df}).Survival(line.chiSquare) > significance {
			return octaves[first+1:]
		}
	}
	return octaves[last:]
}

type octaveLine struct {
	intercept, slope, slopeVariance, chiSquare, df float64
}

func fitOctaves(octaves []Octave) octaveLine {
	var j, energy, weights []float64
	for _, o := range octaves {
		j, energy, weights = append(j, float64(o.J)), append(energy, o.Energy.Value), append(weights, 1/o.variance)
	}
	centre, level := stat.Mean(j, weights), stat.Mean(energy, weights)
	var spread, products, squares float64
	for i, w := range weights {
		spread += w * square(j[i]-centre)
		products += w * (j[i] - centre) * (energy[i] - level)
		squares += w * square(energy[i]-level)
	}
	slope := products / spread
	return octaveLine{
		intercept: level - slope*centre, slope: slope, slopeVariance: 1 / spread,
		chiSquare: max(0, squares-slope*products), df: float64(len(octaves) - 2),
	}
}

// logscaleDiagram returns the octaves, with error bars of z standard errors.
func (s sample) logscaleDiagram(z float64) []Octave {
	var finest filterStage
	chunk := make([]float64, 4096)
	for start := 0; start < len(s.x); start += len(chunk) {
		part := s.x[start:min(len(s.x), start+len(chunk))]
		s.centre(chunk, part)
		finest.push(chunk[:len(part)])
	}
	var octaves []Octave
	for j, stage := 1, &finest; stage != nil && stage.count >= minDetails; j, stage = j+1, stage.coarser {
		n := float64(stage.count)
		energy := stage.squares / n
		if energy <= negligible*square(s.stdDev) {
			continue
		}
		// The mean square is taken as χ². Bursty traffic has coefficients of
		// high kurtosis, which leaves it fewer degrees of freedom.
		kurtosis := stage.fourths / n / square(energy)
		halfDF := n / max(2, kurtosis-1)
		bias := (mathext.Digamma(halfDF) - math.Log(halfDF)) / math.Ln2
		variance := mathext.Zeta(2, halfDF) / square(math.Ln2)
		octaves = append(octaves, Octave{
			J: j, Count: stage.count, Energy: around(math.Log2(energy)-bias, z*math.Sqrt(variance)), variance: variance,
		})
	}
	return octaves
}

// A filterStage is one octave of a streaming Daubechies-3 transform.
// Coefficients that would reach past either end of the series are not formed.
type filterStage struct {
	pending, smooth  []float64
	count            int
	squares, fourths float64 // of the detail coefficients
	coarser          *filterStage
}

func (f *filterStage) push(x []float64) {
	const (
		h0, h1, h2 = 0.33267055295008261600, 0.80689150931109257649, 0.45987750211849157010
		h3, h4, h5 = -0.13501102001025458870, -0.08544127388202666169, 0.03522629188570953660
	)
	f.pending, f.smooth = append(f.pending, x...), f.smooth[:0]
	v := f.pending
	for ; len(v) >= 6; v = v[2:] {
		f.smooth = append(f.smooth, h0*v[0]+h1*v[1]+h2*v[2]+h3*v[3]+h4*v[4]+h5*v[5])
		energy := square(h5*v[0] - h4*v[1] + h3*v[2] - h2*v[3] + h1*v[4] - h0*v[5])
		f.squares += energy
		f.fourths += energy * energy
	}
	f.pending = append(f.pending[:0], v...)
	if len(f.smooth) == 0 {
		return
	}
	f.count += len(f.smooth)
	if f.coarser == nil {
		f.coarser = &filterStage{}
	}
	f.coarser.push(f.smooth)
}
