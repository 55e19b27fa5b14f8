package plan

import (
	"cmp"
	"errors"

	"github.com/trafficstat/trafficstat/internal/link"
	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/sizing"
	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/warning"
)

// answerRates sizes the link for every target. With withLoss it also replays
// the trace over any link that was given.
func (a *analysis) answerRates(r *Result, withLoss bool) error {
	if err := a.checkTraffic(); err != nil {
		return err
	}
	links := a.Rates
	if len(links) == 0 {
		links = []float64{0}
	}
	if len(a.Slowdowns) > 0 {
		return a.answerSlowdowns(r, links)
	}
	var questions []question
	for _, b := range a.buffers() {
		for _, loss := range a.losses() {
			for _, link := range links {
				questions = append(questions, question{buffer: b, loss: loss, bps: link})
			}
		}
	}
	return a.answerAll(r, questions, func(q question) (Row, error) {
		row, err := a.sizeQueuedLink(q)
		if err == nil && (withLoss || row.Target.ClassTargets) && q.bps > 0 && a.Sources == 1 {
			var link Row
			link, err = a.replayQueuedLink(q)
			row.Queue = onGivenLink(row.Queue, link.Queue)
			row.Loss, row.Warnings = link.Loss, appendNew(row.Warnings, link.Warnings...)
		}
		return row, err
	})
}

func (a *analysis) sizeLink(q question) (Row, error) {
	target := a.slottedTarget(q.buffer, q.loss)
	rates := &Rates{}
	var own, others []warning.Warning
	var err error
	parallel.Do(
		func() { own, err = a.recommend(rates, q, target) },
		func() { others = a.otherMethods(rates, target) },
	)
	row := Row{Answer: Answer{Target: a.target(&q.buffer, &q.loss, 0), Rate: rates}}
	if err != nil {
		return row, err
	}
	row.Target = a.target(&q.buffer, &q.loss, rates.Recommended.Bps)
	row.Target.RateBps, row.Warnings = q.bps, append(own, others...)
	if err := a.checkByReplay(rates, q.buffer); err != nil {
		return row, err
	}
	if q.bps > 0 {
		if rates.SourcesThatFit, err = a.sourcesThatFit(q.bps, target, rates.Recommended); err != nil {
			return row, err
		}
		if hidden := a.understated(q.buffer, q.bps, false).warnings; hidden != nil && *rates.SourcesThatFit > 0 {
			rates.SourcesAtMost = true
			row.Warnings = append(row.Warnings, about(copiesSubject, hidden)...)
		}
	}
	if err := a.resizeLink(&row, q); err != nil {
		return row, err
	}
	if a.Window > 0 {
		row.Windows, err = a.windows(q)
	}
	return row, err
}

// recommend is setRecommended with all its warnings, of which one takes a second bound.
func (a *analysis) recommend(rates *Rates, q question, target queue.Target) ([]warning.Warning, error) {
	bound, warnings, err := a.setRecommended(rates, q, target)
	if err != nil {
		return nil, err
	}
	if bound.Unresolved && !warning.Has(warnings, warning.CoarseSlot) {
		warnings = append(warnings, a.unresolvedWarning())
	}
	for _, wide := range a.wideMarginWarnings(rates.Recommended) {
		wide.Message += a.twiceTheBufferAdvice(rates.Recommended, bound, target)
		warnings = append(warnings, wide)
	}
	warnings = append(warnings, a.shortWarnings()...)
	if bound.Extrapolated {
		warnings = append(warnings, a.extrapolatedWarning(q.loss, bound.SlotsToSettle))
	}
	return warnings, nil
}

