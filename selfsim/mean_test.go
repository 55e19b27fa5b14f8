package selfsim

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

func TestBatchMeansByHand(t *testing.T) {
	// The batch means are 2, 4 and 9, with variance 13; t(2, 0.975) is 4.302653.
	m := must(BatchMeans([]float64{1, 3, 4, 4, 8, 10}, 3, 0.95))
	near(t, "mean", m.Value, 5, 1e-12)
	near(t, "half-width", m.High-m.Value, 4.302653*math.Sqrt(13.0/3), 1e-5)
}

func TestRegenerativeByHand(t *testing.T) {
	// Five cycles each of (volume 6, length 3) and (0, 1): the mean is 1.5, the
	// residuals are ±1.5, and t(9, 0.975) is 2.262157.
	x := slices.Concat([]float64{7}, slices.Repeat([]float64{0, 2, 4, 0}, 5), []float64{0, 9})
	given := must(RegenerativeCycles(slices.Repeat([]float64{6, 0}, 5), slices.Repeat([]float64{3, 1}, 5), 0.95))
	for _, m := range []*Mean{must(Regenerative(x, 0.95)), given} {
		near(t, "mean", m.Value, 1.5, 1e-12)
		near(t, "half-width", m.High-m.Value, 2.262157*math.Sqrt(22.5/9)/2/math.Sqrt(10), 1e-6)
	}
	if _, err := Regenerative(draw(synth.Poisson{Mean: 100}, 1000, 1), 0.95); !errors.Is(err, ErrTooShort) {
		t.Errorf("a link that is never idle gives %v", err)
	}
}

func TestClassicalIntervalsWarnUnderLongMemory(t *testing.T) {
	for want, x := range map[bool][]float64{
		false: draw(synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1}, 50_000, 1),
		true:  draw(synth.MSInfinity{Mean: 2, Alpha: 1.4, R1: 0.5}, 50_000, 1),
	} {
		for _, m := range []*Mean{must(BatchMeans(x, 0, 0.95)), must(Regenerative(x, 0.95))} {
			if warning.Has(m.Warnings, warning.NarrowInterval) != want {
				t.Errorf("long memory %v, %d parts: warnings %v", want, m.Count, m.Warnings)
			}
		}
	}
}

func TestLillieforsLevelAndPower(t *testing.T) {
	const runs = 2000
	rejections := func(model synth.Model) (share float64) {
		for seed := range runs {
			if !looksNormal(draw(model, 64, seed)) {
				share += 1.0 / runs
			}
		}
		return share
	}
	near(t, "rejections of normal samples", rejections(synth.Gaussian{Mean: 3}), 0.05, 0.015)
	near(t, "rejections of exponential samples", rejections(synth.Exponential{Mean: 1}), 1, 0.03)
}

func TestDegreesOfFreedom(t *testing.T) {
	near(t, "the paper's entry for (64, 1024)", degreesOfFreedom(64, 1024, 0.95), 7, 1.01)
	near(t, "the paper's entry for (128, 4096)", degreesOfFreedom(128, 4096, 0.95), 16, 1.01)
	near(t, "at H = 1/2", degreesOfFreedom(64, 2048, 0.5), 63, 0)
	near(t, "half-way to H = 1", degreesOfFreedom(32, 1024, 0.975), (freedomTable[[2]int{32, 1024}][8]+1)/2, 1e-9)
}

// The tests can pass, raise m_H for the next doubling, and then lapse.
func TestBatchCountsStayInTheTable(t *testing.T) {
	tests := fgnTests{varianceBatches: 32, hurstBatches: 1024, nextHurstBatches: 2048, normalBatches: 64, grow: 5}
	tests.update(draw(synth.Gaussian{}, storedBatches, 1))
	if _, ok := freedomTable[[2]int{tests.varianceBatches, tests.hurstBatches}]; !ok {
		t.Errorf("no degrees of freedom for %+v", tests)
	}
}

func TestLRDIntervalMatchesTheory(t *testing.T) {
	const n, h = 100_000, 0.8
	m := must(LRDBatchMeans(draw(synth.FGN{H: h, Mean: 10}, n, 1), 0.95))
	if !m.Validated || m.Samples != n || len(m.Warnings) > 0 {
		t.Errorf("got %+v", m)
	}
	near(t, "half-width over the exact one", (m.High-m.Value)/(1.96*math.Pow(n, h-1)), 1.2, 0.4)
}

func TestShortOrShiftingTraceIsNotValidated(t *testing.T) {
	short := must(LRDBatchMeans(draw(synth.FGN{H: 0.8}, 1000, 1), 0.95))
	if short.Validated || short.Needed <= 1000 || short.H < 0.8 || !warning.Has(short.Warnings, warning.NotValidated) {
		t.Errorf("short trace: %+v", short)
	}
	shifting := must(LRDBatchMeans(plus(draw(synth.Gaussian{}, 50_000, 1), between(0.8, 1, 1)), 0.95))
	if shifting.Validated || !warning.Has(shifting.Warnings, warning.Nonstationary) {
		t.Errorf("trace with a step: %+v", shifting)
	}
}

func TestAccumulatorStopsAtItsGoal(t *testing.T) {
	x := draw(synth.MSInfinity{Mean: 20, Alpha: 2.1, R1: 0.9}, 1<<19, 1)
	single, bulk := must(NewAccumulator(0.9, 0.01)), must(NewAccumulator(0.9, 0.01))
	if !slices.ContainsFunc(x, func(v float64) bool { return single.Add(v) }) || !bulk.Add(x...) {
		t.Fatal("the goal was never met")
	}
	m := must(single.Result())
	near(t, "relative half-width", m.High/m.Value-1, 0.009, 0.001)
	if other := must(bulk.Result()); !m.Validated || !holds(m.Interval, 20) || other.Interval != m.Interval {
		t.Errorf("one at a time %+v, all at once %+v", m, other)
	}
	if cap(single.batches) != storedBatches {
		t.Errorf("storage grew to %d", cap(single.batches))
	}
}

func TestAccumulatorEndsOnDegenerateInput(t *testing.T) {
	constant := must(NewAccumulator(0.9, 0.01))
	if !constant.Add(make([]float64, 1<<15)...) || must(constant.Result()).Interval != (Interval{}) {
		t.Error("a constant does not give an exact mean")
	}
	for _, a := range []*Accumulator{must(NewAccumulator(0.9, 0.01)), {}} {
		done := a.Add(1, math.NaN())
		if _, err := a.Result(); !done || err == nil {
			t.Errorf("done %v, error %v", done, err)
		}
	}
}
