package watch

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/capture"
	"github.com/trafficstat/trafficstat/capture/live"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/trace"
	"github.com/trafficstat/trafficstat/warning"
)

// Refresh analyses the window as it is now. It must not be called during Run.
func (w *Watch) Refresh() *plan.Result { return w.answer(false) }

func (w *Watch) answer(final bool) *plan.Result {
	s, run, caveats := w.recorder.observe(final)
	run.Time, run.Backend, run.WindowSeconds = time.Now().UTC(), w.backend, w.options.Window.Seconds()
	if rates := w.options.Plan.Rates; len(rates) > 0 {
		run.LinkBps = &rates[0]
	} else if w.speed > 0 {
		run.LinkBps = &w.speed
	}
	if s.series != nil {
		describeRates(&run, s.series, w.options.Every)
		caveats.link.Speed, caveats.link.Framed = w.speed, w.options.Capture.Framing == capture.FramingEthernet
		caveats.warnOfCeiling(s.series)
	}
	t := s.trace(w.name)
	t.Warnings, t.Totals.DroppedKnown = caveats.warnings, caveats.dropsKnown
	if w.saver != nil {
		t.Warnings = append(t.Warnings, w.saver.warnings()...)
	}
	r, err := w.analyse(t, s, &run)
	if err != nil {
		w.hurst = dependence{}
		r = plan.Unanswered(t, w.options.Plan, reason(err))
	}
	r.Live = &run
	return r
}

// reason drops the trace's name, which plan puts before an error.
func reason(err error) string { return cmp.Or(errors.Unwrap(err), err).Error() }

func (w *Watch) analyse(t *trace.Trace, s *snapshot, run *plan.Live) (*plan.Result, error) {
	switch {
	case s.series == nil:
		return nil, errors.New("no packet with a time stamp has come")
	case s.inSlots.packets == 0 && run.State != "" && run.State != string(live.Up):
		return nil, errors.New("the interface is " + run.State + ", and the window holds no packets")
	case s.inSlots.packets == 0:
		return nil, errors.New("the link was idle for the last " + units.Duration(t.Totals.Last.Sub(t.Totals.First)) + ", so there is no traffic to size for")
	case run.Final:
		return plan.Analyze(t, w.options.Plan)
	}
	r, err := plan.Glance(t, w.options.Plan)
	if err != nil {
		return nil, err
	}
	w.hurst.update(t, w.options.Plan)
	r.Hurst, r.Warnings = w.hurst.estimates, append(r.Warnings, w.hurst.warnings...)
	return r, nil
}

// dependence keeps the estimates of H, which cost more than the rate and change more slowly.
type dependence struct {
	estimates *plan.Dependence
	warnings  []warning.Warning
	upTo      time.Time // the end of the window that they were made from
}

// update estimates afresh once a tenth of the window is new.
func (d *dependence) update(t *trace.Trace, o plan.Options) {
	first, last := t.Totals.First, t.Totals.Last
	if fresh := last.Sub(d.upTo); fresh >= 0 && fresh < last.Sub(first)/10 {
		return
	}
	o.Figures = false
	r, err := plan.Hurst(t, o)
	if err != nil {
		missing := warning.New(warning.NotEstimated, "No estimate: %s.", reason(err))
		missing.About = "Hurst parameter"
		*d = dependence{estimates: &plan.Dependence{Verdict: selfsim.Inconclusive, Reason: reason(err)}, warnings: []warning.Warning{missing}}
		return
	}
	*d = dependence{r.Hurst, slices.DeleteFunc(r.Warnings, func(w warning.Warning) bool { return w.About == "" }), last}
}
