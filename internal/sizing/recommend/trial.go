package recommend

import "github.com/trafficstat/trafficstat/queue"

// A Trial is what was measured on steady traffic for some targets, kept for trying constants on.
type Trial struct {
	steady  *steady
	targets []queue.Target
	needs   []needs
}

// NewTrial measures and replays x, and does not keep it.
func NewTrial(x []float64, targets []queue.Target, c Sampling) (*Trial, error) {
	t := &Trial{steady: newSteady(x, c, nil), targets: targets}
	for _, target := range targets {
		found, err := t.steady.replay(target, c)
		if err != nil {
			return nil, err
		}
		t.needs = append(t.needs, found)
	}
	t.steady.x = nil
	return t, nil
}

// Rates returns what Traffic.Rate would for each target, at 95% confidence.
func (t *Trial) Rates(c Constants) []Recommendation {
	m := marginsAt(usualConfidence, c)
	rates := make([]Recommendation, len(t.targets))
	for i, target := range t.targets {
		rates[i] = t.steady.recommend(t.needs[i].whole, t.needs[i], target, t.steady.slots, m)
	}
	return rates
}
