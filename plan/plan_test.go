package plan_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/report"
	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/trace"
	"github.com/trafficstat/trafficstat/warning"
)

const sample = "../testdata/pcaps/bursty.pcap"

// must unwraps a result that the test cannot go on without.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func loadSample(t *testing.T, o plan.Options) *trace.Trace {
	loaded := must(trace.Load(t.Context(), []string{sample}, trace.Options{Want: trace.WantPackets, Hint: o.SlotHint()}))
	t.Cleanup(func() { loaded.Close() })
	return loaded
}

func slots(values []float64) *trace.Trace {
	return trace.FromSeries("test", &series.Series{Start: time.Unix(1_700_000_000, 0), Slot: time.Millisecond, Unit: series.Bytes, Values: values})
}

func exponential(seed uint64, n int, mean float64) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Round(mean * random.ExpFloat64())
	}
	return values
}

func TestRecommendationIsMonotoneAndCoversThePackets(t *testing.T) {
	for _, criterion := range []queue.Criterion{queue.Loss, queue.Overflow} {
		o := plan.Options{
			Buffers:   []plan.Buffer{{Bytes: 1e6}, {Bytes: 64e3}, {Bytes: 60e3}, {Bytes: 8e3}},
			Losses:    []float64{1e-2, 1e-3, 9e-4, 1e-6},
			Criterion: criterion,
		}
		table := must(plan.Rate(loadSample(t, o), o)).Table
		for i, row := range table {
			rec := row.Rate.Recommended
			if rec.Bps < row.Rate.PacketReplay.Bps || *rec.Loss > *row.Target.Loss {
				t.Errorf("%v row %d: %v is less than the packets need", criterion, i, rec.Bps)
			}
			if sum := rec.TraceBps + rec.ForBusyPeriodBps + rec.ForMeanBps + rec.ForBurstsBps; math.Abs(sum/rec.Bps-1) > 1e-9 {
				t.Errorf("%v row %d: the parts add to %v, not %v", criterion, i, sum, rec.Bps)
			}
			if i%4 > 0 && rec.Bps < table[i-1].Rate.Recommended.Bps || i >= 4 && rec.Bps < table[i-4].Rate.Recommended.Bps {
				t.Errorf("%v row %d: %v is less than an easier target needs", criterion, i, rec.Bps)
			}
		}
	}
}

func TestGrowthEqualsScalingTheSeries(t *testing.T) {
	values := exponential(1, 20_000, 1000)
	doubled := slices.Clone(values)
	for i := range doubled {
		doubled[i] *= 2
	}
	buffers := []plan.Buffer{{Bytes: 20e3}}
	grown := must(plan.Rate(slots(values), plan.Options{Buffers: buffers, Growth: 1})).Rate.Methods()
	for i, want := range must(plan.Rate(slots(doubled), plan.Options{Buffers: buffers})).Rate.Methods() {
		if got := grown[i].Rate.Bps; math.Abs(got/want.Rate.Bps-1) > 1e-3 {
			t.Errorf("%s: %v with growth, %v when doubled", want.Name, got, want.Rate.Bps)
		}
	}
}

// For exponential slots of mean m, Λ(θ) = -ln(1-mθ), and n sources have nΛ.
func TestSourcesAddEffectiveBandwidths(t *testing.T) {
	const mean, n, buffer, loss = 1000, 20, 50e3, 1e-3
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: buffer}}, Losses: []float64{loss}, Sources: n}
	got := must(plan.Rate(slots(exponential(2, 200_000, mean)), o)).Rate.Regenerative.Bps
	theta := -math.Log(loss) / buffer
	if want := n * -math.Log(1-mean*theta) / theta * 8000; math.Abs(got/want-1) > 0.01 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRateBufferAndLossAgree(t *testing.T) {
	traffic := slots(exponential(3, 50_000, 1000))
	buffers := []plan.Buffer{{Bytes: 20e3}}
	rates := must(plan.Rate(traffic, plan.Options{Buffers: buffers})).Rate
	if loss := must(plan.Loss(traffic, plan.Options{Buffers: buffers, Rates: []float64{rates.Replay.Bps}})).Loss.Ratio; math.Abs(loss/1e-3-1) > 1e-3 {
		t.Errorf("the replay rate loses %v", loss)
	}
	if got := must(plan.LeastBuffer(traffic, plan.Options{Rates: []float64{rates.Recommended.Bps}})).Buffer.Recommended.Bytes; math.Abs(got/20e3-1) > 0.02 {
		t.Errorf("the recommended rate asks for a buffer of %v", got)
	}
}

func TestMissingSlotsAreNotIdle(t *testing.T) {
	values := exponential(4, 10_000, 1000)
	gapped := slices.Concat(values[:5000], slices.Repeat([]float64{math.NaN()}, 5000), values[5000:])
	o := plan.Options{Window: 5 * time.Second}
	whole, got := must(plan.Rate(slots(values), o)), must(plan.Rate(slots(gapped), o))
	if *got.Trace.MeanBps != *whole.Trace.MeanBps || got.Rate.Recommended.Bps != whole.Rate.Recommended.Bps || got.Trace.MissingSlots != 5000 {
		t.Errorf("a gap changed the answer: %+v", got.Trace)
	}
	if len(got.Windows) != 3 || got.Windows[1].ReplayBps != nil || *got.Windows[2].ReplayBps != *whole.Windows[1].ReplayBps {
		t.Errorf("windows: %+v", got.Windows)
	}
}

