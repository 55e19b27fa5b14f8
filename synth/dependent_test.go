package synth

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func wantCovariance(t *testing.T, m Model, runs [][]float64, mean float64, lag int, want float64) {
	t.Helper()
	wantExpectation(t, fmt.Sprintf("%+v: covariance at lag %d", m, lag), runs,
		func(x []float64) float64 { return lagProduct(x, mean, lag) }, want)
}

func average(x []float64) float64 { return stat.Mean(x, nil) }
func first(x []float64) float64   { return x[0] }

func TestFGNIsSelfSimilar(t *testing.T) {
	const n = 257
	for _, h := range []float64{0.2, 0.5, 0.8, 0.95} {
		m := FGN{H: h, Mean: 5, StdDev: 2}
		runs := replicate(t, m, n, 1500)
		for _, lag := range []int{0, 1, 10, n - 1} {
			wantCovariance(t, m, runs, 5, lag, 4*m.Autocorrelation(lag))
		}
		wantExpectation(t, "variance of the mean", runs,
			func(x []float64) float64 { return math.Pow(average(x)-5, 2) }, 4*math.Pow(n, 2*h-2))
		exact := (math.Pow(101, 2*h) - 2*math.Pow(100, 2*h) + math.Pow(99, 2*h)) / 2
		wantWithin(t, "series at lag 100", m.Autocorrelation(100), exact, 1e-11)
	}
}

func TestFARIMAHasItsCovariance(t *testing.T) {
	// FARIMA(0,0.3,0) has r(1) = 3/7 and r(2) = 3/7 · 13/17; the MA(1) case follows from them.
	r1, r2 := 3.0/7, 3.0/7*13/17
	for _, c := range []struct {
		model FARIMA
		lag1  float64
	}{
		{FARIMA{D: 0.3}, r1},
		{FARIMA{D: -0.25}, -0.2},
		{FARIMA{D: 0.3, MA: []float64{0.5}}, (1.25*r1 + 0.5*(1+r2)) / (1.25 + r1)},
		{FARIMA{AR: []float64{0.9}}, 0.9},
		{FARIMA{AR: []float64{0.5, -0.25}}, 0.4},
		{FARIMA{D: 0.2, AR: []float64{0.5}}, 0.711}, // by integrating the spectral density
	} {
		runs := replicate(t, c.model, 200, 600)
		wantCovariance(t, c.model, runs, 0, 0, 1)
		wantCovariance(t, c.model, runs, 0, 1, c.lag1)
		wantExpectation(t, "variance of the first value", runs, func(x []float64) float64 { return x[0] * x[0] }, 1)
	}
}

func TestLogNormalLRDHasItsMoments(t *testing.T) {
	m := LogNormalLRD{H: 0.8, Mean: 10, StdDev: 5}
	runs := replicate(t, m, 256, 1000)
	wantExpectation(t, "mean", runs, average, 10)
	for _, lag := range []int{0, 1, 50} {
		wantCovariance(t, m, runs, 10, lag, 100*(math.Pow(1.25, FGN{H: 0.8}.Autocorrelation(lag))-1))
	}
}

func TestMarkovOnOffHasGeometricCorrelation(t *testing.T) {
	for _, m := range []MarkovOnOff{{0.02, 0.1, 1, 1}, {0.3, 1, 2, 20}} {
		on := m.TurnOn / (m.TurnOn + m.TurnOff)
		mean := float64(m.Sources) * m.Peak * on
		runs := replicate(t, m, 300, 1000)
		wantExpectation(t, "first slot", runs, first, mean)
		for _, lag := range []int{0, 1, 8} {
			wantCovariance(t, m, runs, mean, lag, mean*m.Peak*(1-on)*math.Pow(1-m.TurnOn-m.TurnOff, float64(lag)))
		}
	}
}

func TestParetoOnOffIsStationaryAndLongRange(t *testing.T) {
	m := ParetoOnOff{Alpha: 1.4, MeanOn: 3, MeanOff: 9, Peak: 2, Sources: 10}
	runs := replicate(t, m, 2000, 1000)
	for _, slot := range []int{0, 2, 20, 1999} {
		wantExpectation(t, fmt.Sprint("slot ", slot), runs, func(x []float64) float64 { return x[slot] }, 5)
	}
	var short, long float64
	for _, x := range runs {
		short += math.Pow(average(x[:100])-5, 2)
		long += math.Pow(average(x)-5, 2)
	}
	wantWithin(t, "H", 1+math.Log(long/short)/math.Log(20)/2, 0.8, 0.04)
}

