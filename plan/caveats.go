package plan

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/warning"
)

// coarse reports whether a slot hides too much of a buffer that drains in the
// given seconds: the slotted queue misses up to rate × slot of backlog.
func (a *analysis) coarse(drain float64) bool { return a.seconds(1) > drain/recommend.SlotsToDrain }

// packetsForSlots is how many of the largest packets a buffer must hold before
// the slotted queue is within a few percent of the packet queue.
const packetsForSlots = 8

// slotWarnings says what the slots hide on a link, if anything. Unless the answer
// was found by packets, it is then a lower bound.
func (a *analysis) slotWarnings(b Buffer, bps float64, byPackets bool) []warning.Warning {
	bytes := a.bufferBytes(b, bps)
	few := bytes < packetsForSlots*a.largestPacket()
	if b.Packets > 0 {
		few = b.Packets < packetsForSlots
	}
	switch drain := 8 * bytes / bps; {
	case a.coarse(drain):
		return []warning.Warning{a.coarseWarning(drain, byPackets)}
	case few && !byPackets:
		return []warning.Warning{warning.New(warning.CoarseSlot,
			"The buffer holds only a few packets, and slots cannot show whole packets being dropped, so the true need is higher. Size a larger buffer, or one capture of all the traffic.")}
	}
	return nil
}

const captureAdvice = "Capture a few minutes of packet headers in the busy hour (tcpdump -s 96), and add --bursts FILE."

func (a *analysis) coarseWarning(drain float64, byPackets bool) warning.Warning {
	slot := units.Duration(a.series.Slot)
	if drain == 0 {
		return warning.New(warning.CoarseSlot, "Bursts within a %s slot cannot be seen, and with no buffer they are lost, so the true need is higher. %s", slot, captureAdvice)
	}
	cause := fmt.Sprintf("The buffer drains in %s, so %s slots hide bursts that fill it", units.Seconds(drain), slot)
	fine := units.Flag(time.Duration(max(1, math.Pow(10, math.Floor(math.Log10(drain*1e9/recommend.SlotsToDrain))))))
	switch {
	case byPackets && a.coarseClock():
		return warning.New(warning.CoarseSlot, "%s. The packets were replayed one by one, but their clock is too coarse for shorter slots. Capture with a finer clock.", cause)
	case byPackets:
		return warning.New(warning.CoarseSlot, "%s. The packets were replayed one by one, but the margin and the other methods rest on the slots; try --slot %s, on a shorter period if need be.", cause, fine)
	case a.trace.Packets != nil:
		return warning.New(warning.CoarseSlot, "%s, and the true need may be far higher. Try --slot %s.", cause, fine)
	}
	return warning.New(warning.CoarseSlot, "%s, and the true need may be far higher. %s", cause, captureAdvice)
}

func (a *analysis) unresolvedWarning() warning.Warning {
	return warning.New(warning.CoarseSlot,
		"The rate rests on bursts that only just overfill the buffer, and %s slots hardly show how fast they are, so the true need may be higher. Try shorter slots, or a buffer a quarter larger.", units.Duration(a.series.Slot))
}

func (a *analysis) sharedStampWarning() warning.Warning {
	return warning.New(warning.CoarseSlot,
		"Packets that share a time stamp overfill the buffer, so the answer rests on %s slots and the true need may be far higher. Capture with a finer clock.", units.Duration(a.series.Slot))
}

func (a *analysis) coarseClock() bool {
	return slices.ContainsFunc(a.trace.Warnings, func(w warning.Warning) bool { return w.Code == warning.CoarseClock })
}

// The longest traces worth asking for. Beyond a season, traffic is no longer the same.
const (
	longestCapture = 24 * time.Hour
	longestPolling = 90 * 24 * time.Hour
)

// canRecord reports whether it is practical to record so many slots of this kind.
func (a *analysis) canRecord(slots float64) bool {
	longest := longestPolling
	if a.series.Slot < time.Second {
		longest = longestCapture
	}
	return a.seconds(slots) <= longest.Seconds()
}

