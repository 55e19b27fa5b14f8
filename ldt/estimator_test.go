package ldt_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

// batchFormula is ln mean exp(θ·scale·X) / (θ·scale·m), term by term. Scale 1 is
// equation 16; scale 1/m exponentiates batch means, which is equation 14.
func batchFormula(x []float64, m int, theta, scale float64) float64 {
	var exponents []float64
	for batch := range slices.Chunk(x[:len(x)/m*m], m) {
		exponents = append(exponents, theta*scale*floats.Sum(batch))
	}
	return (floats.LogSumExp(exponents) - math.Log(float64(len(exponents)))) / (theta * scale * float64(m))
}

func TestMarkovReferenceTable(t *testing.T) {
	x := must(slowSource.Generate(4_000_000, 1))
	traffic := must(ldt.Prepare(x))
	root, best, thirty := must(traffic.Regenerative(ldt.Cut{})), must(traffic.BatchMeans(0)), must(traffic.BatchMeans(len(x)/30))
	meanLength := must(must(traffic.Cycles(ldt.Cut{})).MeanLength())
	if root.Cut().Rule != ldt.IdleSlots {
		t.Errorf("cut by %v, want idle slots", root.Cut().Rule)
	}
	for _, c := range []struct {
		buffer, ratio, exact, root, meanLength, best float64
		spread                                       float64 // between runs
	}{
		{400, 1e-3, 0.1873, 0.186, 0.197, 0.185, 0.02},
		{100, 1e-3, 0.2743, 0.269, 0.440, 0.262, 0.05},
		{50, 1e-4, 0.5262, 0.500, 20.7, 0.463, 0.15},
	} {
		rate := func(e *ldt.Estimator) ldt.Estimate { return must(e.Rate(fixed(c.buffer, c.ratio), confidence)) }
		r, b, few, approximate := rate(root), rate(best), rate(thirty), rate(meanLength)
		near(t, "root", r.Rate, c.root, c.spread)
		near(t, "best batch", b.Rate, c.best, c.spread)
		near(t, "30 batches", few.Rate, 0.174, 0.03)
		near(t, "ln of equation 19 over the exact rate", math.Log(approximate.Rate/c.exact), math.Log(c.meanLength/c.exact), 0.4)
		near(t, "equation 14", batchFormula(x, 1000, r.Theta, 1e-3), 0.167, 0.01)

		if easy := c.buffer == 400; easy && len(r.Warnings)+len(b.Warnings) > 0 {
			t.Errorf("needless warnings %v, %v", r.Warnings, b.Warnings)
		}
		if len(r.Warnings) == 0 {
			near(t, "unwarned root", r.Rate, c.exact, 0.02)
		}
		if len(b.Warnings) == 0 {
			near(t, "unwarned batch means", b.Rate, c.exact, 0.05)
		}
		if !warning.Has(few.Warnings, warning.FewEffectiveSamples) || !warning.Has(approximate.Warnings, warning.Approximation) {
			t.Errorf("buffer %g: 30 batches warn %v and equation 19 warns %v", c.buffer, few.Warnings, approximate.Warnings)
		}
	}
}

func TestCompressionKeepsEquation16(t *testing.T) {
	x := must(synth.LogNormalLRD{H: 0.8, Mean: 1000, StdDev: 2000}.Generate(50_000, 1))
	traffic := must(ldt.Prepare(x))
	for _, m := range []int{1, 7, 64, 1000} {
		e := must(traffic.BatchMeans(m))
		for _, theta := range []float64{1e-8, 1e-6, 1e-5, 1e-4, 1e-2} {
			near(t, "rate", must(e.Bandwidth(theta, confidence)).Rate, batchFormula(x, m, theta, 1), 5e-4)
		}
	}
}

func TestBufferThatGrowsWithTheRate(t *testing.T) {
	const mean, deviation = 10, 3
	target := queue.Target{Buffer: queue.Buffer{Volume: 5, Slots: 2}, Ratio: 1e-3}
	// (C - mean)·(5 + 2C) = -ln Γ·deviation²/2
	c := 5*mean - math.Log(target.Ratio)*deviation*deviation/2
	exact := (15 + math.Sqrt(15*15+8*c)) / 4
	for name, e := range bothEstimators(prepare(synth.Gaussian{Mean: mean, StdDev: deviation}, 200_000)) {
		got := must(e.Rate(target, confidence))
		near(t, name, got.Rate, exact, 0.003)
		near(t, name+" θ·b", got.Theta*target.Buffer.At(got.Rate), -math.Log(target.Ratio), 1e-6)
	}
}

