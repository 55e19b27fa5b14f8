package synth_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trafficstat/trafficstat/synth"
)

var splitLaws = []struct {
	law       synth.Splittable
	reference interface {
		CDF(float64) float64
		Prob(float64) float64
	}
}{
	{synth.Pareto{Alpha: 1.5, Min: 3}, distuv.Pareto{Alpha: 1.5, Xm: 3}},
	{synth.Weibull{Shape: 0.5, Scale: 20}, distuv.Weibull{K: 0.5, Lambda: 20}},
	{synth.Weibull{Shape: 0.95}, distuv.Weibull{K: 0.95, Lambda: 1}},
	{synth.LogNormal{Mu: 1, Sigma: 0.3}, distuv.LogNormal{Mu: 1, Sigma: 0.3}},
	{synth.LogNormal{Mu: -2, Sigma: 2}, distuv.LogNormal{Mu: -2, Sigma: 2}},
}

func TestBestSplitOfParetoMatchesClosedForm(t *testing.T) {
	const least = 3
	for _, a := range []float64{1.1, 1.5, 2.5, 10} {
		// The curves touch at t = (a+1)/λ, so q is proportional to λ^a·exp(-λ).
		for goal, lambda := range map[synth.SplitGoal]float64{synth.MostDraws: a, synth.MostTime: a - 1} {
			want := synth.Split{Q: a / lambda * math.Pow(lambda/(a+1), a+1) * math.Exp(a+1-lambda), Lambda: lambda / least}
			got, err := synth.BestSplit(synth.Pareto{Alpha: a, Min: least}, goal)
			if err != nil || math.Abs(got.Q/want.Q-1) > 1e-3 || math.Abs(got.Lambda/want.Lambda-1) > 1e-3 || got.Tau != least {
				t.Errorf("alpha %g, goal %d: got %+v, %v; want %+v", a, goal, got, err, want)
			}
		}
	}
}

func TestSplitTouchesTheDensityAndKeepsTheLaw(t *testing.T) {
	const n = 50000
	for _, c := range splitLaws {
		for _, goal := range []synth.SplitGoal{synth.MostTime, synth.MostDraws} {
			s, err := synth.BestSplit(c.law, goal)
			if err != nil {
				t.Fatal(err)
			}
			room := math.Inf(1)
			for u := 1e-6; u < 50; u *= 1.01 {
				room = min(room, c.reference.Prob(s.Tau+u/s.Lambda)/(s.Q*s.Lambda*math.Exp(-u)))
			}
			if room < 1-1e-6 || room > 1.001 {
				t.Errorf("%+v: the density is at least %g times the exponential, want 1", s, room)
			}
			x, err := s.Generate(n, 1)
			if err != nil {
				t.Fatal(err)
			}
			slices.Sort(x)
			distance := 0.0
			for i, v := range x {
				distance = max(distance, math.Abs(c.reference.CDF(v)-(float64(i)+0.5)/n))
			}
			if distance*math.Sqrt(n) > 1.95 {
				t.Errorf("%+v: Kolmogorov-Smirnov distance %g", s, distance)
			}
		}
	}
}

func TestSplitQueueCyclesAreIndependent(t *testing.T) {
	gap := synth.Weibull{Shape: 0.5, Scale: 2} // mean 4
	m := synth.SplitQueue{Gaps: []synth.Splittable{gap, gap, synth.Pareto{Alpha: 3, Min: 4}}}
	run, err := m.Run(400000, 1)
	if err != nil {
		t.Fatal(err)
	}
	if plain, _ := m.Generate(1000, 1); !slices.Equal(plain, run.Arrivals[:1000]) {
		t.Error("Run and Generate differ")
	}
	if mean := stat.Mean(run.Arrivals, nil); math.Abs(mean/(2.0/4+1.0/6)-1) > 0.01 {
		t.Errorf("mean arrivals %g", mean)
	}
	sums, lengths, err := synth.Cycles(run.Backlog, run.Regenerations)
	if err != nil || len(sums) < 5000 {
		t.Fatalf("%d cycles, %v", len(sums), err)
	}
	for _, x := range [][]float64{sums, lengths} {
		if r := stat.Correlation(x[1:], x[:len(x)-1], nil); math.Abs(r)*math.Sqrt(float64(len(x))) > 3 {
			t.Errorf("neighbouring cycles have the correlation %g", r)
		}
	}
}

func TestSplitRefusesBadParameters(t *testing.T) {
	pareto := synth.Pareto{Alpha: 2}
	for name, m := range map[string]synth.Model{
		"no law":           synth.Split{Q: 0.1, Lambda: 1},
		"q too large":      synth.Split{Law: pareto, Q: 0.7, Lambda: 3, Tau: 1},
		"tau too early":    synth.Split{Law: pareto, Q: 0.1, Lambda: 3, Tau: 0.5},
		"no sources":       synth.SplitQueue{},
		"nil source":       synth.SplitQueue{Gaps: []synth.Splittable{nil}},
		"light tail":       synth.SplitQueue{Gaps: []synth.Splittable{synth.Weibull{Shape: 2}}},
		"infinite mean":    synth.SplitQueue{Gaps: []synth.Splittable{synth.Pareto{Alpha: 1}}},
		"NaN":              synth.SplitQueue{Gaps: []synth.Splittable{synth.LogNormal{Sigma: math.NaN()}}},
		"endless arrivals": synth.SplitQueue{Gaps: []synth.Splittable{synth.Pareto{Alpha: 2, Min: 1e-300}}},
		"unstable":         synth.SplitQueue{Gaps: []synth.Splittable{pareto}, Utilization: 1},
	} {
		if _, err := m.Generate(10, 1); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, _, err := synth.Cycles(make([]float64, 5), []int{0, 6}); err == nil {
		t.Error("a cycle beyond the values: no error")
	}
}

func ExampleBestSplit() {
	split, err := synth.BestSplit(synth.Pareto{Alpha: 1.5}, synth.MostDraws)
	if err != nil {
		panic(err)
	}
	fmt.Printf("q %.2f, lambda %.2f, tau %.2f\n", split.Q, split.Lambda, split.Tau)
	// Output: q 0.76, lambda 1.50, tau 1.00
}