func (a *analysis) extrapolatedWarning(loss, slotsToSettle float64) warning.Warning {
	slots := float64(len(a.values))
	advice := "About " + units.Seconds(a.seconds(slotsToSettle)) + " would settle it."
	if !a.canRecord(slotsToSettle) {
		advice = "No trace of practical length could show it."
		// A trace shows a target that is as many times looser as it is too short.
		shown := math.Pow(10, math.Ceil(math.Log10(loss*slotsToSettle/slots)))
		if shown <= loosestTarget {
			advice += " This one can show " + units.Ratio(shown) + "."
		}
	}
	return warning.New(warning.Extrapolated, "%s target of %s is rarer than %s of traffic can show, so the answer is extrapolated. %s",
		targetNames[a.Criterion], units.Ratio(loss), units.Seconds(a.seconds(slots)), advice)
}

// loosestTarget is the highest loss that anyone would plan for.
const loosestTarget = 0.01

var targetNames = map[queue.Criterion]string{queue.Loss: "A loss", queue.Overflow: "An overflow"}

// wideMarginWarnings explains a rate of over twice the trace's need by the largest part of its margin.
func (a *analysis) wideMarginWarnings(rec *Recommendation) []warning.Warning {
	if rec.Bps <= 2*rec.TraceBps {
		return nil
	}
	var reason, remedy string
	switch max(rec.ForBusyPeriodBps, rec.ForMeanBps, rec.ForBurstsBps) {
	case rec.ForBusyPeriodBps:
		reason = "the link is sized for the busy period, which is a small part of the trace"
		remedy = "If that period is not typical, leave it out with --from and --to."
	case rec.ForMeanBps:
		reason = "the load swings so much over the trace that its long-run level is uncertain"
		remedy = "A longer trace of the busy time would narrow it."
	default:
		reason = "the need rests on a few large bursts, and the next may be larger or closer together"
		remedy = "A longer trace with more such bursts would narrow it, as would a larger --buffer or a looser --loss."
		if rec.AtLeast { // no buffer outlasts a burst that shows in such slots
			remedy = "A longer trace with more such bursts would narrow it, as would a looser --loss."
		}
	}
	return []warning.Warning{warning.New(warning.WideMargin, "The rate with its margin is %s times what the trace needs, because %s. %s",
		units.Number(rec.Bps/rec.TraceBps, 3), reason, remedy)}
}

// twiceTheBufferAdvice names the rate for twice the buffer, if that is much lower. Where
// the largest burst to expect only just overfills the buffer, it is many times lower.
// The packets are not replayed again, but taken to add the same share.
func (a *analysis) twiceTheBufferAdvice(rec *Recommendation, bound recommend.Recommendation, target queue.Target) string {
	const muchLower = 0.75
	if target.Buffer == (queue.Buffer{}) { // twice none is the same question
		return ""
	}
	target.Buffer = queue.Buffer{Volume: 2 * target.Buffer.Volume, Slots: 2 * target.Buffer.Slots}
	roomier, err := boundOf(a.offered, target)
	if err != nil || roomier.Rate > muchLower*bound.Rate {
		return ""
	}
	return " With twice the buffer it is about " + units.Rate(rec.Bps*roomier.Rate/bound.Rate) + "."
}

// With fewer packets or slots than these, a trace has too few bursts to judge a margin by.
const (
	fewPackets = 1000
	fewSlots   = 200
)

func (a *analysis) shortWarnings() []warning.Warning {
	var size string
	switch packets := a.trace.Totals.Packets; {
	case packets > 0 && packets < fewPackets:
		size = units.Count(packets) + " packets"
	case len(a.values) < fewSlots:
		size = units.Count(len(a.values)) + " measured slots"
	case a.slotsWithTraffic() < fewSlots:
		size = units.Count(a.slotsWithTraffic()) + " of its slots with any traffic"
	default:
		return nil
	}
	return []warning.Warning{warning.New(warning.ShortTrace, "The trace has only %s, too few for a margin that can be trusted. Capture for longer before you order.", size)}
}

// slotsWithTraffic counts no further than fewSlots.
func (a *analysis) slotsWithTraffic() (count int) {
	for i := 0; i < len(a.values) && count < fewSlots; i++ {
		if a.values[i] > 0 {
			count++
		}
	}
	return count
}
