package ldt

import (
	"fmt"
	"slices"
)

// minBatches is the fewest batches of a size that is tried.
const minBatches = 16

// BatchMeans returns the estimator Λ(θ) = ln mean exp(θ·X) / m over the volumes X
// of batches of m slots: equation 16 of Dyudenko, Morozov, Pagano and Sandmann.
//
// Short batches miss correlation, and of long ones the largest carries the whole
// sum. With slots 0, m is the power of two with the least error at each θ.
func (t *Traffic) BatchMeans(slots int) (*Estimator, error) {
	if most := len(t.volumes) / 2; slots < 0 || slots > most {
		return nil, fmt.Errorf("a batch of %d slots does not fit twice into this trace; use 1 to %d slots", slots, most)
	}
	if slots == 0 {
		return t.estimator(byBatches, t.bestBatches), nil
	}
	var sizes []*sample // the given size, after up to two halvings that show its trend
	for _, m := range slices.Compact([]int{max(slots/4, 1), max(slots/2, 1), slots}) {
		sizes = append(sizes, t.batches(m))
	}
	return t.estimator(byGivenBatches, func(theta float64) fit {
		f := fitSizes(sizes, theta)[len(sizes)-1]
		f.allowForBatches(t.bestBatches(theta))
		return f
	}), nil
}

// BatchSizes returns the batch-means estimate at θ for batches of 1, 2, 4, ...
// slots. Plot Rate and Effective against Slots: a sound estimate lies on a
// plateau that is reached while the effective sample size is still large.
func (t *Traffic) BatchSizes(theta, confidence float64) ([]Estimate, error) {
	if err := checkPoint(theta, confidence); err != nil {
		return nil, err
	}
	e := t.estimator(byGivenBatches, nil)
	var estimates []Estimate
	for _, f := range fitSizes(t.doublings(), min(theta, e.maxTheta)) {
		estimates = append(estimates, e.estimate(f, theta, confidence))
	}
	return estimates, nil
}

func (t *Traffic) batches(slots int) *sample {
	h := histogram{resolution: t.resolution()}
	var d dependence
	t.windows(slots, slots, func(excesses []float64) {
		h.addEqual(excesses, float64(slots))
		d.add(excesses)
	})
	return newSample(h.atoms(), d)
}

func (t *Traffic) doublingBatches() []*sample {
	var sizes []*sample
	for slots := 1; slots*minBatches <= len(t.volumes); slots *= 2 {
		sizes = append(sizes, t.batches(slots))
	}
	return sizes
}

// fitSizes fits batches of doubling sizes, and estimates the bias of each.
func fitSizes(sizes []*sample, theta float64) []fit {
	fits := make([]fit, len(sizes))
	for i, s := range sizes {
		fits[i] = s.fit(theta)
	}
	for i := len(fits) - 1; i >= 0; i-- {
		f := &fits[i]
		f.allowForCorrelation()
		for _, longer := range fits[i+1:] {
			f.allowFor(longer, significantZ)
		}
		f.allowForTrend(fits[max(i-2, 0) : i+1])
	}
	allowForSlowSwings(fits)
	return fits
}

// allowForSlowSwings handles a weak but slow swing, which adds little variance
// and yet sets the bandwidth once θ is large. Only batches that outlast it can
// show its effect. If too few of those carry the sum, the bandwidth may be
// anything up to the highest rate that the trace sustains for so long.
func allowForSlowSwings(fits []fit) {
	const outlast = 2 // doublings
	level := fits[0].sample.dependence.strongest()
	long := min(level+outlast, len(fits)-1)
	if level < 0 || fits[long].carried() {
		return
	}
	sustained := fits[long].sample.top().excess / fits[long].sample.meanSlots()
	for i := range fits {
		fits[i].ceiling = sustained
		fits[i].under = max(fits[i].under, sustained-fits[i].rate)
	}
}

// allowForBatches checks a fit against the best batches.
func (f *fit) allowForBatches(best fit) {
	const z = 2 // the two share most of their sampling error
	f.allowFor(best, z)
	if best.ceiling > 0 {
		f.under = max(f.under, best.ceiling-f.rate)
	}
}

// allowForTrend raises the bias to what the last doublings imply. Once batches
// outlast the correlation the bias falls as 1/m, so what remains equals the last
// step, or half the step before; it falls more slowly until then.
func (f *fit) allowForTrend(fits []fit) {
	share := 1.5
	for i := len(fits) - 1; i > 0; i-- {
		step := share * (fits[i].rate - fits[i-1].rate)
		f.under, f.over = max(f.under, step), max(f.over, -step)
		share /= 2
	}
}

// bestBatches returns the fit with the least error among the sizes that enough
// batches carry. If even that is far too low, no size is sound; both faults then
// lower the estimate, so the highest of the longer sizes is nearest the truth.
func (t *Traffic) bestBatches(theta float64) fit {
	fits := fitSizes(t.doublings(), theta)
	const worthwhile = 0.95 // a smaller gain is more likely luck
	best := 0
	for i, f := range fits {
		if f.carried() && f.doubt() < worthwhile*fits[best].doubt() {
			best = i
		}
	}
	choice := fits[best]
	if choice.under > byBatches.tolerance*(t.mean+choice.rate) {
		for _, f := range fits[best+1:] {
			if f.rate > choice.rate {
				choice = f
			}
		}
	}
	return choice
}
