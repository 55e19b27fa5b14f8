package tail

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/trafficstat/trafficstat/synth"
)

// The bounded summary must agree with the textbook formulas on a full sort.
func TestEstimatorsMatchTheirDefinitions(t *testing.T) {
	pareto := generated(t, synth.Pareto{Alpha: 1.2}, 200_000, 1)
	for name, x := range map[string][]float64{
		"short":   pareto[:5000],
		"long":    pareto,
		"tied":    apply(pareto, math.Round),
		"crowded": append(apply(pareto, func(v float64) float64 { return 1000 + v/1000 }), 1e-200, -3, 0),
	} {
		sorted := slices.DeleteFunc(slices.Sorted(slices.Values(x)), func(v float64) bool { return v <= 0 })
		slices.Reverse(sorted)
		logs, heights := apply(sorted, math.Log), make([]float64, len(sorted))
		for i := range heights {
			heights[i] = -math.Log((float64(i) + 0.5) / float64(len(sorted)))
		}
		for _, k := range []int{100, len(x) / 2} {
			var m1, m2 float64
			for _, l := range logs[:k] {
				m1 += (l - logs[k]) / float64(k)
				m2 += (l - logs[k]) * (l - logs[k]) / float64(k)
			}
			hill, err1 := Hill(x, Options{K: k})
			moment, err2 := Moment(x, Options{K: k})
			qq, err3 := ParetoQQ(x, k)
			if err1 != nil || err2 != nil || err3 != nil {
				t.Fatal(name, err1, err2, err3)
			}
			intercept, slope := stat.LinearRegression(logs[:k], heights[:k], nil, false)
			wantWithin(t, name+" Hill", hill.Alpha*m1, 1, 1e-8)
			wantWithin(t, name+" moment", moment.Gamma, m1+1-0.5/(1-m1*m1/m2), 1e-8)
			wantWithin(t, name+" QQ slope", qq.Alpha/slope, 1, 1e-8)
			wantWithin(t, name+" QQ intercept", qq.Intercept, intercept, 1e-6*(1+slope))
			wantWithin(t, name+" R²", qq.R2, stat.RSquared(logs[:k], heights[:k], nil, intercept, slope), 1e-8)
		}
		_, slope := stat.LinearRegression(logs, heights, nil, false)
		if name != "crowded" {
			wantWithin(t, name+" QQ over everything", analyzed(t, x, Options{}).ParetoQQ.Alpha/slope, 1, 1e-5)
		}
	}
}

func TestMomentEstimatorCanComeOutLight(t *testing.T) {
	exponential := generated(t, synth.Exponential{Mean: 1}, 50_000, 1)
	for want, x := range map[float64][]float64{
		0.5: apply(exponential, func(v float64) float64 { return math.Exp(v / 2) }),
		0:   apply(exponential, func(v float64) float64 { return v + 100 }),
		-1:  apply(exponential, func(v float64) float64 { return math.Exp(-v) }),
	} {
		if m, err := Moment(x, Options{K: 1000, Confidence: 0.99}); err != nil || m.Low > want || m.High < want || m.High-m.Low > 0.5 {
			t.Errorf("got %+v, %v; want a narrow interval around %g", m, err, want)
		}
	}
}

func TestHillsIntervalCovers(t *testing.T) {
	const runs = 300
	for _, k := range []int{15, 150} {
		covered := 0.0
		for seed := range uint64(runs) {
			if h, _ := Hill(generated(t, synth.Pareto{Alpha: 2}, 200, seed), Options{K: k, Confidence: 0.8}); h.Low < 2 && 2 < h.High {
				covered++
			}
		}
		wantWithin(t, "coverage", covered/runs, 0.8, 0.07)
	}
}

func TestMeanExcessOfAnExponentialIsFlat(t *testing.T) {
	points, err := MeanExcess(generated(t, synth.Exponential{Mean: 3}, 200_000, 1))
	if err != nil || len(points) < 50 {
		t.Fatalf("%d points, %v", len(points), err)
	}
	for _, p := range points {
		wantWithin(t, fmt.Sprint("mean excess over ", p.X), p.Y, 3, 4*3/math.Sqrt(200_000*math.Exp(-p.X/3)))
	}
}

func TestSamplesForMean(t *testing.T) {
	wantWithin(t, "Jain's example", math.Log10(SamplesForMean(1.01, 0.1)), 101, 1e-9)
	wantWithin(t, "α = 1.5", SamplesForMean(1.5, 0.01), 1e6, 1e-3)
	wantWithin(t, "finite variance", SamplesForMean(3, 0.01), 1e4, 1e-6)
	if !math.IsInf(SamplesForMean(0.9, 0.1), 1) {
		t.Error("an infinite mean must need infinitely many samples")
	}
}

// BenchmarkAnalyze reports the time on ten times the data as a ratio, which must stay below 15.
func BenchmarkAnalyze(b *testing.B) {
	for name, m := range map[string]synth.Model{"pareto": synth.Pareto{Alpha: 1.5}, "poisson": synth.Poisson{Mean: 20}} {
		x, previous := generated(b, m, 20_000_003, 1), 0.0
		for _, n := range []int{20_011, 200_003, 2_000_003, 20_000_003} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					analyzed(b, x[:n], Options{})
				}
				each := float64(b.Elapsed()) / float64(b.N)
				if previous > 0 {
					b.ReportMetric(each/previous, "x-tenth")
				}
				previous = each
			})
		}
	}
}
