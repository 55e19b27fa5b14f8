package ldt

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/warning"
)

// An Estimator estimates Λ(θ), and what follows from it, by one method. It is
// safe for concurrent use.
type Estimator struct {
	method     method
	cut        Cut
	mean, peak float64
	// Outside these θ the bandwidth is the mean or the peak, to rounding.
	minTheta, maxTheta float64
	fitAt              func(theta float64) fit
}

// An Estimate is an effective bandwidth. One without warnings should be within
// 5% by batch means, and within 2% by regenerative cycles.
type Estimate struct {
	Rate      float64 // Λ(θ)/θ, in volume per slot
	Low, High float64 // the interval, which allows for the bias that the trace reveals
	Theta     float64

	Samples   int     // the number of batches or cycles
	Slots     float64 // the batch size, or the mean length of a cycle
	Effective float64 // how many of the samples carry the estimate: (Σw)²/Σw²

	Warnings []warning.Warning
}

// LSCGF returns Λ(θ).
func (e Estimate) LSCGF() float64 { return e.Theta * e.Rate }

// newEstimator takes the traffic's mean and peak rates, and the span of its volumes.
func newEstimator(m method, mean, peak, span float64, fitAt func(theta float64) fit) *Estimator {
	span = max(span, mean*1e-9, 1e-200)
	return &Estimator{method: m, mean: mean, peak: peak, minTheta: 1e-30 / span, maxTheta: 1e7 / span, fitAt: fitAt}
}

func (t *Traffic) estimator(m method, fitAt func(theta float64) fit) *Estimator {
	return newEstimator(m, t.mean, t.peak, t.peak-t.least, fitAt)
}

func (e *Estimator) fit(theta float64) fit {
	return e.fitAt(min(max(theta, e.minTheta), e.maxTheta))
}

// Cut returns the cut that [Traffic.Regenerative] settled on. It is zero for
// other estimators.
func (e *Estimator) Cut() Cut { return e.cut }

// Bandwidth returns the effective bandwidth at θ, with a two-sided interval at
// the confidence, such as 0.95.
func (e *Estimator) Bandwidth(theta, confidence float64) (Estimate, error) {
	if err := checkPoint(theta, confidence); err != nil {
		return Estimate{}, err
	}
	return e.estimate(e.fit(theta), theta, confidence), nil
}

// Rate returns C_Γ, the effective bandwidth at θ = -ln Γ / b for the target's
// ratio Γ and buffer b. If the buffer grows with the rate, θ is the fixed point.
func (e *Estimator) Rate(target queue.Target, confidence float64) (Estimate, error) {
	if err := checkTarget(target); err != nil {
		return Estimate{}, err
	}
	thetaFor := func(rate float64) float64 { return -math.Log(target.Ratio) / target.Buffer.At(rate) }
	theta := thetaFor(e.mean)
	if math.IsInf(theta, 1) {
		return Estimate{}, errors.New("an effective bandwidth needs a buffer; without one it is the peak rate")
	}
	if target.Buffer.Slots > 0 && theta > 0 {
		next := func(theta float64) float64 { return thetaFor(e.mean + max(e.fit(theta).rate, 0)) }
		theta = crossing(func(theta float64) float64 { return math.Log(theta / next(theta)) }, next(theta), theta)
	}
	return e.Bandwidth(theta, confidence)
}

// Curve returns the effective bandwidth at points values of θ, evenly spaced on
// a logarithmic axis from first to last. Those with warnings are unreliable.
func (e *Estimator) Curve(first, last float64, points int, confidence float64) ([]Estimate, error) {
	const maxPoints = 10000
	if err := errors.Join(checkPoint(first, confidence), checkPoint(last, confidence)); err != nil {
		return nil, err
	}
	if points < 2 || points > maxPoints {
		return nil, fmt.Errorf("a curve has 2 to %d points, not %d", maxPoints, points)
	}
	curve := make([]Estimate, points)
	for i := range curve {
		share := float64(i) / float64(points-1)
		theta := math.Pow(first, 1-share) * math.Pow(last, share)
		curve[i] = e.estimate(e.fit(theta), theta, confidence)
	}
	return curve, nil
}

func (e *Estimator) estimate(f fit, theta, confidence float64) Estimate {
	rate := min(e.mean+f.rate, e.peak)
	below, above := f.margins(f.quantile(confidence))
	return Estimate{
		Rate: rate, Low: max(rate-below, min(rate, 0)), High: rate + above, Theta: theta,
		Samples: int(f.sample.total.count), Slots: f.sample.meanSlots(), Effective: f.effective,
		Warnings: e.judge(f),
	}
}

// quantile is Student's t for a two-sided interval.
func (f fit) quantile(confidence float64) float64 {
	const nearlyNormal = 1e4
	t := distuv.StudentsT{Sigma: 1, Nu: min(f.sample.total.count-1, nearlyNormal)}
	return -t.Quantile((1 - confidence) / 2)
}

func checkPoint(theta, confidence float64) error {
	if !(theta > 0) || math.IsInf(theta, 1) {
		return fmt.Errorf("θ must be positive and finite, not %g", theta)
	}
	return checkConfidence(confidence)
}

func checkConfidence(confidence float64) error {
	if !(confidence > 0 && confidence < 1) {
		return fmt.Errorf("the confidence must be between 0 and 1, such as 0.95, not %g", confidence)
	}
	return nil
}

func checkTarget(target queue.Target) error {
	if !(target.Ratio > 0 && target.Ratio < 1) {
		return fmt.Errorf("the loss target must be between 0 and 1, such as 1e-3, not %g", target.Ratio)
	}
	if b := target.Buffer; !(b.Volume >= 0 && b.Slots >= 0) || math.IsInf(b.Volume+b.Slots, 1) {
		return fmt.Errorf("the buffer must be finite and not negative; it has the volume %g and %g slots", b.Volume, b.Slots)
	}
	return nil
}
