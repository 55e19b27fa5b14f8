package tail

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

func generated(tb testing.TB, m synth.Model, n int, seed uint64) []float64 {
	tb.Helper()
	x, err := m.Generate(n, seed)
	if err != nil {
		tb.Fatal(err)
	}
	return x
}

func analyzed(tb testing.TB, x []float64, o Options) *Result {
	tb.Helper()
	r, err := Analyze(x, o)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func apply(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = f(v)
	}
	return y
}

func wantWithin(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s: got %.8g, want %.8g within %.2g", what, got, want, tolerance)
	}
}

func wantVerdict(t *testing.T, r *Result, want Verdict, codes ...warning.Code) {
	t.Helper()
	if r.Verdict != want || (r.Consequences != nil) != (want == Heavy) {
		t.Errorf("verdict %s (%s), consequences %v; want %s", r.Verdict, r.Reason, r.Consequences, want)
	}
	for _, code := range codes {
		if !warning.Has(r.Warnings, code) {
			t.Errorf("no %s warning among %v", code, r.Warnings)
		}
	}
}

func TestUnusableInputIsRefusedWithItsCause(t *testing.T) {
	good := generated(t, synth.Pareto{Alpha: 1}, 100, 1)
	for _, c := range []struct {
		x     []float64
		o     Options
		cause string
	}{
		{nil, Options{}, "at least 10 positive"},
		{make([]float64, 100), Options{}, "at least 10 positive"},
		{slices.Repeat([]float64{5}, 100), Options{}, "constant"},
		{append([]float64{1, math.NaN()}, good...), Options{}, "value 2 is NaN"},
		{append([]float64{math.Inf(-1)}, good...), Options{}, "not finite"},
		{good, Options{K: 100}, "from 2 to 99"},
		{good, Options{K: math.MaxInt}, "from 2 to 99"},
		{good, Options{K: -1}, "from 2 to 99"},
		{good, Options{Confidence: 95}, "confidence"},
	} {
		if _, err := Analyze(c.x, c.o); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want an error about %q", err, c.cause)
		}
	}
}

func TestOrderAndUnitDoNotMatter(t *testing.T) {
	x := generated(t, synth.Pareto{Alpha: 1.5}, 100_000, 2)
	original := slices.Clone(x)
	r := analyzed(t, x, Options{})
	if !slices.Equal(x, original) {
		t.Error("the input was modified")
	}
	if len(r.Warnings) > 0 {
		t.Errorf("a plain Pareto sample got warnings: %v", r.Warnings)
	}
	if sorted := analyzed(t, slices.Sorted(slices.Values(x)), Options{}); !reflect.DeepEqual(r, sorted) {
		t.Errorf("sorting changed %+v to %+v", r.Hill, sorted.Hill)
	}
	bits := analyzed(t, apply(x, func(v float64) float64 { return 8 * v }), Options{})
	wantWithin(t, "alpha in bits", bits.Hill.Alpha, r.Hill.Alpha, 1e-6)
	wantWithin(t, "alpha at the same k", analyzed(t, x, Options{K: r.Hill.K}).Hill.Alpha, r.Hill.Alpha, 1e-3)
}

func TestCeilingIsCensoring(t *testing.T) {
	x := generated(t, synth.Pareto{Alpha: 1.2}, 50_000, 1)
	for name, limit := range map[string]func(float64) float64{
		"sharp":   func(v float64) float64 { return min(v, 100) },
		"blurred": func(v float64) float64 { return min(v, 99+math.Mod(1000*v, 1)) },
	} {
		r := analyzed(t, apply(x, limit), Options{})
		wantVerdict(t, r, Heavy, warning.TailCapped)
		wantWithin(t, name+" alpha", r.Hill.Alpha, 1.2, 0.04)
		wantWithin(t, name+" cap", r.Cap, 100, 0.1)
	}
	low := analyzed(t, apply(x, func(v float64) float64 { return min(v, 4) }), Options{})
	wantVerdict(t, low, Inconclusive, warning.TailCapped)
}

