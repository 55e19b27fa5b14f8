// Package synth draws traffic and queueing output whose properties are known
// exactly, for testing estimators and links.
//
// A model is a small struct of parameters. Its Generate method returns n values
// for a seed, and the same seed always gives the same values. Models that need
// no look-ahead also have a Stream method, which runs without end; the others
// have a Sampler method, which makes repeated draws of one length cheap. Time is
// counted in slots. Bad parameters give an error.
package synth

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// MaxLength is the most values that one call of Generate returns.
const MaxLength = 1 << 27

// A Model draws n consecutive values of a random process.
type Model interface {
	Generate(n int, seed uint64) ([]float64, error)
}

// A Streamer is a model that can run without end. Its stream starts with the
// values that Generate returns for the same seed.
type Streamer interface {
	Model
	Stream(seed uint64) (Stream, error)
}

// A Stream returns the next value on each call. It is not safe for concurrent use.
type Stream func() float64

func collect(m Streamer, n int, seed uint64) ([]float64, error) {
	if err := checkLength(n); err != nil {
		return nil, err
	}
	next, err := m.Stream(seed)
	if err != nil {
		return nil, err
	}
	x := make([]float64, n)
	for i := range x {
		x[i] = next()
	}
	return x, nil
}

// generator is a seeded source of randomness. Hot loops use bits directly,
// which avoids a call through an interface.
type generator struct {
	*rand.Rand
	bits *rand.PCG
}

// newGenerator scrambles the seed, so that seeds 1, 2, 3... give unrelated runs.
func newGenerator(seed uint64) generator {
	scrambler := rand.NewPCG(seed, ^seed)
	scrambler.Uint64()
	bits := rand.NewPCG(scrambler.Uint64(), scrambler.Uint64())
	return generator{rand.New(bits), bits}
}

// uniform returns a value in (0, 1], safe under a logarithm or a negative power.
func (g generator) uniform() float64 {
	return float64(g.bits.Uint64()>>11+1) / (1 << 53)
}

func checkLength(n int) error {
	if n < 1 || n > MaxLength {
		return fmt.Errorf("the length must be from 1 to %d, not %d", MaxLength, n)
	}
	return nil
}

// between checks that low < v < high; NaN and the infinities never pass.
func between(name string, v, low, high float64) error {
	switch {
	case v > low && v < high:
		return nil
	case math.IsInf(low, -1):
		return fmt.Errorf("%s must be a finite number, not %g", name, v)
	case math.IsInf(high, 1):
		return fmt.Errorf("%s must be a finite number above %g, not %g", name, low, v)
	}
	return fmt.Errorf("%s must be above %g and below %g, not %g", name, low, high, v)
}

func above(name string, v, low float64) error { return between(name, v, low, math.Inf(1)) }
func positive(name string, v float64) error   { return above(name, v, 0) }
func finite(name string, v float64) error     { return above(name, v, math.Inf(-1)) }