func TestShareKeepsBurstsInCommon(t *testing.T) {
	values := exponential(5, 20_000, 1000)
	same := must(plan.Rate(must(plan.Share(slots(values), slots(values))), plan.Options{}))
	other := must(plan.Rate(must(plan.Share(slots(values), slots(exponential(6, 20_000, 1000)))), plan.Options{}))
	if math.Abs(same.Sharing.Saving) > 1e-3 || other.Sharing.Saving < 0.02 || warning.Has(same.Warnings, warning.Overlaid) {
		t.Errorf("savings: %v for one trace twice, %v for independent ones", same.Sharing.Saving, other.Sharing.Saving)
	}
}

func TestShareSaysWhatItLeavesOut(t *testing.T) {
	long, short := slots(exponential(5, 20_000, 1000)), slots(exponential(6, 2000, 1000))
	if !warning.Has(must(plan.Share(long, short)).Warnings, warning.PartOfTrace) || warning.Has(must(plan.Share(long, long)).Warnings, warning.PartOfTrace) {
		t.Error("want a warning only when a trace is cut")
	}
}

func TestSliversJoinTheNextWindow(t *testing.T) {
	traffic := slots(exponential(8, 10_006, 1000))
	traffic.Series.Start = traffic.Series.Start.Add(-3 * time.Millisecond)
	windows := must(plan.Rate(traffic, plan.Options{Window: 5 * time.Second})).Windows
	if len(windows) != 2 || windows[1].To.Sub(windows[0].From) != 10_006*time.Millisecond {
		t.Errorf("windows: %+v", windows)
	}
}

func TestPercentileOfAShortTraceAveragesSlots(t *testing.T) {
	if got := must(plan.Rate(slots(exponential(9, 5000, 1000)), plan.Options{})).Rate.Percentile95.IntervalSeconds; got != 0.1 {
		t.Errorf("got an interval of %v s", got)
	}
}

// Whatever the series, every question gives an error or a result that renders.
func TestOddSeriesNeverPanicOrGiveNaN(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	shapes := []func(i int) float64{
		func(int) float64 { return 0 },
		func(int) float64 { return 1500 },
		func(i int) float64 { return float64(i) },
		func(i int) float64 { return float64(i % 2 * 9000) },
		func(i int) float64 { return float64(max(1-i, 0)) * 1e12 },
		func(int) float64 { return math.Floor(math.Pow(random.Float64(), -3)) - 1 },
		func(int) float64 { return []float64{math.NaN(), 0, 64}[random.IntN(3)] },
	}
	questions := []func(*trace.Trace, plan.Options) (*plan.Result, error){plan.Analyze, plan.Loss, plan.LeastBuffer, plan.Hurst, plan.Tail, plan.Mean}
	answered := 0
	for s, shape := range shapes {
		for _, n := range []int{0, 1, 2, 3, 9, 33, 700} {
			values := make([]float64, n)
			for i := range values {
				values[i] = shape(i)
			}
			o := plan.Options{
				Buffers: []plan.Buffer{{}, {Bytes: 1e9}, {Delay: time.Millisecond}}, Losses: []float64{0.5, 1e-12},
				Rates: []float64{1e8}, Criterion: queue.Criterion(n % 2), Window: 100 * time.Millisecond,
			}
			for q, ask := range questions {
				result, err := ask(slots(values), o)
				if err != nil {
					continue
				}
				answered++
				var out strings.Builder
				err = errors.Join(report.JSON(&out, result), report.CSV(&out, result), report.Text(&out, result, report.TextOptions{Verbose: true}))
				if err != nil || strings.Contains(out.String(), "NaN") || strings.Contains(out.String(), "Inf") {
					t.Errorf("shape %d, %d slots, question %d: %v\n%s", s, n, q, err, &out)
				}
			}
		}
	}
	if answered < 100 {
		t.Errorf("only %d questions were answered", answered)
	}
}

func TestValidateNamesTheCause(t *testing.T) {
	for want, o := range map[string]plan.Options{
		"between 0 and 1": {Losses: []float64{1}},
		"one size":        {Buffers: []plan.Buffer{{Bytes: 1, Packets: 1}}},
		"above zero":      {Rates: []float64{math.NaN()}},
		"confidence":      {Confidence: 0.2},
	} {
		if err := o.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestOneBurstEarnsNoConfidence(t *testing.T) {
	x := make([]float64, 1000)
	x[500] = 1500
	if got := must(plan.Rate(slots(x), plan.Options{})).Rate.Recommended; !got.Rough {
		t.Errorf("got %+v", got)
	}
}
