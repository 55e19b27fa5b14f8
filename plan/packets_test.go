package plan_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/report"
	"github.com/trafficstat/trafficstat/trace"
	"github.com/trafficstat/trafficstat/warning"
)

func TestRecommendedBufferMakesTheLinkARecommendedOne(t *testing.T) {
	traffic := loadSample(t, plan.Options{})
	for _, bps := range []float64{3e6, 3.6e6, 3.8e6} {
		bytes := must(plan.LeastBuffer(traffic, plan.Options{Rates: []float64{bps}})).Buffer.Recommended.Bytes
		table := must(plan.Rate(traffic, plan.Options{Buffers: []plan.Buffer{{Bytes: bytes}, {Bytes: 0.8 * bytes}}})).Table
		if with, less := table[0].Rate.Recommended.Bps, table[1].Rate.Recommended.Bps; with > bps || less < 0.98*bps {
			t.Errorf("%v bytes for %v bit/s: that calls for %v, and a fifth less for %v", bytes, bps, with, less)
		}
	}
}

func TestWindowsAreSizedByTheirPackets(t *testing.T) {
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: 2500}}, Window: 40 * time.Second}
	windows := must(plan.Rate(loadSample(t, o), o)).Windows
	if len(windows) != 3 {
		t.Fatalf("got %d windows", len(windows))
	}
	o.Window = 0
	w := windows[1]
	alone := must(trace.Load(t.Context(), []string{sample}, trace.Options{
		Want: trace.WantPackets, Hint: o.SlotHint(), From: trace.Bound{Time: w.From}, To: trace.Bound{Time: w.To},
	}))
	defer alone.Close()
	if need := must(plan.Rate(alone, o)).Rate.PacketReplay.Bps; math.Abs(*w.ReplayBps/need-1) > 0.01 || *w.RecommendedBps < need {
		t.Errorf("needed %v and recommended %v, but the window's packets need %v", *w.ReplayBps, *w.RecommendedBps, need)
	}
}

func TestCopiesAreNoSurerThanTheirSlots(t *testing.T) {
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: 2000}, {Bytes: 6000}, {Bytes: 64e3}, {Bytes: 1000}}}
	traffic := loadSample(t, o)
	one := must(plan.Rate(traffic, o)).Table
	o.Sources = 2
	two := must(plan.Rate(traffic, o)).Table
	for i, atLeast := range []bool{true, true, false} {
		if rec := two[i].Rate.Recommended; rec.AtLeast != atLeast || rec.Bps < one[i].Rate.Recommended.Bps {
			t.Errorf("%v: %+v for two copies, %v for one", o.Buffers[i], rec, one[i].Rate.Recommended.Bps)
		}
	}
	if rec := two[3].Rate.Recommended; rec != nil {
		t.Errorf("%v for a buffer that holds no full packet", rec.Bps)
	}
	shared := must(plan.Rate(must(plan.Share(traffic, traffic)), plan.Options{Buffers: []plan.Buffer{{Bytes: 6000}}}))
	if !shared.Rate.Recommended.AtLeast || !warning.Has(shared.Warnings, warning.CoarseSlot) {
		t.Errorf("a shared buffer of four packets: %+v", shared.Rate.Recommended)
	}
}

// With this buffer, the least rate rounded up loses more than the least rate does.
func TestAPrintedNeedMeetsTheTarget(t *testing.T) {
	for _, loss := range []float64{1e-2, 1e-3} {
		o := plan.Options{Buffers: []plan.Buffer{{Packets: 100}}, Losses: []float64{loss}}
		traffic := loadSample(t, o)
		o.Rates = []float64{units.RoundUp(must(plan.Rate(traffic, o)).Rate.Recommended.TraceBps)}
		if got := must(plan.Loss(traffic, o)).Loss; !*got.Met {
			t.Errorf("%v bit/s loses %v, over %v", o.Rates[0], got.Ratio, loss)
		}
	}
}

func TestALinkWithNoMarginGetsOneVerdict(t *testing.T) {
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: 64e3}}}
	traffic := loadSample(t, o)
	o.Rates = []float64{1.05 * must(plan.Rate(traffic, o)).Rate.Recommended.TraceBps}
	var text strings.Builder
	if err := report.Text(&text, must(plan.Analyze(traffic, o)), report.TextOptions{}); err != nil {
		t.Fatal(err)
	}
	got := text.String()
	if !strings.Contains(got, "enough for this trace, but with no margin") || strings.Contains(got, "copies") || strings.Contains(got, "is met") {
		t.Error(got)
	}
}

func TestAWideMarginIsExplained(t *testing.T) {
	values := exponential(1, 20_000, 1000)
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: 100e3}}, Losses: []float64{1e-6}}
	if warning.Has(must(plan.Rate(slots(values), o)).Warnings, warning.WideMargin) {
		t.Error("smooth traffic is warned")
	}
	// Three bursts that the buffer just holds.
	values[3000], values[9000], values[15_000] = 60e3, 95e3, 80e3
	r := must(plan.Rate(slots(values), o))
	if rec := r.Rate.Recommended; rec.Bps < 2*rec.TraceBps || !warning.Has(r.Warnings, warning.WideMargin) {
		t.Errorf("%+v with %v", rec, r.Warnings)
	}
	o.Buffers[0].Bytes = 400e3
	r = must(plan.Rate(slots(values), o))
	o.Buffers[0].Bytes *= 2
	roomier := units.Rate(must(plan.Rate(slots(values), o)).Rate.Recommended.Bps)
	if advice := "With twice the buffer it is about " + roomier; !strings.Contains(fmt.Sprint(r.Warnings), advice) {
		t.Errorf("%v lacks %q", r.Warnings, advice)
	}
}

// Two of these bursts may meet. They would overfill the buffer by a ninth, within one slot.
func TestABurstThatTheSlotsCannotTimeIsWarned(t *testing.T) {
	values := exponential(1, 20_000, 100)
	for burst := range 30 {
		values[burst*burst*20+burst] = 100e3
	}
	for bytes, want := range map[float64]bool{180e3: true, 300e3: false} {
		r := must(plan.Rate(slots(values), plan.Options{Buffers: []plan.Buffer{{Bytes: bytes}}, Losses: []float64{1e-6}}))
		if warning.Has(r.Warnings, warning.CoarseSlot) != want {
			t.Errorf("%v bytes: %v", bytes, r.Warnings)
		}
	}
}
