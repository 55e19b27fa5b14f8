package synth

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func generated(tb testing.TB, m Model, n int, seed uint64) []float64 {
	tb.Helper()
	x, err := m.Generate(n, seed)
	if err != nil {
		tb.Fatal(err)
	}
	return x
}

func wantWithin(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

// lagProduct returns the mean of (x[t]-mean)(x[t+lag]-mean).
func lagProduct(x []float64, mean float64, lag int) float64 {
	sum := 0.0
	for t, v := range x[lag:] {
		sum += (v - mean) * (x[t] - mean)
	}
	return sum / float64(len(x)-lag)
}

// wantExpectation checks a statistic's mean over independent runs to 4 standard errors.
func wantExpectation(t *testing.T, what string, runs [][]float64, statistic func([]float64) float64, want float64) {
	t.Helper()
	values := make([]float64, len(runs))
	for i, x := range runs {
		values[i] = statistic(x)
	}
	mean, sd := stat.MeanStdDev(values, nil)
	wantWithin(t, what, mean, want, 4*sd/math.Sqrt(float64(len(runs))))
}

func replicate(t *testing.T, m Model, n, count int) [][]float64 {
	t.Helper()
	runs := make([][]float64, count)
	for i := range runs {
		runs[i] = generated(t, m, n, uint64(i))
	}
	return runs
}

var everyModel = map[string]Model{
	"gaussian":       Gaussian{},
	"poisson":        Poisson{Mean: 3},
	"pareto":         Pareto{Alpha: 1.5},
	"exponential":    Exponential{Mean: 2},
	"lognormal":      LogNormal{Sigma: 1},
	"weibull":        Weibull{Shape: 0.5},
	"fgn":            FGN{H: 0.8},
	"farima":         FARIMA{D: 0.3, AR: []float64{0.5}, MA: []float64{0.2}},
	"lognormal-lrd":  LogNormalLRD{H: 0.8, Mean: 1, StdDev: 1},
	"markov":         MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1, Sources: 10},
	"pareto-onoff":   ParetoOnOff{Alpha: 1.4, MeanOn: 10, MeanOff: 40, Sources: 10},
	"msinf-weak":     MSInfinity{Mean: 20, Alpha: 1.4, R1: 0.1},
	"msinf-strong":   MSInfinity{Mean: 20, Alpha: 1.8, R1: 0.9},
	"tandem":         Tandem{Arrival: 0.7, Rate: 1},
	"lifo":           LIFO{},
	"central-server": CentralServer{},
}

func TestTheSeedDecidesTheRun(t *testing.T) {
	for name, m := range everyModel {
		x := generated(t, m, 501, 7)
		if len(x) != 501 || !slices.Equal(x, generated(t, m, 501, 7)) || slices.Equal(x, generated(t, m, 501, 8)) {
			t.Errorf("%s: want 501 values that change with the seed and only with it", name)
		}
		if one := generated(t, m, 1, 7); len(one) != 1 || math.IsNaN(one[0]) {
			t.Errorf("%s: a run of one gave %v", name, one)
		}
		for _, n := range []int{0, -1, MaxLength + 1} {
			if _, err := m.Generate(n, 1); err == nil {
				t.Errorf("%s: length %d accepted", name, n)
			}
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, m := range []Model{
		Gaussian{Mean: nan}, Gaussian{StdDev: -1}, Poisson{}, Poisson{Mean: inf}, Pareto{}, Pareto{Alpha: 1, Min: -1},
		Exponential{}, LogNormal{}, Weibull{}, FGN{}, FGN{H: 1}, FGN{H: nan}, FARIMA{D: 0.5},
		FARIMA{AR: []float64{1}}, FARIMA{AR: []float64{0.5, 0.6}}, FARIMA{MA: []float64{nan}},
		LogNormalLRD{H: 0.8}, LogNormalLRD{Mean: 1, StdDev: 1}, MarkovOnOff{}, MarkovOnOff{TurnOn: 2, TurnOff: 0.1},
		MarkovOnOff{TurnOn: 0.1, TurnOff: 0.1, Sources: -1}, ParetoOnOff{Alpha: 1, MeanOn: 1, MeanOff: 1},
		ParetoOnOff{Alpha: 1.5}, MSInfinity{Mean: 20, Alpha: 1.5}, MSInfinity{Mean: 20, Alpha: 1, R1: 0.5},
		Tandem{Arrival: 1, Rate: 1}, Tandem{Arrival: 1, Rate: 3, FastRate: 2}, Tandem{Arrival: 1, Rate: 2, Service: 9},
		LIFO{Utilization: 1}, CentralServer{Jobs: -1}, CentralServer{Peripherals: []Peripheral{{Rate: 1}}},
	} {
		if _, err := m.Generate(10, 1); err == nil {
			t.Errorf("%#v accepted", m)
		}
	}
}

func TestIndependentValuesFollowTheirLaw(t *testing.T) {
	const n = 50_000
	for _, c := range []struct {
		model Model
		cdf   func(float64) float64
	}{
		{Gaussian{Mean: 3, StdDev: 2}, distuv.Normal{Mu: 3, Sigma: 2}.CDF},
		{Pareto{Alpha: 1.5, Min: 2}, distuv.Pareto{Xm: 2, Alpha: 1.5}.CDF},
		{Exponential{Mean: 4}, distuv.Exponential{Rate: 0.25}.CDF},
		{LogNormal{Mu: 1, Sigma: 2}, distuv.LogNormal{Mu: 1, Sigma: 2}.CDF},
		{Weibull{Shape: 0.5, Scale: 3}, distuv.Weibull{K: 0.5, Lambda: 3}.CDF},
		{Poisson{Mean: 0.05}, distuv.Poisson{Lambda: 0.05}.CDF},
		{Poisson{Mean: 20}, distuv.Poisson{Lambda: 20}.CDF},
		{Poisson{Mean: 5000}, distuv.Poisson{Lambda: 5000}.CDF},
		{Poisson{Mean: 1e8}, distuv.Normal{Mu: 1e8, Sigma: 1e4}.CDF},
	} {
		x, gap := generated(t, c.model, n, 1), 0.0
		slices.Sort(x)
		for i, v := range x {
			if i == n-1 || x[i+1] > v {
				gap = max(gap, math.Abs(float64(i+1)/n-c.cdf(v)))
			}
		}
		if gap > 1.95/math.Sqrt(n) { // Kolmogorov-Smirnov at the 0.1% level
			t.Errorf("%#v: distribution function off by %.4f", c.model, gap)
		}
	}
}

func BenchmarkGenerate(b *testing.B) {
	const n = 1 << 18
	for name, m := range everyModel {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				generated(b, m, n, 1)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/value")
		})
	}
}
