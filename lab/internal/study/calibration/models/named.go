package models

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/trafficstat/trafficstat/synth"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A source draws one trace, started in steady state.
type source func(seed uint64) ([]float64, error)

// Named returns the models with fixed parameters.
func Named() []Model {
	ar := func(a float64) source { return sourceOf(synth.FARIMA{AR: []float64{a}}) }
	fgn := func(h float64) source { return sourceOf(synth.FGN{H: h}) }
	return []Model{
		{"Poisson, mean 10", 0, sourceOf(synth.Poisson{Mean: 10})},
		{"Gaussian AR(1) 0.9, cv 0.3", 0, ar(0.9).through(gaussian(0.3))},
		{"Markov on/off", 0, sourceOf(synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1})},
		{"20 Markov on/off", 0, sourceOf(synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1, Sources: 20})},
		{"FGN H 0.8, cv 0.25", 0, fgn(0.8).through(gaussian(0.25))},
		{"FGN H 0.9, cv 0.2", 0, fgn(0.9).through(gaussian(0.2))},
		{"log-normal H 0.8, σ 0.5", 0, fgn(0.8).through(logNormal(0.5))},
		{"50 Pareto on/off, α 1.6", 0, sourceOf(synth.ParetoOnOff{Alpha: 1.6, MeanOn: 20, MeanOff: 80, Sources: 50})},
		{"Poisson, mean 5 or 20", 0, sourceOf(synth.MarkovOnOff{TurnOn: 0.01, TurnOff: 0.05, Peak: 15}).through(above(5)).through(poisson)},
		{"log-normal H 0.8, σ 1", 0, fgn(0.8).through(logNormal(1))},
		{"tandem queue output", 0, sourceOf(synth.Tandem{Arrival: 3, Rate: 4, Service: synth.ExponentialService, FastRate: 8, Threshold: 10})},
		{"M/S/∞, α 1.5", 0, sourceOf(synth.MSInfinity{Mean: 12, Alpha: 1.5, R1: 0.7})},
		{"squared Gaussian, H 0.75", 0, fgn(0.75).through(skewed)},
		{"FGN H 0.7 plus rare bursts", 0, fgn(0.7).through(gaussian(0.2)).plus(sourceOf(synth.MarkovOnOff{TurnOn: 0.002, TurnOff: 0.05, Peak: 0.5, Sources: 3}))},
		{"sparse packets, Pareto sessions", 0, sourceOf(synth.ParetoOnOff{Alpha: 1.7, MeanOn: 50, MeanOff: 200, Sources: 30, Peak: 0.05}).through(poisson)},
		{"16-frame video, H 0.8", 0, fgn(0.8).through(logNormal(0.25)).through(frames)},
	}
}

// sourceOf shares the set-up of the models that have one.
func sourceOf(m synth.Model) source {
	sampled, ok := m.(interface {
		Sampler(int) (*synth.Sampler, error)
	})
	if !ok {
		return func(seed uint64) ([]float64, error) { return m.Generate(Slots, seed) }
	}
	prepare := sync.OnceValues(func() (*synth.Sampler, error) { return sampled.Sampler(Slots) })
	return func(seed uint64) ([]float64, error) {
		sampler, err := prepare()
		if err != nil {
			return nil, err
		}
		return sampler.Draw(seed), nil
	}
}

// A transform gives a slot's new value.
type transform func(slot int, v float64, random rand.Source) float64

func (s source) through(f transform) source {
	return func(seed uint64) ([]float64, error) {
		x, err := s(seed)
		random := rand.NewPCG(seed, 1)
		for i, v := range x {
			x[i] = f(i, v, random)
		}
		return x, err
	}
}

// plus adds an independent trace of another source.
func (s source) plus(other source) source {
	return func(seed uint64) ([]float64, error) { return sumOf(s, 2*seed, other, 2*seed+1) }
}

// sumOf adds a trace of each of two sources.
func sumOf(a source, seedOfA uint64, b source, seedOfB uint64) ([]float64, error) {
	x, err := a(seedOfA)
	if err != nil {
		return nil, err
	}
	y, err := b(seedOfB)
	if err != nil {
		return nil, err
	}
	floats.Add(x, y)
	return x, nil
}

func gaussian(cv float64) transform {
	return func(_ int, z float64, _ rand.Source) float64 { return max(0, 1+cv*z) }
}

func logNormal(sigma float64) transform {
	return func(_ int, z float64, _ rand.Source) float64 { return math.Exp(sigma * z) }
}

func above(floor float64) transform {
	return func(_ int, v float64, _ rand.Source) float64 { return floor + v }
}

// skewed gives a scaled noncentral chi-square marginal.
func skewed(_ int, z float64, _ rand.Source) float64 { return (3 + z) * (3 + z) }

func poisson(_ int, mean float64, random rand.Source) float64 {
	if mean <= 0 {
		return 0
	}
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

// frames makes every 16th frame six times as large, and the remaining 4ths twice.
func frames(slot int, v float64, _ rand.Source) float64 {
	switch {
	case slot%16 == 0:
		return 6 * v
	case slot%4 == 0:
		return 2 * v
	}
	return v
}
