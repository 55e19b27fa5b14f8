package ldt_test

import (
	"math"
	"testing"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
)

var sink float64

// BenchmarkAllEstimates gives every estimate for one target with a buffer stated
// as a delay. Its peer is the least that a direct estimator does for one θ.
func BenchmarkAllEstimates(b *testing.B) {
	const slots = 2_000_000
	target := queue.Target{Buffer: queue.Buffer{Slots: 10}, Ratio: 1e-3}
	for _, c := range []struct {
		name  string
		model synth.Model
	}{
		{"independent", synth.Poisson{Mean: 10}},
		{"markov", slowSource},
		{"long-range", synth.LogNormalLRD{H: 0.8, Mean: 1000, StdDev: 1000}},
		{"long-range-with-idle-slots", synth.ParetoOnOff{Alpha: 1.4, MeanOn: 2, MeanOff: 30, Sources: 10}},
	} {
		x := must(c.model.Generate(slots, 1))
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				traffic := must(ldt.Prepare(x))
				sink += must(must(traffic.BatchMeans(0)).Rate(target, confidence)).Rate
				sink += must(must(traffic.Regenerative(ldt.Cut{})).Rate(target, confidence)).Rate
				sink += must(traffic.Chernoff(target)).Rate
				sink += must(traffic.Gaussian(target)).Rate
			}
		})
	}
	x := must(synth.Poisson{Mean: 10}.Generate(slots, 1))
	b.Run("peer-one-exp-a-slot", func(b *testing.B) {
		for b.Loop() {
			for _, v := range x {
				sink += math.Exp(0.01 * v)
			}
		}
	})
}
