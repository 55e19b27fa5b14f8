package ldt_test

import (
	"math"
	"testing"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

func TestNorrosIsTheWorstScale(t *testing.T) {
	const mean, sigma = 10, 3
	for _, hurst := range []float64{0.3, 0.5, 0.8, 0.95} {
		for _, buffer := range []queue.Buffer{{Volume: 100}, {Slots: 10}, {Volume: 30, Slots: 2}} {
			rate, critical := 0.0, 0.0
			for slots := 0.01; slots < 1e8; slots *= 1.002 {
				need := (mean*slots + math.Sqrt(-2*math.Log(1e-4))*sigma*math.Pow(slots, hurst) - buffer.Volume) / (slots + buffer.Slots)
				if need > rate {
					rate, critical = need, slots
				}
			}
			got := must(ldt.Norros(mean, sigma, hurst, queue.Target{Buffer: buffer, Ratio: 1e-4}))
			near(t, "rate", got.Rate, rate, 1e-5)
			near(t, "critical scale", got.CriticalSlots, critical, 0.005)
		}
	}
}

func TestBoundsAgreeWithNorrosOnFGN(t *testing.T) {
	traffic := prepare(synth.FGN{H: 0.7, Mean: 10, StdDev: 3}, 1<<19)
	for _, buffer := range []queue.Buffer{{Volume: 20}, {Slots: 3}} {
		target := queue.Target{Buffer: buffer, Ratio: 1e-2}
		want := must(ldt.Norros(10, 3, 0.7, target))
		for name, got := range map[string]ldt.Bound{"Chernoff": must(traffic.Chernoff(target)), "Gaussian": must(traffic.Gaussian(target))} {
			near(t, name, got.Rate, want.Rate, 0.015)
			near(t, name+" critical scale", got.CriticalSlots, want.CriticalSlots, 0.5)
			if len(got.Warnings) > 0 {
				t.Errorf("%s: needless warnings %v", name, got.Warnings)
			}
		}
	}
}

func TestChernoffWithoutABuffer(t *testing.T) {
	const mean, ratio = 2, 1e-2
	traffic := prepare(synth.Poisson{Mean: mean}, 500_000)
	got := must(traffic.Chernoff(fixed(0, ratio)))
	near(t, "Poisson rate function", got.Rate*math.Log(got.Rate/mean)-got.Rate+mean, -math.Log(ratio), 0.02)
	if gaussian := must(traffic.Gaussian(fixed(0, ratio))); got.CriticalSlots != 1 || gaussian.Rate >= got.Rate {
		t.Errorf("Chernoff %+v, Gaussian %+v", got, gaussian)
	}
}

func TestChernoffWarnsBeyondTheTrace(t *testing.T) {
	traffic := prepare(synth.Poisson{Mean: 2}, 10_000)
	for code, target := range map[warning.Code]queue.Target{
		warning.FewEffectiveSamples: fixed(10, 1e-9),
		warning.ShortTrace:          fixed(1e6, 1e-3),
	} {
		if got := must(traffic.Chernoff(target)); !warning.Has(got.Warnings, code) {
			t.Errorf("want %s, got %+v", code, got)
		}
	}
}
