package recommend_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func prepare(x []float64) *recommend.Traffic { return must(recommend.Prepare(x, recommend.Options{})) }

// shaped returns level(i) plus normal noise, cut off at zero.
func shaped(n int, noise float64, level func(i int) float64) []float64 {
	r, x := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range x {
		x[i] = max(0, level(i)+noise*r.NormFloat64())
	}
	return x
}

func flat(level float64) func(int) float64 { return func(int) float64 { return level } }

func pulses(period, on int, low, high float64) func(int) float64 {
	return func(i int) float64 {
		if i%period < on {
			return high
		}
		return low
	}
}

func assortment() map[string][]float64 {
	return map[string][]float64{
		"one slot":    {5},
		"two slots":   {1, 3},
		"fifty slots": shaped(50, 10, flat(100)),
		"constant":    shaped(500, 0, flat(0.1)),
		"one spike":   shaped(3000, 0, pulses(3000, 1, 0, 100)),
		"pulses":      shaped(3000, 0, pulses(20, 1, 0, 100)),
		"mostly zero": must(synth.Poisson{Mean: 0.003}.Generate(5000, 1)),
		"on/off":      must(synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1, Sources: 3}.Generate(5000, 1)),
		"long memory": must(synth.LogNormalLRD{H: 0.8, Mean: 1, StdDev: 1}.Generate(5000, 1)),
		"heavy tail":  must(synth.Pareto{Alpha: 1.2}.Generate(3000, 1)),
		"step":        shaped(3000, 10, pulses(3000, 1000, 100, 200)),
		"daily":       shaped(4000, 5, func(i int) float64 { return 100 + 50*math.Sin(float64(i)/100) }),
	}
}

func randomTarget(r *rand.Rand, x []float64) queue.Target {
	size := func() float64 { return float64(r.IntN(2)) * math.Pow(10, 5*r.Float64()-1) }
	return queue.Target{
		Buffer:    queue.Buffer{Volume: size() * floats.Sum(x) / float64(len(x)), Slots: size() / 10},
		Ratio:     math.Pow(10, -0.1-9*r.Float64()*r.Float64()),
		Criterion: queue.Criterion(r.IntN(2)),
	}
}

func TestRateIsMonotoneAndAddsUp(t *testing.T) {
	for name, x := range assortment() {
		r := rand.New(rand.NewPCG(3, 4))
		traffic, surer := prepare(x), must(recommend.Prepare(x, recommend.Options{Confidence: 0.96}))
		for range 60 {
			target := randomTarget(r, x)
			got := must(traffic.Rate(target))
			parts := []float64{got.Replay, got.ForBusyPeriod, got.ForMean, got.ForBursts}
			if got.Replay != must(queue.LeastRate(x, target)) || slices.Min(parts) < 0 || !(math.Abs(floats.Sum(parts)/got.Rate-1) < 1e-12) {
				t.Fatalf("%s, %+v: %+v", name, target, got)
			}
			shrink := 1 - math.Pow(r.Float64(), 4)
			rarer, smaller, quicker := target, target, target
			rarer.Ratio *= shrink
			smaller.Buffer.Volume *= shrink
			quicker.Buffer.Slots *= shrink
			for _, harder := range []recommend.Recommendation{
				must(traffic.Rate(rarer)), must(traffic.Rate(smaller)), must(traffic.Rate(quicker)), must(surer.Rate(target)),
			} {
				if harder.Rate < got.Rate*(1-1e-14) {
					t.Fatalf("%s, %+v: a harder question gives %v, below %v", name, target, harder.Rate, got.Rate)
				}
			}
		}
	}
}

func TestRateScalesWithTheUnit(t *testing.T) {
	for name, x := range assortment() {
		r, traffic := rand.New(rand.NewPCG(5, 6)), prepare(x)
		for _, factor := range []float64{1e-30, 1.3, 1e40} {
			scaled := prepare(floats.ScaleTo(make([]float64, len(x)), factor, x))
			for range 10 {
				target := randomTarget(r, x)
				want := factor * must(traffic.Rate(target)).Rate
				target.Buffer.Volume *= factor
				if got := must(scaled.Rate(target)).Rate; !(math.Abs(got/want-1) < 1e-6) {
					t.Errorf("%s times %v, %+v: %v, want %v", name, factor, target, got, want)
				}
			}
		}
	}
}

