package selfsim

import (
	"fmt"
	"slices"

	"github.com/trafficstat/trafficstat/internal/units"
)

// explain words the verdict, given the correlation time in slots of the best
// model without long memory.
func (a *Analysis) explain(correlationTime float64) {
	switch {
	case a.Verdict == LongRange:
		a.Reason = "correlation persists to long time scales"
	case a.Verdict == Inconclusive:
		a.Reason = "the slow swings fit long and short memory alike, so a longer trace is needed"
	case correlationTime >= 2:
		a.Reason = fmt.Sprintf("correlation dies out over about %s slots", units.Number(correlationTime, 2))
	default:
		a.Reason = "no correlation is left at long time scales"
	}
	if len(a.Changes) > 0 {
		a.Reason = fmt.Sprintf("apart from the %s, %s", a.Changes[0].Kind, a.Reason)
	}
	if note := a.disagreement(); note != "" {
		a.Reason += "; " + note
	}
}

// disagreement explains estimates that point away from the verdict or from one another.
func (a *Analysis) disagreement() string {
	const apart = 0.1
	estimates := a.estimates()
	if len(estimates) == 0 {
		return ""
	}
	low, high := slices.Min(estimates), slices.Max(estimates)
	misfit := a.Whittle.Fit != nil && !a.Whittle.Fit.Fits
	switch inflated := high > 0.5+apart; {
	case inflated && a.Verdict != LongRange && len(a.Changes) > 0:
		return fmt.Sprintf("the %s distorts the estimates of H", a.Changes[0].Kind)
	case inflated && a.Verdict == ShortRange && a.Whittle.Fit != nil && a.Whittle.Fit.H.Value > 0.55:
		return "likeness between nearby slots inflates the estimates of H"
	case high-low <= apart:
		return ""
	case misfit:
		return "the estimates differ because no one H fits all scales, and Whittle weighs the shortest most"
	}
	return "the estimates differ because they weigh different scales, and the long ones hold few values"
}

// estimates returns the values of H that a report shows side by side.
func (a *Analysis) estimates() []float64 {
	var estimates []float64
	if fit := a.VarianceTime.Fit; fit != nil {
		estimates = append(estimates, fit.H)
	}
	if fit := a.Whittle.Fit; fit != nil {
		estimates = append(estimates, fit.H.Value)
	}
	if fit := a.Wavelet.Fit; fit != nil {
		estimates = append(estimates, fit.H.Value)
	}
	return estimates
}
