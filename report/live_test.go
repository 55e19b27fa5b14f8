package report

import (
	"math"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/trace"
)

func refresh() *plan.Result {
	r := plan.Unanswered(&trace.Trace{Name: "eth\x1b[2J", Totals: trace.Totals{DroppedKnown: true}}, plan.Options{}, strings.Repeat("too short ", 20))
	r.Live = &plan.Live{Time: time.Unix(0, 0).UTC(), CurrentBps: new(2e6), Dropped: 1234, History: []float64{0, 1, math.NaN(), 50, 100}}
	r.Rate.Recommended = &plan.Recommendation{LinkRate: plan.LinkRate{Bps: 4.201e6}}
	r.Hurst.Whittle = &plan.HurstEstimate{H: 0.8}
	return r
}

func TestLiveViewFitsTheTerminal(t *testing.T) {
	for _, width := range []int{1, 12, 79} {
		for _, line := range LiveView(refresh(), width) {
			if utf8.RuneCountInString(line) > width || strings.ContainsAny(line, "\x1b\n") {
				t.Errorf("width %d: %q", width, line)
			}
		}
	}
	view := strings.Join(LiveView(refresh(), 79), "\n")
	for _, want := range []string{"2 Mbit/s now", "▁▂·▅█", "4.21 Mbit/s for at most 0.1% loss", "0.80", "dropped 1,234"} {
		if !strings.Contains(view, want) {
			t.Errorf("no %q in\n%s", want, view)
		}
	}
}

func TestLiveLineIsPlain(t *testing.T) {
	var line strings.Builder
	const want = `1970-01-01T00:00:00Z  eth\x1b[2J  now 2 Mbit/s  mean -  needs 4.21 Mbit/s  H 0.80  packets 0  dropped 1,234  [not-estimated]` + "\n"
	if err := LiveLine(&line, refresh()); err != nil || line.String() != want {
		t.Errorf("got %q, %v", &line, err)
	}
}