func TestDecayOfGaussianTraffic(t *testing.T) {
	const exact = 2 * (11.0 - 10) / 9
	for name, e := range bothEstimators(prepare(synth.Gaussian{Mean: 10, StdDev: 3}, 200_000)) {
		d := must(e.Decay(11, 0.99))
		near(t, name, d.Delta, exact, 0.02)
		if d.Low > exact || d.High < exact || d.High > 1.1*d.Low || len(d.Warnings) > 0 {
			t.Errorf("%s: %+v, want a narrow interval around %g", name, d, exact)
		}
		p, low, high := d.Overflow(30)
		near(t, name+" rate for that overflow", must(e.Rate(fixed(30, p), confidence)).Rate, 11, 1e-5)
		if !(low < p && p < high) {
			t.Errorf("%s: overflow %g is outside %g to %g", name, p, low, high)
		}
		mean := must(e.Bandwidth(1e-12, confidence)).Rate
		if d := must(e.Decay(mean+1e-4, confidence)); d.Low != 0 || !(d.Delta > 0) {
			t.Errorf("%s: %+v on a link that may be slower than the true mean", name, d)
		}
		for _, rate := range []float64{9, 1000, math.NaN()} {
			if _, err := e.Decay(rate, confidence); err == nil {
				t.Errorf("%s: no error at rate %g", name, rate)
			}
		}
	}
}

func TestCurveMarksTheUnreliableRange(t *testing.T) {
	for name, e := range bothEstimators(prepare(synth.Poisson{Mean: 2}, 100_000)) {
		curve := must(e.Curve(0.01, 10, 13, confidence))
		for _, p := range curve {
			if warned := len(p.Warnings) > 0; warned && p.Theta < 0.5 || !warned && p.Theta > 2 {
				t.Errorf("%s at θ %g: warnings %v", name, p.Theta, p.Warnings)
			} else if !warned {
				near(t, name, p.LSCGF(), 2*math.Expm1(p.Theta), 0.02)
			}
		}
	}
}

func TestBatchSizesRiseAndCollapse(t *testing.T) {
	sizes := must(prepare(slowSource, 1<<20).BatchSizes(0.04, confidence))
	first, middle, last := sizes[0], sizes[8], sizes[len(sizes)-1]
	if middle.Slots != 256 || middle.Rate < 1.2*first.Rate || middle.Rate < 1.15*last.Rate {
		t.Errorf("the estimate does not peak in the middle: %+v", sizes)
	}
	if !warning.Has(first.Warnings, warning.CorrelatedBatches) || last.Effective > 3 {
		t.Errorf("the ends are not marked: %+v, %+v", first, last)
	}
}

func TestTrafficWithoutABandwidthIsWarned(t *testing.T) {
	for _, c := range []struct {
		model  synth.Model
		buffer float64
	}{
		{synth.FGN{H: 0.8, Mean: 10, StdDev: 2}, 200},
		{synth.ParetoOnOff{Alpha: 1.4, MeanOn: 10, MeanOff: 50}, 1000},
		{synth.Pareto{Alpha: 1.5}, 1e5},
	} {
		for name, e := range bothEstimators(prepare(c.model, 1<<18)) {
			if got := must(e.Rate(fixed(c.buffer, 1e-3), confidence)); len(got.Warnings) == 0 {
				t.Errorf("%s on %+v: no warning with %+v", name, c.model, got)
			}
		}
	}
}

func TestSlowSwingUnderNoiseIsWarnedOnceItMatters(t *testing.T) {
	x := must(synth.Poisson{Mean: 3}.Generate(1<<19, 1))
	floats.Add(x, must(synth.MarkovOnOff{TurnOn: 0.0002, TurnOff: 0.02}.Generate(len(x), 2)))
	for name, e := range bothEstimators(must(ldt.Prepare(x))) {
		// The exact rate is 3.96: bursts longer than any in the trace set it.
		if got := must(e.Bandwidth(0.1, confidence)); len(got.Warnings) == 0 {
			t.Errorf("%s: no warning with %+v", name, got)
		}
	}
}
