package ldt

import (
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/warning"
)

// Decay is δ(C), the rate at which the probability of overflow falls with the
// buffer on a link of rate C, in 1/volume.
type Decay struct {
	Delta float64
	// Low is 0 if the link may be slower than the true mean rate. High is +Inf
	// if the traffic may never exceed the link.
	Low, High float64
	Warnings  []warning.Warning
}

// Overflow returns P(W > b) ≈ exp(-δ·b) for a buffer of volume b, and its interval.
func (d Decay) Overflow(buffer float64) (probability, low, high float64) {
	if buffer <= 0 {
		return 1, 1, 1
	}
	return math.Exp(-d.Delta * buffer), math.Exp(-d.High * buffer), math.Exp(-d.Low * buffer)
}

// Decay returns δ(C), the θ whose effective bandwidth is the link's rate.
func (e *Estimator) Decay(rate, confidence float64) (Decay, error) {
	if err := checkConfidence(confidence); err != nil {
		return Decay{}, err
	}
	if !(rate > e.mean) {
		return Decay{}, fmt.Errorf("at a rate of %.4g the queue grows without limit; the link must exceed the mean of %.4g a slot", rate, e.mean)
	}
	// reaches returns the θ at which one limit of the bandwidth meets the rate.
	reaches := func(limit func(fit) float64) float64 {
		gap := func(theta float64) float64 { return e.mean + limit(e.fit(theta)) - rate }
		small := e.maxTheta * 1e-11 // 1e-4 over the span of the volumes
		switch {
		case gap(small) < 0:
			return firstCrossing(gap, small, e.maxTheta)
		case gap(small*1e-9) < 0:
			return crossing(gap, small*1e-9, small)
		}
		return 0
	}
	d := Decay{Delta: reaches(func(f fit) float64 { return f.rate })}
	if math.IsInf(d.Delta, 1) {
		return Decay{}, fmt.Errorf("no batch or cycle of this trace exceeds the rate %.4g, so it shows no overflow; try a lower rate or a longer trace", rate)
	}
	d.Low = min(d.Delta, reaches(func(f fit) float64 {
		_, above := f.margins(f.quantile(confidence))
		return f.rate + above
	}))
	d.High = max(d.Delta, reaches(func(f fit) float64 {
		below, _ := f.margins(f.quantile(confidence))
		return f.rate - below
	}))
	d.Warnings = e.judge(e.fit(d.Delta))
	return d, nil
}