// setRecommended sets the recommendation and the replay rates that it rests on.
// It returns the bound on slots, and the warnings of what the input hides.
func (a *analysis) setRecommended(rates *Rates, q question, target queue.Target) (recommend.Recommendation, []warning.Warning, error) {
	var bound recommend.Recommendation
	var packets sizing.PacketNeed
	var boundErr, packetsErr error
	parallel.Do(func() { bound, boundErr = boundOf(a.offered, target) }, func() {
		if a.trace.Packets != nil {
			packets, packetsErr = a.byPackets(q)
		}
	})
	if err := cmp.Or(boundErr, packetsErr); err != nil {
		return bound, nil, err
	}
	rates.Replay = &LinkRate{Bps: a.bps(bound.Replay)}
	need, rate := a.traffic.WithPackets(bound, packets)
	if packets.Bps > 0 && a.Sources == 1 {
		rates.PacketReplay = &LinkRate{Bps: packets.Bps}
	} else if packets.Bps > 0 {
		// The copies are sized on slots, but need no less than the packets of one.
		one, err := boundOf(a.single, target)
		if err != nil {
			return bound, nil, err
		}
		need, rate = a.traffic.WithPackets(one, packets)
		need, rate = max(need, rates.Replay.Bps), max(rate, a.bps(bound.Rate))
	}
	rec := itemise(bound, need, rate)
	rates.Recommended = rec

	if bound.Busy != nil {
		rec.BusyPeriod = &Period{a.valueTime(bound.Busy.From), a.valueTime(bound.Busy.To - 1).Add(a.series.Slot)}
	}
	rec.Rough = a.shortWarnings() != nil
	return bound, a.qualify(rec, q, packets), nil
}

func boundOf(prepared func() (*recommend.Traffic, error), target queue.Target) (recommend.Recommendation, error) {
	traffic, err := prepared()
	if err != nil {
		return recommend.Recommendation{}, err
	}
	return traffic.Rate(target)
}

// itemise divides the margin of rate over need in the proportions of the bound.
func itemise(bound recommend.Recommendation, need, rate float64) *Recommendation {
	rec := &Recommendation{LinkRate: LinkRate{Bps: rate}, TraceBps: need, ForBurstsBps: rate - need, Extrapolated: bound.Extrapolated}
	if margin := bound.ForBusyPeriod + bound.ForMean + bound.ForBursts; margin > 0 {
		share := (rate - need) / margin
		rec.ForBusyPeriodBps, rec.ForMeanBps, rec.ForBurstsBps = share*bound.ForBusyPeriod, share*bound.ForMean, share*bound.ForBursts
	}
	return rec
}

// checkByReplay sets the loss that each method's rate gives on this trace.
func (a *analysis) checkByReplay(rates *Rates, b Buffer) error {
	if a.Sources > 1 {
		return nil
	}
	var checked []*LinkRate
	var links []link.Link
	for _, m := range rates.Methods() {
		if m.Rate != nil && m.Rate.Bps > 0 {
			checked, links = append(checked, m.Rate), append(links, a.packetLink(m.Rate.Bps, b))
		}
	}
	if rates.PacketReplay != nil {
		// Two passes side by side: nothing else is left to run by now.
		ends := []int{0, len(links) / 4 * 2, len(links)}
		return errors.Join(parallel.Map(2, func(half int) error {
			ratios, err := a.packets().Ratios(links[ends[half]:ends[half+1]], a.Criterion)
			for i := range ratios {
				checked[ends[half]+i].Loss = &ratios[i]
			}
			return err
		})...)
	}
	return errors.Join(parallel.Map(len(checked), func(i int) error {
		// The way to bit/s and back may lose the last bit, which would show as a loss of 1e-17.
		outcome, err := queue.Replay(a.values, a.perSlot(checked[i].Bps)*(1+1e-14), a.slottedBuffer(b))
		checked[i].Loss = new(outcome.Ratio(a.Criterion))
		return err
	})...)
}

const copiesSubject = "copies that fit"

func (a *analysis) sourcesThatFit(bps float64, target queue.Target, rec *Recommendation) (*int, error) {
	// The copies are sized on slots, which must not admit one that the packets rule out.
	if a.Sources == 1 && rec.Bps > bps {
		return new(0), nil
	}
	traffic, _ := a.single()
	n, err := traffic.Fit(a.perSlot(bps), target)
	return &n, err
}
