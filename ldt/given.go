package ldt

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Regenerative returns the estimator of [Traffic.Regenerative] for cycles that
// the caller has found, such as those of a simulation.
func (c Cycles) Regenerative() (*Estimator, error) {
	mean, s, err := c.sample()
	if err != nil {
		return nil, err
	}
	return newEstimator(byCycles, mean, math.Inf(1), s.extent(), func(theta float64) fit {
		f := s.fit(theta)
		f.allowForCorrelation()
		return f
	}), nil
}

// MeanLength returns the estimator Λ(θ) = ln mean exp(θ·X) / mean τ, equation 19
// of Dyudenko et al. It treats every cycle as being of the mean length, which is
// far off when long cycles carry more volume; its estimates then warn of that,
// and their intervals reach to the root. It keeps the cycles, and passes over
// them all for each θ.
func (c Cycles) MeanLength() (*Estimator, error) {
	mean, s, err := c.sample()
	if err != nil {
		return nil, err
	}
	k, length, largest := s.total.count, s.meanSlots(), floats.Max(c.Volumes)
	return newEstimator(byMeanLength, mean, math.Inf(1), largest, func(theta float64) fit {
		sum := 0.0
		for _, v := range c.Volumes {
			sum += math.Expm1(theta * (v - largest))
		}
		rate := (largest + math.Log1p(sum/k)/theta) / length
		var squares, influences float64
		for i, v := range c.Volumes {
			d := math.Expm1(theta * (v - rate*length))
			influence := d/theta - rate*(c.Lengths[i]-length)
			squares += d * d
			influences += influence * influence
		}
		f := fit{sample: s, theta: theta, rate: rate - mean, effective: k * k / (k + squares)}
		f.stdErr = math.Sqrt(influences*k/(k-1)) / s.total.slots
		f.leverage = math.Expm1(theta*(largest-rate*length)) / (theta * s.total.slots)
		gap := s.fit(theta).rate - f.rate
		f.under, f.over = max(gap, 0), max(-gap, 0)
		f.allowForCorrelation()
		return f
	}), nil
}

// sample checks the cycles, and returns their mean rate and their summary.
func (c Cycles) sample() (float64, *sample, error) {
	if len(c.Volumes) != len(c.Lengths) || len(c.Volumes) < 2 {
		return 0, nil, fmt.Errorf("there are %d volumes and %d lengths; give one of each for at least 2 cycles", len(c.Volumes), len(c.Lengths))
	}
	m, err := describe(c.Volumes, "cycle")
	if err != nil {
		return 0, nil, err
	}
	if i := slices.IndexFunc(c.Lengths, func(l float64) bool { return !(l >= 1/maxVolume && l <= maxVolume) }); i >= 0 {
		return 0, nil, fmt.Errorf("cycle %d has the length %g; lengths must be from %g to %g", i+1, c.Lengths[i], 1/maxVolume, maxVolume)
	}
	length := floats.Sum(c.Lengths) / float64(len(c.Lengths))
	mean := m.mean / length
	excesses := floats.AddScaledTo(make([]float64, len(c.Volumes)), c.Volumes, -mean, c.Lengths)
	typical := floats.Norm(excesses, 1) / float64(len(excesses))
	h := histogram{resolution: max(typical/4, 1e-300)}
	for i, e := range excesses {
		const classesPerMean = 32
		h.add(e, c.Lengths[i], lengthClass(uint64(c.Lengths[i]/length*classesPerMean)))
	}
	var d dependence
	d.add(excesses)
	return mean, newSample(h.atoms(), d), nil
}
