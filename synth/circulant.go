package synth

import (
	"math"
	"sync"

	"github.com/trafficstat/trafficstat/internal/fft"
)

// A Sampler draws many runs of one length from one model, sharing the set-up
// between them. It is safe for concurrent use.
type Sampler struct {
	length    int
	amplitude []float64                   // the square roots of the circulant's eigenvalues, scaled
	finish    func(x []float64) []float64 // turns unit Gaussian noise into the model's values
	spaces    sync.Pool                   // of *workspace
}

type workspace struct {
	plan   *fft.Real
	input  []float64
	output []complex128
}

func newWorkspace(size int) *workspace {
	return &workspace{fft.NewReal(size), make([]float64, size), make([]complex128, size/2+1)}
}

func (w *workspace) transform() []complex128 { return w.plan.Forward(w.output, w.input) }

// newSampler embeds the autocorrelation in a circulant matrix (Davies and Harte).
// For FGN and FARIMA(0,d,0) its eigenvalues are never negative, so draws are exact.
func newSampler(length int, correlations func(r []float64), finish func([]float64) []float64) *Sampler {
	half := fft.FastLength(length)
	w := newWorkspace(2 * half)
	row := w.input
	correlations(row[:half+1])
	for k := 1; k < half; k++ {
		row[2*half-k] = row[k]
	}
	amplitude := make([]float64, half+1)
	for k, eigenvalue := range w.transform() {
		amplitude[k] = math.Sqrt(max(0, real(eigenvalue)) / float64(len(row)))
	}
	s := &Sampler{length: length, amplitude: amplitude, finish: finish}
	s.spaces.New = func() any { return newWorkspace(2 * half) }
	s.spaces.Put(w)
	return s
}

// Draw returns the run that the model's Generate returns for the seed.
func (s *Sampler) Draw(seed uint64) []float64 {
	w := s.spaces.Get().(*workspace)
	defer s.spaces.Put(w)
	g, size := newGenerator(seed), len(w.input)
	for k := range w.input {
		w.input[k] = s.amplitude[min(k, size-k)] * g.NormFloat64()
	}
	// The Hartley transform diagonalises a symmetric circulant and keeps everything real.
	x := make([]float64, s.length)
	for i, c := range w.transform()[:s.length] {
		x[i] = real(c) - imag(c)
	}
	return s.finish(x)
}

func drawOnce(sampler func(int) (*Sampler, error), n int, seed uint64) ([]float64, error) {
	s, err := sampler(n)
	if err != nil {
		return nil, err
	}
	return s.Draw(seed), nil
}

func rescale(x []float64, mean, sd float64) []float64 {
	for i, v := range x {
		x[i] = mean + sd*v
	}
	return x
}
