package holdout

import (
	"slices"
	"strings"
	"testing"

	"github.com/trafficstat/trafficstat/internal/testkit/corpus"
)

func TestRecommendationHoldsOnTheOtherHalf(t *testing.T) {
	trials, err := runTrials(corpus.Path(t, "."))
	if err != nil {
		t.Fatal(err)
	}
	c := count(trials)
	if 2*c.misses > c.replayMisses || 20*c.silent > len(trials) {
		t.Errorf("%d trials: %+v", len(trials), c)
	}
	if held, median := len(trials)-c.misses, medianRate(trials); held < 73 || median >= 1.325 {
		t.Errorf("%d halves hold, at a median of %.3f times their need", held, median)
	}
	if got := strings.Count(render(trials), ", missed**"); got != c.misses {
		t.Errorf("the table shows %d of %d misses", got, c.misses)
	}
}

func TestTheSlotHardlyChangesTheRateOnRealPackets(t *testing.T) {
	trials, err := runSlotTrials(corpus.Path(t, "."))
	if err != nil {
		t.Fatal(err)
	}
	for _, trial := range trials {
		if len(trial.changes) < 10 || slices.Max(trial.changes) > 0.1 {
			t.Errorf("%s: %.3f", trial.name, trial.changes)
		}
	}
}
