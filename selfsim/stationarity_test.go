package selfsim

import (
	"math"
	"testing"

	"github.com/trafficstat/trafficstat/synth"
)

func TestChangesAreFoundAndPlaced(t *testing.T) {
	for _, length := range []int{2003, 300_007} {
		n := float64(length)
		at := func(t float64) int { return int(t * n) }
		for name, c := range map[string]struct {
			level func(float64) float64
			want  []Change
		}{
			"late step":    {between(0.9, 1, 1), []Change{{Kind: Step, Slot: at(0.9), After: 1}}},
			"early drop":   {between(0, 0.1, 1), []Change{{Kind: Step, Slot: at(0.1), Before: 1}}},
			"busy stretch": {between(0.3, 0.5, 1), []Change{{Kind: Step, Slot: at(0.3), After: 1}, {Kind: Step, Slot: at(0.5), Before: 1}}},
			"ramp":         {func(t float64) float64 { return t }, []Change{{Kind: Trend, After: 1}}},
			"slow cycle":   {sine(3), []Change{{Kind: Cycle, Period: n / 3, Before: -1, After: 1}}},
			"middle cycle": {sine(17.5), []Change{{Kind: Cycle, Period: n / 17.5, Before: -1, After: 1}}},
			"fast cycle":   {sine(n / 7.3), []Change{{Kind: Cycle, Period: 7.3, Before: -1, After: 1}}},
			"step and cycle": {
				func(t float64) float64 { return sine(n/24)(t) + between(0.5, 1, 2)(t) - 1 },
				[]Change{{Kind: Step, Slot: at(0.5), Before: -1, After: 1}, {Kind: Cycle, Period: 24, Before: math.NaN()}},
			},
		} {
			got := must(Stationarity(plus(draw(synth.Gaussian{Mean: 10}, length, 1), c.level)))
			if len(got) != len(c.want) {
				t.Errorf("%s in %d slots: found %v", name, length, got)
				continue
			}
			for i, want := range c.want {
				checkChange(t, name, got[i], want)
			}
		}
	}
}

// checkChange compares levels about a mean of 10, unless want.Before is NaN.
func checkChange(t *testing.T, name string, got, want Change) {
	t.Helper()
	if got.Kind != want.Kind {
		t.Errorf("%s: found %v", name, got)
	}
	near(t, name+" period", got.Period, want.Period, want.Period/50)
	if want.Kind == Step {
		near(t, name+" slot", float64(got.Slot), float64(want.Slot), 30)
	}
	if !math.IsNaN(want.Before) {
		near(t, name+" level before", got.Before, 10+want.Before, 0.25)
		near(t, name+" level after", got.After, 10+want.After, 0.25)
	}
}

func TestPulseTrainGivesItsFundamental(t *testing.T) {
	for _, period := range []int{2, 3, 20, 100, 1000} {
		x := draw(synth.Poisson{Mean: 0.05}, 100_000, 1)
		for i := 0; i < len(x); i += period {
			x[i] += 30
		}
		got := must(Stationarity(x))
		if len(got) != 1 || math.Abs(got[0].Period/float64(period)-1) > 0.01 {
			t.Errorf("pulses every %d slots: found %v", period, got)
		}
	}
}

func TestSquareWaveHasNoAliases(t *testing.T) {
	for _, period := range []int{130, 250, 500, 777, 1030} {
		x := make([]float64, 1<<16)
		for i := range x {
			x[i] = 10 + between(0, 0.2, 90)(float64(i%period)/float64(period))
		}
		if got := must(Stationarity(x)); len(got) != 1 || math.Abs(got[0].Period/float64(period)-1) > 0.01 {
			t.Errorf("period %d: found %v", period, got)
		}
	}
}

func TestRiseInSparseTrafficIsFound(t *testing.T) {
	x := append(draw(synth.Poisson{Mean: 0.01}, 60_000, 1), draw(synth.Poisson{Mean: 0.02}, 40_000, 2)...)
	if got := must(Stationarity(x)); len(got) != 1 || got[0].Kind != Step || math.Abs(float64(got[0].Slot)-60_000) > 2000 {
		t.Errorf("found %v", got)
	}
}

func TestStationaryTrafficSeldomAlarms(t *testing.T) {
	const runs = 25
	for _, model := range []synth.Model{
		synth.FGN{H: 0.9},
		synth.LogNormalLRD{H: 0.85, Mean: 1, StdDev: 1.5},
		synth.FARIMA{AR: []float64{0.95}},
		synth.MarkovOnOff{TurnOn: 0.005, TurnOff: 0.01},
		synth.ParetoOnOff{Alpha: 1.4, MeanOn: 10, MeanOff: 30, Sources: 4},
		synth.MSInfinity{Mean: 20, Alpha: 1.4, R1: 0.5},
	} {
		alarms := 0
		for seed := range runs {
			alarms += min(1, len(must(Stationarity(draw(model, 4096, seed)))))
		}
		if alarms > runs/10 {
			t.Errorf("%T: %d false alarms in %d runs", model, alarms, runs)
		}
	}
}

func TestCycleLevelsAreThoseOfTheWholeSeries(t *testing.T) {
	const n = 4 * stretchBlocks
	x := plus(draw(synth.Gaussian{Mean: 10}, n, 1), func(t float64) float64 { return (1 + between(0, 0.25, 4)(t)) * sine(n/8)(t) })
	changes := must(Stationarity(x))
	if len(changes) != 1 {
		t.Fatalf("found %v", changes)
	}
	near(t, "peak", changes[0].After, 12, 0.1)
}
