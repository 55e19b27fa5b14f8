package plan

import (
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/tail"
	"github.com/trafficstat/trafficstat/warning"
)

// Tails holds the tail of each quantity that the input has.
type Tails struct {
	Values *TailFit `json:"values"`           // the series itself
	Gaps   *TailFit `json:"gaps,omitempty"`   // seconds between packets
	Bursts *TailFit `json:"bursts,omitempty"` // bytes between silences
	Flows  *TailFit `json:"flows,omitempty"`  // bytes in a flow
}

// All lists the quantities that were analysed.
func (t *Tails) All() []*TailFit {
	var fits []*TailFit
	for _, fit := range []*TailFit{t.Values, t.Gaps, t.Bursts, t.Flows} {
		if fit != nil {
			fits = append(fits, fit)
		}
	}
	return fits
}

// TailFit holds the estimates and the verdict for one quantity.
type TailFit struct {
	Name    string `json:"-"`
	Samples int    `json:"samples"`

	Hill         *HillFit   `json:"hill"`
	Moment       *MomentFit `json:"moment"`
	ParetoQQ     *QQFit     `json:"pareto_qq"`      // over all positive values
	ParetoQQTail *QQFit     `json:"pareto_qq_tail"` // over the top k

	Verdict      tail.Verdict `json:"verdict"`
	Reason       string       `json:"reason"`
	Family       tail.Family  `json:"family,omitempty"`
	Consequences string       `json:"consequences,omitempty"` // what follows from a heavy tail

	// Detail has the fits and the points behind them; nil if none could be made.
	Detail *tail.Result `json:"-"`
}

// HillFit is Hill's tail index from the K largest values.
type HillFit struct {
	Alpha float64  `json:"alpha"`
	K     int      `json:"k"`
	Low   *float64 `json:"low"`
	High  *float64 `json:"high"`
}

// MomentFit is the extreme-value index: 1/α for a power law, and at most 0 for a light tail.
type MomentFit struct {
	Gamma float64  `json:"gamma"`
	Low   *float64 `json:"low"`
	High  *float64 `json:"high"`
}

// QQFit is the slope and fit of a log-log Pareto QQ plot.
type QQFit struct {
	Alpha float64 `json:"alpha"`
	R2    float64 `json:"r2"`
}

func (a *analysis) tailOf(sample []float64) (*tail.Result, error) {
	return tail.Analyze(sample, tail.Options{K: a.TailK, Confidence: a.Confidence})
}

// tails returns an error, beside the verdicts, when no quantity has an estimate.
func (a *analysis) tails() (*Tails, []warning.Warning, error) {
	var warnings []warning.Warning
	var firstErr error
	estimated := false
	fit := func(name string, sample []float64) *TailFit {
		if len(sample) == 0 {
			return nil
		}
		analyze := func() (*tail.Result, error) { return a.tailOf(sample) }
		if &sample[0] == &a.values[0] {
			analyze = a.valueTail
		}
		found, err := analyze()
		if err != nil {
			if firstErr == nil {
				firstErr = err
			}
			warnings = append(warnings, notEstimated("tail of "+name, err))
			return &TailFit{Name: name, Samples: len(sample), Verdict: tail.Inconclusive, Reason: err.Error()}
		}
		estimated, warnings = true, append(warnings, about("tail of "+name, found.Warnings)...)
		return tailFit(name, found)
	}
	samples, name := a.trace.Samples, "slot volumes"
	if a.series.Slot == 0 {
		name = "values"
	}
	tails := &Tails{fit(name, a.values), fit("gaps", samples.Gaps), fit("bursts", samples.Bursts), fit("flows", samples.Flows)}
	if tails.Flows != nil && samples.FlowsFrom > 0 {
		warnings = append(warnings, about("tail of flows", []warning.Warning{warning.New(warning.PartOfTrace,
			"Flow sizes come from the first %s packets of each file, so long flows are cut short. The tail command reads them all.", units.Count(samples.FlowsFrom))})...)
	}
	if estimated {
		return tails, warnings, nil
	}
	return tails, warnings, firstErr
}

func tailFit(name string, found *tail.Result) *TailFit {
	fit := &TailFit{Name: name, Samples: found.N, Verdict: found.Verdict, Reason: found.Reason, Family: found.Family, Detail: found}
	if h := found.Hill; h != nil {
		fit.Hill = &HillFit{h.Alpha, h.K, finite(h.Low), finite(h.High)}
	}
	if m := found.Moment; m != nil {
		fit.Moment = &MomentFit{m.Gamma, finite(m.Low), finite(m.High)}
	}
	if q := found.ParetoQQ; q != nil {
		fit.ParetoQQ = &QQFit{q.Alpha, q.R2}
	}
	if q := found.ParetoQQTail; q != nil {
		fit.ParetoQQTail = &QQFit{q.Alpha, q.R2}
	}
	if found.Consequences != nil {
		fit.Consequences = found.Consequences.Summary
	}
	return fit
}
