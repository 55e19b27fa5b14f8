package selfsim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/warning"
)

func TestFGNDensityMatchesItsSeries(t *testing.T) {
	const terms = 20_000
	for _, h := range []float64{0.2, 0.5, 0.9} {
		for _, f := range []float64{0.001, 0.2, 0.5} {
			sum := 2 * math.Pow(terms+0.5, -2*h) / (2 * h)
			for k := -terms; k <= terms; k++ {
				sum += math.Pow(math.Abs(f+float64(k)), -2*h-1)
			}
			s := FGN.shapeAt(f)
			near(t, "density over its series", s.density(h)/(sum*square(s.sine)), 1, 1e-4)
		}
	}
}

func TestEstimatorsRecoverH(t *testing.T) {
	for _, n := range []int{30_011, 100_003} { // primes, transformed whole and in segments
		for _, h := range []float64{0.3, 0.5, 0.8} {
			x := draw(synth.FGN{H: h, Mean: 1e9}, n, 1)
			fit := must(Whittle(x, FGN, 0.999))
			if !holds(fit.H, h) || !fit.Fits || fit.StdErr > 0.7/math.Sqrt(float64(n)) {
				t.Errorf("n %d, H %v: Whittle gives %+v", n, h, fit)
			}
			near(t, "wavelet H", must(Wavelet(x, 0.95)).H.Value, h, 0.04)
			near(t, "variance-time H", must(VarianceTime(x)).H, h, 0.04)
		}
	}
}

func TestWhittleFARIMA(t *testing.T) {
	const n = 8000
	fit := must(Whittle(draw(synth.FARIMA{D: 0.3}, n, 1), FARIMA, 0.95))
	near(t, "H", fit.H.Value, 0.8, 0.025)
	near(t, "standard error", fit.StdErr, math.Sqrt(6/(math.Pi*math.Pi*n)), 2e-4)
}

func TestWhittleWarnsOfShortMemory(t *testing.T) {
	fit := must(Whittle(draw(synth.FARIMA{AR: []float64{0.5}}, 10_000, 1), FGN, 0.95))
	if fit.Fits || !warning.Has(fit.Warnings, warning.ModelMisfit) {
		t.Errorf("FGN is said to fit AR(1): %+v", fit)
	}
}

func TestAggregationSeparatesShortFromLongMemory(t *testing.T) {
	short := must(AggregatedWhittle(draw(synth.FARIMA{AR: []float64{0.7}}, 1<<16, 1), 0.99))
	if last := short[len(short)-1]; short[0].H.Value < 0.9 || !holds(last.H, 0.5) || last.Level != 512 {
		t.Errorf("AR(1) goes from %+v to %+v", short[0], last)
	}
	for _, fit := range must(AggregatedWhittle(draw(synth.FGN{H: 0.8}, 1<<16, 1), 0.999)) {
		if !holds(fit.H, 0.8) {
			t.Errorf("FGN at level %d: %+v", fit.Level, fit.H)
		}
	}
}

func TestWaveletSkipsShortMemoryAndIgnoresTrends(t *testing.T) {
	x := draw(synth.FARIMA{AR: []float64{0.9}}, 1<<17, 1)
	fit := must(Wavelet(x, 0.95))
	if fit.First < 6 || fit.H.Value > 0.65 {
		t.Errorf("H %v from octave %d", fit.H, fit.First)
	}
	bent := must(Wavelet(plus(x, func(t float64) float64 { return 100 * t * t }), 0.95))
	near(t, "H with a quadratic trend", bent.H.Value, fit.H.Value, 1e-6)
}

func TestPeriodogramFollowsTheSpectrum(t *testing.T) {
	const phi = 0.6
	for _, n := range []int{5000, 200_001} {
		bands := must(Periodogram(draw(synth.FARIMA{AR: []float64{phi}}, n, 1)))
		var count, previous float64
		for _, b := range bands {
			want := (1 - phi*phi) / (1 - 2*phi*math.Cos(2*math.Pi*b.Frequency) + phi*phi)
			near(t, "power over the spectrum", b.Power/want, 1, 4/math.Sqrt(b.Count)+3/b.Count)
			if b.Frequency <= previous {
				t.Errorf("frequency %v follows %v", b.Frequency, previous)
			}
			count, previous = count+b.Count, b.Frequency
		}
		near(t, "ordinates", count, float64(n/2), 8)
		near(t, "cycles of the lowest frequency", bands[0].Frequency*float64(n), 1, 0.01)
	}
}

func TestAutocorrelationEqualsItsDefinition(t *testing.T) {
	for _, c := range []struct{ n, maxLag int }{{2, 1}, {50, 0}, {101, 100}, {70_001, 40}} {
		x := draw(synth.FARIMA{AR: []float64{0.8}, Mean: 5}, c.n, 1)
		mean, variance := stat.PopMeanVariance(x, nil)
		for k, got := range must(Autocorrelation(x, c.maxLag)) {
			var sum float64
			for i := k; i < c.n; i++ {
				sum += (x[i] - mean) * (x[i-k] - mean)
			}
			near(t, "autocorrelation", got, sum/float64(c.n)/variance, 1e-9)
		}
	}
}

func TestVarianceTimePointsEqualTheirDefinition(t *testing.T) {
	x := draw(synth.Poisson{Mean: 3}, 20_011, 1)
	for _, p := range must(VarianceTime(x, 1, 7, 5000)).Points {
		near(t, "variance", p.Y, stat.Variance(aggregate(x, int(p.X)), nil), 1e-9)
	}
}
