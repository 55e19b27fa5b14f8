package calibration

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
)

func TestIdealExcessOfAWorkedExample(t *testing.T) {
	// A factor of 1/0.8 covers 19 of these 20 runs or more, and takes the median to 1.25.
	c := Cell{Replay: append(Ratios{0.8}, slices.Repeat(Ratios{1}, 19)...)}
	if got := c.AllowedExcess(); math.Abs(got-(1.5*0.25+0.1)) > 1e-12 {
		t.Errorf("allowed excess %v", got)
	}
}

func TestEveryModelHasTruthsOfItsOwn(t *testing.T) {
	seen := map[models.Truth]string{}
	for _, m := range slices.Concat(models.ForFitting(), models.Fresh(), models.HeldOut()) {
		truths, err := m.Truths()
		if err != nil {
			t.Fatal(err)
		}
		if other, found := seen[truths[0]]; found {
			t.Errorf("%s has the truths of %s", m.Name, other)
		}
		seen[truths[0]] = m.Name
	}
}

func TestTheTableOfTruthsIsCurrent(t *testing.T) {
	m := models.Bursty[0].Model(0)
	line, err := m.Measure(4)
	truths, _ := m.Truths()
	if err != nil {
		t.Fatal(err)
	}
	rates := strings.Split(strings.TrimSpace(line), "\t")[3:]
	for i, truth := range truths {
		if got, _ := strconv.ParseFloat(rates[i], 64); math.Abs(got/truth.Rate-1) > 0.05 {
			t.Errorf("%+v: a short run gives %v", truth, got)
		}
	}
}

func TestWholeMethodCoversWhereReplayDoesNot(t *testing.T) {
	cells, err := measure(models.Bursty[2].Model(4), 10, models.Slots)
	if err != nil {
		t.Fatal(err)
	}
	var replay Ratios
	for _, c := range cells {
		replay = append(replay, c.Replay...)
	}
	if got := count(cells); got.lowest < leastCoverage || replay.Coverage() > 0.5 {
		t.Errorf("%+v; replay covers %.2f", got, replay.Coverage())
	}
	if !strings.Contains(byModel(cells), "| fan-in | ") {
		t.Errorf("no row in\n%s", byModel(cells))
	}
}

func TestBurstsOnATimerPacketByPacket(t *testing.T) {
	cells, err := measurePackets(models.OnPackets[0], 5*runsPerFiner)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cells {
		if c.Recommended.Coverage() < 1 || c.Recommended.MedianExcess() > 0.35 || c.slotChange > 0.1 {
			t.Errorf("%+v", c)
		}
	}
}

func TestTheSlotHardlyChangesTheRate(t *testing.T) {
	for _, m := range models.OnPackets {
		for run := 0; run < full.packetRuns; run += runsPerFiner {
			_, changes, err := sizeRun(m, run)
			if err != nil {
				t.Fatal(err)
			}
			for i, change := range changes {
				if change > 0.1 {
					t.Errorf("%s, run %d, %+v: by %.2f", m.Name, run, packetTargets[i], change)
				}
			}
		}
	}
}

func TestSteadyPeriodicTrafficIsNotNonstationary(t *testing.T) {
	for _, m := range models.Periodic {
		if alarms, err := falseAlarms(m, 10); err != nil || alarms > 1 {
			t.Errorf("%s: %d of 10 warned (%v)", m.Name, alarms, err)
		}
	}
}
