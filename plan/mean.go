package plan

import (
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/tail"
	"github.com/trafficstat/trafficstat/warning"
)

// Means holds three intervals for the mean, in the series' unit per slot.
type Means struct {
	LRDBM        *LRDMean  `json:"lrdbm"`
	BatchMeans   *Interval `json:"batch_means"`
	Regenerative *Interval `json:"regenerative"`
	Confidence   float64   `json:"confidence"`
}

// Interval is an estimate with its confidence limits.
type Interval struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// LRDMean is the interval that allows for long memory.
type LRDMean struct {
	Interval
	H float64 `json:"h"`
	// Validated says that the procedure's tests passed. If they did not, the
	// interval is a cautious one and about SlotsNeeded slots would pass them.
	Validated   bool  `json:"validated"`
	SlotsNeeded int64 `json:"slots_needed,omitempty"`
}

// mean returns an error, beside what it could estimate, when there is no interval at all.
func (a *analysis) mean() (*Means, []warning.Warning, error) {
	means := &Means{Confidence: a.Confidence}
	var warnings []warning.Warning
	const lrdSubject = "mean by LRD batch means"
	lrd, lrdErr := selfsim.LRDBatchMeans(a.values, a.Confidence)
	if lrdErr != nil {
		warnings = append(warnings, notEstimated(lrdSubject, lrdErr))
	} else {
		means.LRDBM = &LRDMean{Interval(lrd.Interval), lrd.H, lrd.Validated, lrd.Needed}
		warnings = withoutChanges(about(lrdSubject, lrd.Warnings))
	}
	classical := func(subject string, m *selfsim.Mean, err error) *Interval {
		if err != nil {
			warnings = append(warnings, notEstimated(subject, err))
			return nil
		}
		warnings = append(warnings, about(subject, m.Warnings)...)
		return new(Interval(m.Interval))
	}
	m, err := selfsim.BatchMeans(a.values, 0, a.Confidence)
	means.BatchMeans = classical("mean by batch means", m, err)
	m, err = selfsim.Regenerative(a.values, a.Confidence)
	means.Regenerative = classical("mean by regenerative cycles", m, err)
	if means.LRDBM == nil && means.BatchMeans == nil && means.Regenerative == nil {
		return means, warnings, lrdErr
	}
	return means, append(warnings, about(lrdSubject, a.heavyTailWarnings())...), nil
}

// heavyTailWarnings says when the values have no variance for an interval to rest on.
func (a *analysis) heavyTailWarnings() []warning.Warning {
	found, err := a.valueTail()
	if err != nil || found.Verdict != tail.Heavy || found.Cap > 0 || found.Hill == nil || found.Hill.Alpha >= 2 {
		return nil
	}
	return []warning.Warning{warning.New(warning.NarrowInterval,
		"The values have a heavy tail (alpha %s), so no interval for the mean can be trusted. %s", units.Number(found.Hill.Alpha, 3), found.Consequences.Summary)}
}
