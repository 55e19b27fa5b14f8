package recommend_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
	"gonum.org/v1/gonum/floats"
)

// withBursts returns 30 s in 100 µs slots, in kB: 280 Mbit/s, and 30 bursts of
// 2.1 MB at 10 Gbit/s that start at the given seconds.
func withBursts(start func(burst int) float64) []float64 {
	x := shaped(300_000, 1, flat(3.5))
	for burst := range 30 {
		first := int(start(burst) * 1e4)
		floats.AddConst(125, x[first:first+17])
	}
	return x
}

// joined returns x in slots that are so many times as long.
func joined(x []float64, factor int) (coarse []float64) {
	for slots := range slices.Chunk(x, factor) {
		coarse = append(coarse, floats.Sum(slots))
	}
	return coarse
}

func everySecond(burst int) float64 { return float64(burst) + 0.5 }

func lossTarget(buffer, ratio float64) queue.Target {
	return queue.Target{Buffer: queue.Buffer{Volume: buffer}, Ratio: ratio}
}

func TestBurstsOfOneSizeGetASmallMargin(t *testing.T) {
	traffic := prepare(withBursts(everySecond))
	for _, target := range []queue.Target{lossTarget(3300, 1e-3), lossTarget(512, 1e-3), lossTarget(512, 1e-6)} {
		if got := must(traffic.Rate(target)); got.Rate > 1.12*got.Replay {
			t.Errorf("%+v: %+v", target, got)
		}
	}
}

// One in 300 of these bursts would meet another, and two overfill the buffer.
func TestBurstsAtRandomAreSizedForAPair(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	traffic := prepare(withBursts(func(int) float64 { return 29 * r.Float64() }))
	const lineRate = 125
	if got := must(traffic.Rate(lossTarget(512, 1e-6))).Rate; got < 1.3*lineRate {
		t.Errorf("rate %v at a rare target", got)
	}
	if got := must(traffic.Rate(lossTarget(512, 1e-2))).Rate; got > lineRate {
		t.Errorf("rate %v at a common target", got)
	}
}

func TestBurstsGetTheSameRateInCoarserSlots(t *testing.T) {
	fine := withBursts(everySecond)
	for buffer, factor := range map[float64]int{1500: 2, 3300: 50} {
		coarse := joined(fine, factor)
		target := lossTarget(buffer, 1e-3)
		a, b := float64(factor)*must(prepare(fine).Rate(target)).Rate, must(prepare(coarse).Rate(target)).Rate
		if math.Abs(a/b-1) > 0.1 {
			t.Errorf("buffer %v: %v from fine slots, %v from coarse", buffer, a, b)
		}
	}
}

func TestAVastBufferLeavesTheMarginForTheMean(t *testing.T) {
	const runs = 60
	covered := 0
	for seed := range uint64(runs) {
		x := must(synth.LogNormalLRD{H: 0.85, Mean: 1, StdDev: 0.3}.Generate(1<<13, seed))
		if must(prepare(x).Rate(lossTarget(1e9, 1e-3))).Rate >= 1 {
			covered++
		}
	}
	if covered < 0.9*runs {
		t.Errorf("%d of %d rates reach the true mean", covered, runs)
	}
}

func TestNoBufferOutlastsTheTrace(t *testing.T) {
	x := must(synth.LogNormalLRD{H: 0.8, Mean: 1, StdDev: 0.3}.Generate(5000, 1))
	for rate := 1.1; rate < 3; rate *= 1.05 {
		got, err := prepare(x).Buffer(rate, 1e-9, queue.Loss)
		if err != nil && !errors.Is(err, recommend.ErrNoBuffer) || got > rate*float64(len(x)) {
			t.Errorf("rate %v: buffer %v, error %v", rate, got, err)
		}
	}
}

func TestALoneBurstIsNotExtrapolatedWithoutEnd(t *testing.T) {
	x := shaped(1<<18, 0.1, flat(1))
	x[1000] = 1000
	if got := must(prepare(x).Rate(lossTarget(0, 1e-6))).Rate; got < 1500 || got > 4000 {
		t.Errorf("rate %v for one burst of 1000", got)
	}
}

// The windows' largest peaks say nothing of a target that loses this much.
func TestTheMostDemandingQuarterMeetsTheTarget(t *testing.T) {
	x := slices.Concat(shaped(30_000, 10, flat(100)), shaped(10_000, 30, flat(100)))
	target := lossTarget(0, 0.02)
	quarter := must(queue.LeastRate(x[30_000:], target))
	if got := must(prepare(x).Rate(target)); got.Rate < quarter || got.Rate > 1.1*quarter || got.Replay > 0.95*quarter {
		t.Errorf("%+v; the last quarter needs %v", got, quarter)
	}
}

