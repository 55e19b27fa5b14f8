package ldt_test

import (
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

func failure[T any](_ T, err error) error { return err }

func TestBadInputNamesItsCause(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 20)
	traffic := prepare(synth.Gaussian{Mean: 10}, 100)
	e := must(traffic.BatchMeans(0))
	for _, c := range []struct {
		err  error
		want string
	}{
		{failure(ldt.Prepare(nil)), "at least 16 slots"},
		{failure(ldt.Prepare(make([]float64, 20))), "no traffic"},
		{failure(ldt.Prepare(append(ones, math.NaN()))), "slot 21"},
		{failure(ldt.Prepare(append(ones, math.Inf(1)))), "slot 21"},
		{failure(traffic.BatchMeans(51)), "1 to 50 slots"},
		{failure(traffic.BatchSizes(0, confidence)), "θ"},
		{failure(traffic.Regenerative(ldt.Cut{Rule: ldt.IdleSlots})), "no whole cycle"},
		{failure(traffic.Regenerative(ldt.Cut{Rule: ldt.Upstream, Rate: 5})), "more than the mean"},
		{failure(traffic.Regenerative(ldt.Cut{Rate: 20})), "upstream rule only"},
		{failure(traffic.Cycles(ldt.Cut{Rule: 9})), "no cycle rule"},
		{failure(traffic.Chernoff(fixed(-1, 0.1))), "buffer"},
		{failure(traffic.Gaussian(fixed(1, math.NaN()))), "loss target"},
		{failure(e.Rate(fixed(0, 0.1), confidence)), "needs a buffer"},
		{failure(e.Rate(fixed(10, 1), confidence)), "loss target"},
		{failure(e.Rate(fixed(10, 0.1), 95)), "confidence"},
		{failure(e.Curve(1, 2, 1, confidence)), "points"},
		{failure(ldt.Cycles{Volumes: ones}.Regenerative()), "0 lengths"},
		{failure(ldt.Cycles{Volumes: ones[:2], Lengths: []float64{1, 0}}.MeanLength()), "cycle 2"},
		{failure(ldt.Norros(1, 1, 1, fixed(10, 0.1))), "Hurst"},
		{failure(ldt.Norros(1, -1, 0.8, fixed(10, 0.1))), "deviation"},
		{failure(ldt.Norros(1, 1, 0.8, fixed(0, 0.1))), "buffer"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error about %q", c.err, c.want)
		}
	}
}

func TestConstantTrafficNeedsItsOwnRate(t *testing.T) {
	traffic := must(ldt.Prepare(slices.Repeat([]float64{0.1}, 1000)))
	for name, e := range bothEstimators(traffic) {
		if got := must(e.Rate(fixed(1, 1e-9), confidence)); got.Low != 0.1 || got.High != 0.1 || len(got.Warnings) > 0 {
			t.Errorf("%s: %+v", name, got)
		}
	}
	if got := must(traffic.Chernoff(fixed(0, 1e-9))); got.Rate != 0.1 || len(got.Warnings) > 0 {
		t.Errorf("Chernoff: %+v", got)
	}
}

func TestAnyTrafficGivesOrderedFiniteRates(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		power := func(name string, low, high int) float64 { return math.Pow10(rapid.IntRange(low, high).Draw(t, name)) }
		unit := power("unit", -30, 30)
		x := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, 1.5, 3, 40, 1e6}), 16, 300).Draw(t, "volumes")
		x[0]++
		floats.Scale(unit, x)
		original, peak := slices.Clone(x), floats.Max(x)*(1+1e-9)
		buffer := queue.Buffer{Volume: unit * power("volume", -12, 20), Slots: rapid.SampledFrom([]float64{0, 1e-6, 3, 1e9}).Draw(t, "slots")}
		target := queue.Target{Buffer: buffer, Ratio: power("ratio", -30, -1)}

		traffic := must(ldt.Prepare(x))
		estimators := bothEstimators(traffic)
		cycles := must(traffic.Cycles(ldt.Cut{}))
		estimators["given cycles"], estimators["equation 19"] = must(cycles.Regenerative()), must(cycles.MeanLength())
		for name, e := range estimators {
			got := must(e.Rate(target, confidence))
			if !(0 <= got.Low && got.Low <= got.Rate && got.Rate <= got.High && got.High < math.Inf(1)) || got.Rate > peak && name != "equation 19" {
				t.Fatalf("%s: %+v with the peak %g", name, got, peak)
			}
			if slices.ContainsFunc(got.Warnings, func(w warning.Warning) bool {
				return strings.Contains(w.Message, "NaN") || strings.Contains(w.Message, "Inf")
			}) {
				t.Fatalf("%s: %v", name, got.Warnings)
			}
			if d, err := e.Decay(peak/2, confidence); err == nil && !(d.Low <= d.Delta && d.Delta <= d.High) {
				t.Fatalf("%s: %+v", name, d)
			}
		}
		loose := must(traffic.Chernoff(target))
		target.Ratio /= 10
		if tight := must(traffic.Chernoff(target)); !(loose.Rate <= tight.Rate*(1+1e-9) && tight.Rate <= peak) {
			t.Fatalf("Chernoff gives %+v, and %+v for a tighter target", loose, tight)
		}
		if !slices.Equal(x, original) {
			t.Fatal("the series changed")
		}
	})
}