func TestRepeatedValuesWidenTheInterval(t *testing.T) {
	x := generated(t, synth.Pareto{Alpha: 1.5}, 5000, 1)
	var repeated []float64
	for _, v := range x {
		repeated = append(repeated, slices.Repeat([]float64{v}, 20)...)
	}
	once, often := analyzed(t, x, Options{K: 500}), analyzed(t, repeated, Options{K: 10_000})
	wantVerdict(t, often, Heavy, warning.TailClustered)
	wantWithin(t, "ratio of widths", (often.Hill.High-often.Hill.Low)/(once.Hill.High-once.Hill.Low), 1, 0.2)
}

func TestOnOffTrafficHasAVerdictButNoIndex(t *testing.T) {
	r := analyzed(t, generated(t, synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1}, 10_000, 1), Options{})
	wantVerdict(t, r, Light, warning.NotEstimated)
	if r.Hill != nil || r.ParetoQQ != nil {
		t.Errorf("made-up estimates %v, %v", r.Hill, r.ParetoQQ)
	}
}

func TestHillsPitfallsAreFlagged(t *testing.T) {
	x := generated(t, synth.Pareto{Alpha: 1.5}, 20_000, 1)
	wantVerdict(t, analyzed(t, apply(x, math.Floor), Options{K: 5000}), Heavy, warning.TailTies)
	shifted := analyzed(t, apply(x, func(v float64) float64 { return v + 1000 }), Options{})
	wantVerdict(t, shifted, Heavy, warning.TailShifted)
	wantWithin(t, "alpha behind the consequences", shifted.Consequences.Alpha, 1.5, 0.1)
}

func TestPlotsAreSmallAndOnTheLine(t *testing.T) {
	p := analyzed(t, generated(t, synth.Pareto{Alpha: 2}, 300_000, 1), Options{}).Plots
	for _, n := range []int{len(p.CCDF), len(p.QQ), len(p.Hill), len(p.MeanExcess)} {
		if n < 50 || n > 200 {
			t.Fatalf("a plot has %d points", n)
		}
	}
	i := len(p.CCDF) - 20
	wantWithin(t, "CCDF", p.CCDF[i].Y*p.CCDF[i].X*p.CCDF[i].X, 1, 0.02)
	wantWithin(t, "QQ", p.QQ[i].Y/p.QQ[i].X, 2, 0.02)
	wantWithin(t, "Hill plot", p.Hill[len(p.Hill)-1].Alpha, 2, 0.02)
}

func TestAnyFiniteInputGivesFiniteResults(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		element := rapid.SampledFrom([]*rapid.Generator[float64]{
			rapid.Float64(),
			rapid.Float64Range(0, 1000),
			rapid.Map(rapid.IntRange(0, 4), func(i int) float64 { return float64(i) }),
			rapid.Map(rapid.IntRange(0, 50), func(i int) float64 { return 1e15 + float64(i)/8 }),
			rapid.SampledFrom([]float64{5e-324, 1e-323, 1, 2, 1e308, math.MaxFloat64}),
		}).Draw(t, "kind")
		x := rapid.SliceOfN(element, rapid.IntRange(10, 700).Draw(t, "n"), 700).Draw(t, "x")
		r, err := Analyze(x, Options{K: rapid.SampledFrom([]int{0, 0, 2, 9}).Draw(t, "k")})
		if err != nil {
			return
		}
		if _, err := json.Marshal(r); err != nil || r.Reason == "" || strings.Contains(r.Reason, "  ") {
			t.Fatalf("%v in %+v", err, r)
		}
		if h := r.Hill; h != nil && (h.Low < 0 || h.Low > h.Alpha || h.Alpha > h.High) {
			t.Fatalf("interval %+v", h)
		}
	})
}

func TestOutliersAreNotAHeavyTail(t *testing.T) {
	for _, model := range []synth.Model{synth.Gaussian{Mean: 10}, synth.Exponential{Mean: 1}, synth.Poisson{Mean: 5}} {
		x := generated(t, model, 5000, 1)
		for i, glitch := range []float64{1e6, 3e3, 7e4} {
			x[1000*i] = glitch
			wantVerdict(t, analyzed(t, x, Options{}), Inconclusive)
		}
	}
}
