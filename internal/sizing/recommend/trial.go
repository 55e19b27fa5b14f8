package recommend

import "github.com/trafficstat/trafficstat/queue"

// A Trial is what was measured on steady traffic for some targets, kept for trying constants on.
type Trial struct {
	steady  *steady
	targets []queue.Target
	needs   []float64
}

// NewTrial measures and replays x, and does not keep it.
func NewTrial(x []float64, targets []queue.Target, c Sampling) (*Trial, error) {
	t := &Trial{steady: newSteady(x, c, nil), targets: targets}
	for _, target := range targets {
		found, err := queue.LeastRate(x, target)
		if err != nil {
			return nil, err
		}
		t.needs = append(t.needs, found)
	}
	t.steady.x = nil
	return t, nil
}

// Rate returns what Traffic.Rate would for the target of that index, at 95% confidence.
func (t *Trial) Rate(index int, c Constants) Recommendation {
	return t.steady.recommend(t.needs[index], t.needs[index], t.targets[index], t.steady.slots, marginsAt(usualConfidence, c))
}