func TestMSInfinityHasThePapersCorrelation(t *testing.T) {
	for _, m := range []MSInfinity{{20, 1.8, 0.9}, {20, 1.4, 0.1}, {20, 2.1, 0.9}, {20, 1.1, 0.8}, {20, 1.5, 0.9998}} {
		wantWithin(t, "r(1)", m.Autocorrelation(1), m.R1, 1e-12)
		runs := replicate(t, m, 5000, 300)
		wantExpectation(t, "first slot", runs, first, 20)
		wantExpectation(t, "mean", runs, average, 20)
		for _, lag := range []int{0, 1, 3, 30, 2 * horizon} {
			wantCovariance(t, m, runs, 20, lag, 20*m.Autocorrelation(lag))
		}
	}
	wantWithin(t, "r(100)", MSInfinity{20, 1.5, 5.0 / 6}.Autocorrelation(100), math.Sqrt(2.0/100)/1.5, 1e-12)
}

func TestLongServiceTimesInvertTheSurvivalFunction(t *testing.T) {
	for _, m := range []MSInfinity{{20, 1.4, 0.1}, {20, 1.8, 0.9}, {20, 1.5, 0.9999}} {
		s := m.service()
		for u := 0.999; u > 1e-6; u *= 0.9 {
			j, target := s.beyond(1000, u), u*s.survival(1000)
			if s.survival(j) > target || s.survival(j-1) <= target {
				t.Fatalf("%+v: u = %g gives %g", m, u, j)
			}
		}
	}
}

func TestQueuesHaveTheirKnownMeans(t *testing.T) {
	wantWithin(t, "LIFO mean", LIFO{}.Mean(), 16, 1e-12)
	wantWithin(t, "central-server mean", CentralServer{}.Mean(), 18.279, 0.001)
	for _, m := range []interface {
		Model
		Mean() float64
	}{LIFO{}, LIFO{0.5, 1}, CentralServer{}, CentralServer{Jobs: 2, CPURate: 3}} {
		wantExpectation(t, fmt.Sprintf("%#v", m), replicate(t, m, 50_000, 30), average, m.Mean())
	}
	// The second moment tells LIFO from FIFO: 2ρS²/(1-ρ)³ against 2ρS²/(1-ρ)².
	wantCovariance(t, LIFO{0.5, 1}, replicate(t, LIFO{0.5, 1}, 50_000, 30), 0, 0, 8)
}

func TestTandemIsEmptyAsOftenAsTheorySays(t *testing.T) {
	for _, c := range []struct {
		model             Tandem
		throughput, empty float64
	}{
		{Tandem{Arrival: 0.7, Rate: 1}, 0.7, 0.3},
		{Tandem{Arrival: 2, Rate: 4, Service: ExponentialService}, 2, 0.5},
		{Tandem{Arrival: 1, Rate: 1, Service: ExponentialService, Buffer: 3}, 0.75, 0.25},
		{Tandem{Arrival: 1, Rate: 0.1, FastRate: 2}, 1, 0.5},
	} {
		x, empty, err := c.model.Run(200_000, 1)
		if err != nil {
			t.Fatal(err)
		}
		wantWithin(t, "throughput", average(x), c.throughput, 0.01)
		wantWithin(t, "empty share", float64(len(empty))/200_000, c.empty, 0.01)
	}
}

func TestTandemOutputOfMM1IsPoisson(t *testing.T) {
	x := generated(t, Tandem{Arrival: 2, Rate: 3, Service: ExponentialService}, 200_000, 1)
	wantWithin(t, "variance", lagProduct(x, 2, 0), 2, 0.03)
	wantWithin(t, "covariance", lagProduct(x, 2, 1), 0, 0.02)
}

func TestThresholdSwitchesTheServiceRate(t *testing.T) {
	_, empty, err := Tandem{Arrival: 0.5, Rate: 1, FastRate: 4, Threshold: 1}.Run(200_000, 1)
	if share := float64(len(empty)) / 200_000; err != nil || share < 0.52 || share > 0.85 {
		t.Errorf("empty share %.3f (%v), want between those of the slow and the fast station, 0.5 and 0.875", share, err)
	}
}
