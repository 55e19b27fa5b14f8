package plan

import (
	"errors"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/warning"
)

// A Bandwidth is an effective bandwidth with its interval, at one θ or one batch length.
type Bandwidth struct {
	At             float64
	Bps, Low, High float64
	// Effective is how many of the Samples, batches or cycles, carry the estimate.
	Effective float64
	Samples   int
	Warnings  []warning.Warning
	// Answer marks the point that Rates reports.
	Answer bool
}

// bandwidths draws both estimators over the same θ: from where the bandwidth
// is still the mean to ten times the target's.
func (a *analysis) bandwidths(f *Figures, target queue.Target) {
	target = a.perSource(target)
	batch, byBatches, batchErr := a.estimate(a.batchMeans, target)
	cycles, byCycles, cyclesErr := a.estimate(a.regenerative, target)
	first, last := 0.01/a.load.peak, 100/a.load.peak
	if theta := max(batch.Theta, cycles.Theta); theta > 0 && finite(theta) != nil {
		first, last = min(first, theta/100), 10*theta
	}
	curve := func(estimator *ldt.Estimator, answer ldt.Estimate, err error) *Curve[Bandwidth] {
		if err != nil {
			return &Curve[Bandwidth]{Err: err}
		}
		const points = 33
		estimates, err := estimator.Curve(first, last, points, a.Confidence)
		c := &Curve[Bandwidth]{Err: err}
		for i, e := range estimates {
			if i > 0 && estimates[i-1].Theta < answer.Theta && answer.Theta <= e.Theta {
				c.Points = append(c.Points, a.bandwidth(answer.Theta/a.bytesPerUnit(), answer, true))
			}
			c.Points = append(c.Points, a.bandwidth(e.Theta/a.bytesPerUnit(), e, false))
		}
		return c
	}
	f.BatchMeans, f.Regenerative = curve(byBatches, batch, batchErr), curve(byCycles, cycles, cyclesErr)
	if f.BatchSizes = (&Curve[Bandwidth]{Err: batchErr}); batchErr == nil {
		f.BatchSizes = a.batchSizes(batch)
	}
}

func (a *analysis) batchSizes(answer ldt.Estimate) *Curve[Bandwidth] {
	if finite(answer.Theta) == nil {
		return &Curve[Bandwidth]{Err: errors.New("with no buffer the effective bandwidth is the peak, whatever the batch size")}
	}
	traffic, _ := a.deviation()
	estimates, err := traffic.BatchSizes(answer.Theta, a.Confidence)
	c := &Curve[Bandwidth]{Err: err}
	for i, e := range estimates {
		// A batch size that was given need not be a power of two.
		isLast := i+1 == len(estimates) || estimates[i+1].Slots > answer.Slots
		if e.Slots != answer.Slots {
			c.Points = append(c.Points, a.bandwidth(a.seconds(e.Slots), e, false))
		}
		if e.Slots <= answer.Slots && isLast {
			c.Points = append(c.Points, a.bandwidth(a.seconds(answer.Slots), answer, true))
		}
	}
	return c
}

func (a *analysis) bandwidth(at float64, e ldt.Estimate, answer bool) Bandwidth {
	n := float64(a.Sources)
	return Bandwidth{
		At: at, Bps: n * a.bps(e.Rate), Low: n * a.bps(e.Low), High: n * a.bps(e.High),
		Effective: e.Effective, Samples: e.Samples, Warnings: e.Warnings, Answer: answer,
	}
}
