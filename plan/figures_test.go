package plan_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/series"
)

func TestFiguresOnlyOnRequest(t *testing.T) {
	if r := must(plan.Rate(slots(exponential(1, 1000, 500)), plan.Options{})); r.Figures != nil {
		t.Error("figures were computed unasked")
	}
}

func TestCurvesPassThroughTheAnswer(t *testing.T) {
	for _, o := range []plan.Options{
		{Buffers: []plan.Buffer{{Bytes: 64e3}}},
		{Buffers: []plan.Buffer{{Delay: 200 * time.Millisecond}}, Growth: 0.3, Criterion: queue.Overflow},
		{Buffers: []plan.Buffer{{Packets: 100}}, BatchSlots: 12},
		{Buffers: []plan.Buffer{{Bytes: 256e3}}, Sources: 4},
	} {
		o.Figures = true
		r := must(plan.Rate(loadSample(t, o), o))
		f, rec := r.Figures, r.Rate.Recommended
		if !slices.Contains(f.RateByBuffer.Points[0].Rates, plan.BufferRate{Buffer: o.Buffers[0], Bps: rec.Bps, TraceBps: rec.TraceBps}) {
			t.Errorf("%+v: the recommendation is not on its curve", o)
		}
		for _, curve := range []struct {
			*plan.Curve[plan.Bandwidth]
			want float64
		}{{f.BatchMeans, r.Rate.BatchMeans.Bps}, {f.BatchSizes, r.Rate.BatchMeans.Bps}, {f.Regenerative, r.Rate.Regenerative.Bps}} {
			if !slices.ContainsFunc(curve.Points, func(b plan.Bandwidth) bool { return b.Answer && b.Bps == curve.want }) {
				t.Errorf("%+v: the estimate %v is not on its curve", o, curve.want)
			}
		}
		if (f.LossByRate.Err != nil) != (o.Sources > 1) {
			t.Errorf("%+v: loss by rate: %v", o, f.LossByRate.Err)
		}
		for _, p := range f.LossByRate.Points {
			if p.Bps == rec.Bps && *p.Loss != *rec.Loss || p.Bps < 0.95*r.Rate.PacketReplay.Bps && *p.Loss <= plan.DefaultLoss {
				t.Errorf("%+v: a loss of %v at %v disagrees with the answer", o, *p.Loss, p.Bps)
			}
		}
	}
}

func TestEveryPointIsWhatRateWouldAnswer(t *testing.T) {
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: 8e3}}, Figures: true}
	traffic := slots(exponential(2, 5000, 1000))
	for _, curve := range must(plan.Rate(traffic, o)).Figures.RateByBuffer.Points {
		p := curve.Rates[len(curve.Rates)/2]
		alone := must(plan.Rate(traffic, plan.Options{Buffers: []plan.Buffer{p.Buffer}, Losses: []float64{curve.Loss}}))
		if want := alone.Rate.Recommended.Bps; p.Bps != want {
			t.Errorf("%v at %v: drawn at %v, answered with %v", p.Buffer, curve.Loss, p.Bps, want)
		}
	}
}

func TestTimelinesKeepPeaksAndGaps(t *testing.T) {
	const spike = 123_457
	values := slices.Repeat([]float64{100}, 200_000)
	values[spike], values[777] = 9000, math.NaN()
	for i := 50_000; i < 60_000; i++ {
		values[i] = math.NaN()
	}
	views := must(plan.Loss(slots(values), plan.Options{Rates: []float64{1e6}, Figures: true})).Figures.Traffic.Views
	if len(views) != 3 || views[2].Step != 1 {
		t.Fatalf("%d views; want three, down to single slots", len(views))
	}
	for _, view := range views {
		if column := (spike - view.From) / view.Step; len(view.Highest) > 400 || view.Highest[column] != 72e6 {
			t.Errorf("step %d: %d columns, and the spike is %v", view.Step, len(view.Highest), view.Highest[column])
		}
	}
	whole := views[0]
	if want := []series.Run{{From: 777, To: 778}, {From: 50_000, To: 60_000}}; !slices.Equal(whole.Missing, want) {
		t.Errorf("missing %v, want %v", whole.Missing, want)
	}
	if partly, wholly := whole.Mean[777/whole.Step], whole.Mean[55_000/whole.Step]; partly != 800e3 || !math.IsNaN(wholly) {
		t.Errorf("missing slots count as idle: means %v and %v", partly, wholly)
	}
}

func TestSlottedBurstsByHand(t *testing.T) {
	// The link sends 100 bytes a slot and buffers 250.
	traffic := slots([]float64{0, 300, 0, 0, 0, 300, 400, 50, 0, 0, 0, 100})
	r := must(plan.Loss(traffic, plan.Options{Rates: []float64{800e3}, Buffers: []plan.Buffer{{Bytes: 250}}, Figures: true}))
	period := func(from, to int) plan.Period {
		return plan.Period{From: traffic.Series.Time(from).UTC(), To: traffic.Series.Time(to).UTC()}
	}
	want := []plan.Burst{
		{Period: period(5, 9), Bytes: 750, DroppedBytes: 250, QueueBytes: 250},
		{Period: period(1, 3), Bytes: 300, QueueBytes: 200},
	}
	if got := r.Figures.Bursts.Points; !slices.Equal(got, want) || r.Loss.DroppedBytes != 250 {
		t.Errorf("bursts %+v with %v bytes dropped, want %+v", got, r.Loss.DroppedBytes, want)
	}
}
