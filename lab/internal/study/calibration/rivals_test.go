package calibration

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/trafficstat/trafficstat/queue"
)

// For independent normal slots the backlog's tail is about exp(-2·spare·room/variance).
func TestRivalsOnNormalTraffic(t *testing.T) {
	const mean, deviation, room = 100, 10, 100
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, 1<<17)
	for i := range x {
		x[i] = mean + deviation*random.NormFloat64()
	}
	for name, c := range map[string]struct {
		solve solver
		ratio float64
	}{"resampling": {byResampling(x), 1e-3}, "excursions": {byExcursions(x), 1e-6}} {
		want := -math.Log(c.ratio) * deviation * deviation / (2 * room)
		got := c.solve(queue.Target{Buffer: queue.Buffer{Volume: room}, Ratio: c.ratio, Criterion: queue.Overflow}) - mean
		if got < 0.85*want || got > 1.4*want {
			t.Errorf("%s leaves %v spare, and theory %v", name, got, want)
		}
	}
}
