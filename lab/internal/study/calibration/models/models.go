// Package models draws the synthetic traffic on which the recommended rate is
// fitted and checked.
package models

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
)

// Slots is the length of every trace.
const Slots = 1 << 17

// ShortSlots is the length of a short trace, which is cut from a long one.
const ShortSlots = 1 << 14

// BriefSlots is about a week of 5-minute polls. No constant is fitted on traces this short.
const BriefSlots = 1 << 11

// A Model is a kind of traffic with its parameters chosen.
type Model struct {
	Name   string
	Number int                                  // seeds the parameters; 0 if they are fixed
	Draw   func(seed uint64) ([]float64, error) // one trace, started in steady state
}

// A Kind is a family of models.
type Kind struct {
	Name string
	pick func(picker) source
}

// Model returns the model whose parameters are seeded by the number.
func (k Kind) Model(number int) Model {
	name := fnv.New64a()
	name.Write([]byte(k.Name))
	return Model{k.Name, number, k.pick(picker{rand.New(rand.NewPCG(uint64(number), name.Sum64()))})}
}

// OfKinds returns the models of each kind that have the given numbers.
func OfKinds(kinds []Kind, numbers ...int) []Model {
	var all []Model
	for _, k := range kinds {
		for _, number := range numbers {
			all = append(all, k.Model(number))
		}
	}
	return all
}

// ForFitting returns the models that the method's constants are fitted on.
func ForFitting() []Model {
	return slices.Concat(Named(), OfKinds(Aggregates, 0, 2, 3), OfKinds(Bursty, 0, 1, 2, 3, 6, 7),
		OfKinds(Applications, 3, 4, 5), OfKinds(Services, 3, 4, 5), OfKinds(Protocols, 3, 4, 5))
}

// Fresh returns other models of the kinds that are fitted on.
func Fresh() []Model {
	return slices.Concat(OfKinds(Aggregates, 1), OfKinds(Bursty, 4, 5),
		OfKinds(Applications, 0, 1, 2), OfKinds(Services, 0, 1, 2), OfKinds(Protocols, 0, 1, 2))
}

// HeldOut returns the models of the unseen kinds.
func HeldOut() []Model { return OfKinds(Unseen, 0, 1, 2) }

// A picker draws the parameters of a model, or the events of a trace.
type picker struct{ *rand.Rand }

func (p picker) between(low, high float64) float64 { return low + (high-low)*p.Float64() }

// spread is uniform on a logarithmic scale.
func (p picker) spread(low, high float64) float64 { return low * math.Pow(high/low, p.Float64()) }

// logNormal has a median of 1.
func (p picker) logNormal(sigma float64) float64 { return math.Exp(sigma * p.NormFloat64()) }
