package selfsim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

func TestVerdicts(t *testing.T) {
	const n = 20_000
	for want, models := range map[Verdict][]synth.Model{
		ShortRange: {
			synth.Gaussian{}, synth.Poisson{Mean: 5}, synth.Poisson{Mean: 0.01}, synth.FARIMA{AR: []float64{0.5}},
			synth.FARIMA{AR: []float64{0.9}}, synth.FARIMA{AR: []float64{-0.6}}, synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1},
		},
		LongRange: {
			synth.FGN{H: 0.7}, synth.FGN{H: 0.9}, synth.FARIMA{D: 0.3, AR: []float64{0.5}},
			synth.LogNormalLRD{H: 0.8, Mean: 1, StdDev: 1}, synth.MSInfinity{Mean: 20, Alpha: 1.4, R1: 0.5},
		},
	} {
		for _, model := range models {
			if a := must(Analyze(draw(model, n, 1), 0.95)); a.Verdict != want {
				t.Errorf("%T%+v is %s: %s", model, model, a.Verdict, a.Reason)
			}
		}
	}
}

func TestChangesAreNotLongMemory(t *testing.T) {
	for name, level := range map[string]func(float64) float64{
		"step":       between(0.4, 1, 1),
		"huge step":  between(0.437, 1, 1000),
		"ramp":       func(t float64) float64 { return t },
		"parabola":   func(t float64) float64 { return 4 * t * t },
		"half a day": sine(0.5),
		"cycle":      sine(5.3),
		"huge cycle": func(t float64) float64 { return 100 * sine(40.3)(t) },
		"sawtooth":   func(t float64) float64 { return 3 * math.Mod(6*t, 1) },
		"fast cycle": sine(1000),
	} {
		a := must(Analyze(plus(draw(synth.Gaussian{}, 20_000, 1), level), 0.95))
		if a.Verdict == LongRange || !warning.Has(a.Warnings, warning.Nonstationary) {
			t.Errorf("%s: %s (%s) with changes %v", name, a.Verdict, a.Reason, a.Changes)
		}
	}
}

func TestBadInputIsRefusedWithItsCause(t *testing.T) {
	with := func(v float64) []float64 { return append(draw(synth.Gaussian{}, 199, 1), v) }
	calls := map[string]func(x []float64) error{
		"Analyze":           func(x []float64) error { _, err := Analyze(x, 0.95); return err },
		"Whittle":           func(x []float64) error { _, err := Whittle(x, FGN, 0.95); return err },
		"AggregatedWhittle": func(x []float64) error { _, err := AggregatedWhittle(x, 0.95); return err },
		"Wavelet":           func(x []float64) error { _, err := Wavelet(x, 0.95); return err },
		"VarianceTime":      func(x []float64) error { _, err := VarianceTime(x); return err },
		"Periodogram":       func(x []float64) error { _, err := Periodogram(x); return err },
		"Autocorrelation":   func(x []float64) error { _, err := Autocorrelation(x, 1); return err },
		"Stationarity":      func(x []float64) error { _, err := Stationarity(x); return err },
		"LRDBatchMeans":     func(x []float64) error { _, err := LRDBatchMeans(x, 0.95); return err },
		"BatchMeans":        func(x []float64) error { _, err := BatchMeans(x, 0, 0.95); return err },
		"Regenerative":      func(x []float64) error { _, err := Regenerative(x, 0.95); return err },
	}
	for name, call := range calls {
		if !errors.Is(call(nil), ErrTooShort) || !errors.Is(call([]float64{1}), ErrTooShort) {
			t.Errorf("%s accepts a series that is too short", name)
		}
		for _, v := range []float64{math.NaN(), math.Inf(-1), 1e300} {
			if err := call(with(v)); err == nil || !strings.Contains(err.Error(), "value 200") {
				t.Errorf("%s on %v: %v", name, v, err)
			}
		}
	}
	if _, err := Analyze(slices.Repeat([]float64{0.1}, 500), 0.95); !errors.Is(err, ErrConstant) {
		t.Errorf("a constant gives %v", err)
	}
	if _, err := Analyze(with(0), 95); err == nil {
		t.Error("a confidence of 95 is accepted")
	}
}

// awkward draws short, tied, sparse and exactly periodic series.
func awkward(t *rapid.T) []float64 {
	pattern := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 0, 1, 1500, -2.5}), 1, 40).Draw(t, "pattern")
	hold := rapid.SampledFrom([]int{1, 1, 2, 50, 700}).Draw(t, "hold")
	x := make([]float64, rapid.OneOf(rapid.IntRange(20, 140), rapid.IntRange(20, 2500)).Draw(t, "length"))
	for i := range x {
		x[i] = pattern[i/hold%len(pattern)]
	}
	x[rapid.IntRange(0, len(x)-1).Draw(t, "spike at")] += rapid.SampledFrom([]float64{0, 1, 1e12}).Draw(t, "spike")
	return x
}

func TestAwkwardSeriesGiveFiniteAnswers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := awkward(t)
		original := slices.Clone(x)
		a, err := Analyze(x, 0.95)
		if errors.Is(err, ErrConstant) {
			return
		}
		mean, _ := LRDBatchMeans(x, 0.95)
		text := fmt.Sprint(a, a.VarianceTime.Fit, a.Whittle.Fit, a.WhittleFARIMA.Fit, a.Wavelet.Fit, mean)
		if strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatal(text)
		}
		if slices.Max(append(a.estimates(), 0)) >= 1 && !warning.Has(a.Warnings, warning.HurstOutOfRange) {
			t.Fatalf("estimates %v pass without a warning", a.estimates())
		}
		if !slices.Equal(x, original) {
			t.Fatal("the input was modified")
		}
	})
}

func TestUnitsDoNotMatter(t *testing.T) {
	x := plus(draw(synth.FGN{H: 0.7}, 5000, 1), between(0.5, 1, 3))
	want := must(Analyze(x, 0.95))
	for _, scale := range []float64{1e-30, -8, 1e30} {
		y := make([]float64, len(x))
		for i, v := range x {
			y[i] = scale * (v + 1e6)
		}
		got := must(Analyze(y, 0.95))
		for i, h := range got.estimates() {
			near(t, "H", h, want.estimates()[i], 1e-6)
		}
		if got.Reason != want.Reason || got.Changes[0].Slot != want.Changes[0].Slot {
			t.Errorf("scaled by %v: %s, %v", scale, got.Reason, got.Changes)
		}
	}
}

func TestTwoSpikesAreNotLongMemory(t *testing.T) {
	for gap := 1; gap < 3000; gap += 1 + gap/4 {
		x := draw(synth.Gaussian{}, 20_000, gap)
		x[7000], x[7000+gap] = 150, 100
		if a := must(Analyze(x, 0.95)); a.Verdict == LongRange && slices.Max(a.estimates()) < 0.55 {
			t.Errorf("spikes %d apart: long-range with estimates %v", gap, a.estimates())
		}
	}
}