func TestBufferInvertsRate(t *testing.T) {
	for name, x := range assortment() {
		r, traffic := rand.New(rand.NewPCG(7, 8)), prepare(x)
		for range 20 {
			target := randomTarget(r, x)
			target.Buffer.Slots = 0
			rate, enough := must(traffic.Rate(target)).Rate*(1+1e-6), target.Buffer.Volume
			target.Buffer.Volume = must(traffic.Buffer(rate, target.Ratio, target.Criterion))
			if got := must(traffic.Rate(target)).Rate; got > rate*(1+1e-9) || target.Buffer.Volume > enough {
				t.Fatalf("%s, %+v: needs %v at rate %v, where %v is enough", name, target, got, rate, enough)
			}
		}
	}
}

func TestNoBufferIsSafeAtTheMean(t *testing.T) {
	x := shaped(1000, 10, flat(100))
	for _, rate := range []float64{50, floats.Sum(x)/1000 + 0.01} {
		if _, err := prepare(x).Buffer(rate, 1e-3, queue.Loss); !errors.Is(err, recommend.ErrNoBuffer) {
			t.Errorf("rate %v: error %v", rate, err)
		}
	}
}

// With no buffer, independent normal slots overflow by their upper quantile.
func TestExtrapolationAgainstTheory(t *testing.T) {
	traffic := prepare(shaped(1<<16, 10, flat(100)))
	for _, ratio := range []float64{1e-2, 1e-3, 1e-6, 1e-9} {
		truth := 100 - 10*distuv.UnitNormal.Quantile(ratio)
		got := must(traffic.Rate(queue.Target{Ratio: ratio, Criterion: queue.Overflow}))
		if got.Rate < truth || got.Rate > 1.2*truth {
			t.Errorf("at %v: rate %v, truth %v", ratio, got.Rate, truth)
		}
		if rare := ratio < 1e-4; got.Extrapolated != rare || rare && math.Abs(got.SlotsToSettle*ratio/10-1) > 0.1 {
			t.Errorf("at %v: %+v", ratio, got)
		}
	}
}

func TestBoundedTrafficNeedsNoMoreThanItsLimit(t *testing.T) {
	capped := shaped(1<<15, 30, flat(100))
	for i, v := range capped {
		capped[i] = min(v, 180)
	}
	for name, x := range map[string][]float64{
		"idle":     make([]float64, 100),
		"constant": shaped(100, 0, flat(0.1)),
		"pulses":   shaped(1<<15, 0, pulses(20, 1, 0, 100)),
		"square":   shaped(1<<16, 0, pulses(500, 100, 10, 100)),
		"on/off":   must(synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1}.Generate(1<<16, 1)),
		"capped":   capped,
	} {
		got, limit := must(prepare(x).Rate(queue.Target{Ratio: 1e-6})).Rate, slices.Max(x)
		if !(math.Abs(got-limit) <= 0.02*limit) {
			t.Errorf("%s: rate %v, limit %v", name, got, limit)
		}
	}
}

func TestFinerSlotsGiveTheSameRate(t *testing.T) {
	fine := must(synth.ParetoOnOff{Alpha: 1.6, MeanOn: 100, MeanOff: 400, Sources: 20}.Generate(1<<17, 1))
	coarse := joined(fine, 5)
	target := queue.Target{Buffer: queue.Buffer{Volume: 500}, Ratio: 1e-3}
	if a, b := 5*must(prepare(fine).Rate(target)).Rate, must(prepare(coarse).Rate(target)).Rate; math.Abs(a/b-1) > 0.03 {
		t.Errorf("%v from fine slots, %v from coarse", a, b)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for _, c := range []struct {
		x          []float64
		confidence float64
		want       string
	}{
		{nil, 0, "no slots"},
		{[]float64{1, math.NaN()}, 0, "slot 1 holds NaN"},
		{[]float64{-2}, 0, "slot 0 holds -2"},
		{[]float64{1e300}, 0, "slot 0 holds 1e+300"},
		{[]float64{1}, 1, "confidence"},
	} {
		if _, err := recommend.Prepare(c.x, recommend.Options{Confidence: c.confidence}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: error %v, want %q", c.x, err, c.want)
		}
	}
	if _, err := prepare([]float64{1}).Rate(queue.Target{}); err == nil {
		t.Error("a ratio of zero was accepted")
	}
}

// BenchmarkRate reports how much longer ten times the slots take; the goal is at most 15.
func BenchmarkRate(b *testing.B) {
	x := must(synth.LogNormalLRD{H: 0.8, Mean: 1, StdDev: 0.6}.Generate(2_000_000, 1))
	var shortest float64
	for _, n := range []int{200_000, 2_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				must(prepare(x[:n]).Rate(queue.Target{Buffer: queue.Buffer{Slots: 10}, Ratio: 1e-3}))
			}
			if each := b.Elapsed().Seconds() / float64(b.N); shortest == 0 {
				shortest = each
			} else {
				b.ReportMetric(each/shortest, "times-a-tenth")
			}
		})
	}
}
