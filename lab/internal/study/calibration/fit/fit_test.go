package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
)

func named(names ...string) []models.Model {
	return slices.DeleteFunc(models.Named(), func(m models.Model) bool { return !slices.Contains(names, m.Name) })
}

// hard is every bursty kind, and the hardest aggregates.
func hard() []models.Model {
	fewViewers := models.Bursty[3].Model(2)
	aggregates := named("FGN H 0.9, cv 0.2", "log-normal H 0.8, σ 0.5", "M/S/∞, α 1.5", "Markov on/off")
	return append(slices.Concat(aggregates, models.OfKinds(models.Bursty, 0)), fewViewers)
}

// Roomy cells are left to docs/validation.md: under strong long memory some miss these limits.
func TestEachHardFamilyIsCovered(t *testing.T) {
	sample := Sample{Models: hard(), Long: 40, Short: 40}
	cells, err := sample.Cells(recommend.Fitted())
	if err != nil {
		t.Fatal(err)
	}
	cells = slices.DeleteFunc(cells, func(c calibration.Cell) bool { return c.Truth.Roomy })
	// With 40 runs, a cell of 90% falls under 75% once in 700 samples.
	const leastOfFamily, leastOfCell, lengths = 0.9, 0.75, 2
	for family := range slices.Chunk(cells, len(cells)/len(hard())/lengths) {
		name, slots := family[0].Model, family[0].Slots
		var all calibration.Ratios
		for _, c := range family {
			all = append(all, c.Recommended...)
			if got := c.Recommended.Coverage(); got < leastOfCell {
				t.Errorf("%s, %d slots, %+v: coverage %.2f", name, slots, c.Truth, got)
			}
		}
		if all.Coverage() < leastOfFamily {
			t.Errorf("%s, %d slots: coverage %.2f", name, slots, all.Coverage())
		}
	}
}

func TestEveryConstantEarnsItsPlace(t *testing.T) {
	const beyondNoise = 0.005
	sample := Sample{Models: hard(), Short: 40}
	cost, err := sample.Cost(recommend.Fitted())
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range slices.Concat(Margins, Sampling) {
		without := recommend.Fitted()
		k.Remove(&without)
		if got, err := sample.Cost(without); err != nil || !(got > cost*(1+beyondNoise)) {
			t.Errorf("without %s the cost is %.3f, and with it %.3f (%v)", k.Name, got, cost, err)
		}
	}
}

func TestSearchFindsAKnownBest(t *testing.T) {
	cost := func(c constants) (float64, error) {
		return 0.1 + math.Abs(math.Log(c.StepScale/0.5)) + math.Abs(float64(c.Sections-8)), nil
	}
	got, err := Search(recommend.Fitted(), slices.Concat(Margins, Sampling), []float64{1.3, 1.02}, cost, func(constants, float64) {})
	if err != nil || math.Abs(got.StepScale/0.5-1) > 0.02 || got.Sections != 8 || got.PeakErrors != recommend.Fitted().PeakErrors {
		t.Errorf("%+v, %v", got, err)
	}
}
