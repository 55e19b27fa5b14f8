package ldt_test

import (
	"math"
	"testing"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
)

const confidence = 0.95

var slowSource = synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func prepare(m synth.Model, slots int) *ldt.Traffic {
	return must(ldt.Prepare(must(m.Generate(slots, 1))))
}

func fixed(buffer, ratio float64) queue.Target {
	return queue.Target{Buffer: queue.Buffer{Volume: buffer}, Ratio: ratio}
}

// bothEstimators returns the two automatic estimators.
func bothEstimators(traffic *ldt.Traffic) map[string]*ldt.Estimator {
	return map[string]*ldt.Estimator{
		"batch means":  must(traffic.BatchMeans(0)),
		"regenerative": must(traffic.Regenerative(ldt.Cut{})),
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.6g, want %.6g within %g%%", what, got, want, 100*tolerance)
	}
}
