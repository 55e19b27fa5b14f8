package plan

import (
	"errors"
	"fmt"
	"time"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/recommend"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/series"
)

// A Window is one period, sized from its own slots. Its rates are nil when
// fewer than two of them were measured.
type Window struct {
	Period
	MeanBps        *float64 `json:"mean_bps"`
	ReplayBps      *float64 `json:"replay_bps"`
	RecommendedBps *float64 `json:"recommended_bps"`
}

const maxWindows = 10_000

// windows cuts the series at multiples of the window since the epoch, so that
// hourly windows begin on the hour.
func (a *analysis) windows(target queue.Target) ([]Window, error) {
	slot, slots := a.series.Slot, len(a.series.Values)
	if a.Window < 2*slot {
		return nil, fmt.Errorf("a %s window holds fewer than two %s slots; give a longer --window", units.Duration(a.Window), units.Duration(slot))
	}
	if n := time.Duration(slots) * slot / a.Window; n > maxWindows {
		return nil, fmt.Errorf("%s windows are more than the limit of %s; give a longer --window", units.Count(int64(n)), units.Count(maxWindows))
	}
	var runs []series.Run
	for from := 0; from < slots; {
		into := (time.Duration(a.slotTime(from).UnixNano())%a.Window + a.Window) % a.Window
		to := min(from+int((a.Window-into+slot-1)/slot), slots)
		runs, from = append(runs, series.Run{From: from, To: to}), to
	}
	windows := make([]Window, len(runs))
	return windows, errors.Join(parallel.Map(len(runs), func(i int) (err error) {
		windows[i], err = a.window(runs[i], target)
		return err
	})...)
}

func (a *analysis) window(run series.Run, target queue.Target) (Window, error) {
	w := Window{Period: Period{a.slotTime(run.From), a.slotTime(run.To)}}
	values := a.series.Slice(run).Measured()
	if len(values) < 2 {
		return w, nil
	}
	var own load
	own.add(values)
	w.MeanBps = new(float64(a.Sources) * a.bps(own.mean()))
	var bound recommend.Recommendation
	if own.sum > 0 {
		traffic, err := a.copies(recommend.Prepare(values, recommend.Options{Confidence: a.Confidence, Slot: a.series.Slot}))
		if err == nil {
			bound, err = traffic.Rate(target)
		}
		if err != nil {
			return w, err
		}
	}
	w.ReplayBps, w.RecommendedBps = new(a.bps(bound.Replay)), new(a.bps(bound.Rate))
	return w, nil
}
