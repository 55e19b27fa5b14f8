package synth

import (
	"cmp"
	"fmt"
	"math"
)

// SplitQueue is a queue fed by independent sources with heavy-tailed gaps between
// their arrivals, each of which brings a volume of 1. Two such sources never
// start afresh together, so the queue has no classical regeneration points, not
// even when it is empty. But each gap is drawn by its [BestSplit], and all starts
// afresh when the queue is empty and every source is in the memoryless part of a
// gap. A run starts from that state.
type SplitQueue struct {
	Gaps        []Splittable // the law of each source's gaps, in slots
	Utilization float64      // the mean arrivals over the service rate; 0 means 0.8
}

// A SplitRun is what a [SplitQueue] did in each slot.
type SplitRun struct {
	Arrivals []float64
	Backlog  []float64 // at the end of the slot: W = max(0, W + arrivals - service rate)
	// Regenerations are the slots at whose start all starts afresh. See [Cycles].
	Regenerations []int
}

// Generate returns the arrivals in n slots.
func (m SplitQueue) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns the arrivals, slot by slot, without end.
func (m SplitQueue) Stream(seed uint64) (Stream, error) {
	s, err := m.start(seed)
	if err != nil {
		return nil, err
	}
	return s.slot, nil
}

// Run returns the arrivals of Generate, with the backlog and the regenerations.
func (m SplitQueue) Run(n int, seed uint64) (SplitRun, error) {
	s, err := m.start(seed)
	if err = cmp.Or(err, checkLength(n)); err != nil {
		return SplitRun{}, err
	}
	run := SplitRun{Arrivals: make([]float64, n), Backlog: make([]float64, n)}
	backlog := 0.0
	for i := range n {
		if backlog == 0 && s.memoryless() {
			run.Regenerations = append(run.Regenerations, i)
		}
		run.Arrivals[i] = s.slot()
		backlog = max(0, backlog+run.Arrivals[i]-s.serviceRate)
		run.Backlog[i] = backlog
	}
	return run, nil
}

// Cycles returns the sum of the values and the length of each whole cycle, given
// the slots at which cycles start. Regenerative estimators take this form.
func Cycles(values []float64, starts []int) (sums, lengths []float64, err error) {
	for i := 1; i < len(starts); i++ {
		first, end := starts[i-1], starts[i]
		if first < 0 || end <= first || end > len(values) {
			return nil, nil, fmt.Errorf("cycles must start at rising slots from 0 to %d, not at %d and then %d", len(values), first, end)
		}
		sum := 0.0
		for _, v := range values[first:end] {
			sum += v
		}
		sums, lengths = append(sums, sum), append(lengths, float64(end-first))
	}
	return sums, lengths, nil
}

// A splitSource is one source. Its times count from the start of the current slot.
type splitSource struct {
	draw           func() (gap float64, exponential bool)
	tau            float64
	next           float64 // the next arrival
	memorylessFrom float64 // +Inf during a gap that is not exponential
}

type splitSources struct {
	sources     []splitSource
	serviceRate float64
}

func (m SplitQueue) start(seed uint64) (*splitSources, error) {
	const maxSources, shortestGap = 1000, 1e-6
	utilization := cmp.Or(m.Utilization, 0.8)
	if err := between("the utilization", utilization, 0, 1); err != nil {
		return nil, err
	}
	if len(m.Gaps) < 1 || len(m.Gaps) > maxSources {
		return nil, fmt.Errorf("the number of sources must be from 1 to %d, not %d", maxSources, len(m.Gaps))
	}
	g, s, splits := newGenerator(seed), &splitSources{}, map[Splittable]Split{}
	for _, law := range m.Gaps {
		d, err := densityOf(law)
		if err = cmp.Or(err, above("the mean gap", d.mean*d.scale, shortestGap)); err != nil {
			return nil, err
		}
		split, known := splits[law]
		if !known {
			if split, err = BestSplit(law, MostTime); err != nil {
				return nil, err
			}
			splits[law] = split
		}
		draw, err := split.drawer(g)
		if err != nil {
			return nil, err
		}
		s.sources = append(s.sources, splitSource{draw: draw, tau: split.Tau, next: g.ExpFloat64() / split.Lambda})
		s.serviceRate += 1 / (d.mean * d.scale * utilization)
	}
	return s, nil
}

func (s *splitSources) memoryless() bool {
	for i := range s.sources {
		if s.sources[i].memorylessFrom > 0 {
			return false
		}
	}
	return true
}

// slot advances by one slot and returns its arrivals.
func (s *splitSources) slot() float64 {
	arrivals := 0.0
	for i := range s.sources {
		source := &s.sources[i]
		for ; source.next < 1; arrivals++ {
			gap, exponential := source.draw()
			source.memorylessFrom = math.Inf(1)
			if exponential {
				source.memorylessFrom = source.next + source.tau
			}
			source.next += gap
		}
		source.next--
		source.memorylessFrom--
	}
	return arrivals
}