func TestATrialGivesWhatTrafficGives(t *testing.T) {
	x := withBursts(everySecond)
	targets := []queue.Target{lossTarget(512, 1e-4), lossTarget(512, 1e-6)} // the last is extrapolated
	trial := must(recommend.NewTrial(x, targets, recommend.Fitted().Sampling))
	traffic, rates := prepare(x), trial.Rates(recommend.Fitted())
	for i, target := range targets {
		if got, want := rates[i], must(traffic.Rate(target)); got != want {
			t.Errorf("%+v, want %+v", got, want)
		}
	}
}

// instantFrames returns frames of about 1, each within one of its so many slots.
func instantFrames(frames, slots int) []float64 {
	r, x := rand.New(rand.NewPCG(4, 4)), make([]float64, frames*slots)
	for frame := range frames {
		x[frame*slots] = math.Exp(0.3 * r.NormFloat64())
	}
	return x
}

// The steps make the largest of these bursts about as large as some of the buffers.
func TestTheSlotHardlyMattersAtAnyBufferThatItIsFineEnoughFor(t *testing.T) {
	const frames, coarse, fine = 2000, 20, 500 // slots a frame
	inCoarse, inFine := prepare(instantFrames(frames, coarse)), prepare(instantFrames(frames, fine))
	compared := 0
	for buffer := 3.0; buffer < 12; buffer *= 1.03 {
		target := lossTarget(buffer, 1e-6)
		a, b := must(inCoarse.Rate(target)).Rate, must(inFine.Rate(target)).Rate*fine/coarse
		if buffer/a < recommend.SlotsToDrain {
			continue
		}
		if compared++; math.Abs(a/b-1) > 0.1 {
			t.Errorf("buffer %v: %v from coarse slots, %v from fine", buffer, a, b)
		}
	}
	if compared < 20 {
		t.Errorf("only %d buffers were compared", compared)
	}
}

// A pair overfills this buffer by less than a quarter, but that is no guess, so it counts.
func TestAPairThatJustOverfillsTheBufferCounts(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	x := withBursts(func(int) float64 { return 29 * r.Float64() })
	const pair, slots, buffer = 2 * 17 * 125, 17, 3700
	target := lossTarget(buffer, 1e-7)
	if got := must(prepare(x).Rate(target)); got.Rate < (pair-buffer)/slots || got.Unresolved {
		t.Errorf("%+v", got)
	}
	if got := must(prepare(joined(x, 50)).Rate(target)); !got.Unresolved {
		t.Errorf("in slots longer than the bursts: %+v", got)
	}
}

// The background hides the bursts in the wide windows, which would otherwise show that they keep apart.
func TestATimerIsSeenThroughRoughTraffic(t *testing.T) {
	const period, slots, lineRate = 5000, 17, 125
	x := must(synth.LogNormalLRD{H: 0.8, Mean: 3.5, StdDev: 2.5}.Generate(30*period, 1))
	for first := period / 2; first < len(x); first += period {
		floats.AddConst(lineRate, x[first:first+slots])
	}
	if got := must(prepare(x).Rate(lossTarget(512, 1e-6))); got.Rate > 1.2*got.Replay {
		t.Errorf("%+v", got)
	}
}

func TestALimitFadesByDegrees(t *testing.T) {
	// Each draws 40 bursts of up to 100, which show their limit less as the blur goes from 0 to 1.
	for name, draw := range map[string]func(blur float64) (spread, noise float64){
		"sizes that spread": func(blur float64) (float64, float64) { return blur, 0 },
		"noise that grows":  func(blur float64) (float64, float64) { return 0, 30 * blur },
	} {
		var last float64
		for blur := 0.0; blur < 1; blur += 0.01 {
			spread, noise := draw(blur)
			r, x := rand.New(rand.NewPCG(2, 2)), make([]float64, 1<<14)
			for i := range x {
				x[i] = noise * r.Float64()
			}
			for range 40 {
				x[r.IntN(len(x))] = 100 * (1 - spread*r.Float64())
			}
			rate := must(prepare(x).Rate(lossTarget(0, 1e-7))).Rate
			if last > 0 && math.Abs(rate/last-1) > 0.15 {
				t.Errorf("%s, at %.2f: the rate jumps from %v to %v", name, blur, last, rate)
			}
			last = rate
		}
	}
}

func TestWideWindowsDoNotDependOnTheSlot(t *testing.T) {
	fine := must(synth.LogNormalLRD{H: 0.8, Mean: 1, StdDev: 1}.Generate(7*5*3*1000, 1))
	target := lossTarget(2000, 1e-7)
	want := must(prepare(fine).Rate(target)).Rate
	for _, factor := range []int{3, 5, 7} {
		if got := must(prepare(joined(fine, factor)).Rate(target)).Rate / float64(factor); math.Abs(got/want-1) > 0.01 {
			t.Errorf("slots %d times as long: %v, want %v", factor, got, want)
		}
	}
}
