package trace

import (
	"slices"
	"strings"

	"github.com/trafficstat/trafficstat/capture"
	"github.com/trafficstat/trafficstat/internal/diagnose"
	"github.com/trafficstat/trafficstat/internal/timeline"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

// warnings collects the caveats of a Trace.
type warnings []warning.Warning

func (w *warnings) add(code warning.Code, format string, args ...any) {
	*w = append(*w, warning.New(code, format, args...))
}

func share[T int64 | float64](part, whole T) string {
	return units.Number(100*float64(part)/max(float64(whole), 1e-300), 2) + "%"
}

func (a *assembly) warn(t *Trace) {
	w := warnings(a.listing.warnings())
	a.passOnFileWarnings(&w)
	a.warnOfLostPackets(&w, t.Totals)
	a.warnOfClock(&w)
	a.warnOfCoverage(&w)
	a.warnOfOffload(&w)
	a.warnOfDuplicates(&w, t.Totals)
	a.warnOfDirections(&w)
	if bytes, cause := a.store.Fallback(); cause != nil {
		w.add(warning.NoTemporaryFile, "No temporary file could be written (%v), so %s of packet times stayed in memory. The results are unaffected; set TMPDIR to a folder with room.",
			cause, units.Bytes(float64(bytes)))
	}
	t.Warnings = append(w, a.saturation(t)...)
	for _, class := range t.Classes {
		class.Warnings = a.saturation(class)
	}
}

// passOnFileWarnings names each warning's file, and keeps a few of each kind.
func (a *assembly) passOnFileWarnings(w *warnings) {
	const most = 5
	count := map[warning.Code]int{}
	var crowded []warning.Code
	for _, r := range a.readings {
		for _, one := range r.warnings {
			if len(a.readings) > 1 && !strings.Contains(one.Message, r.Name) {
				one.Message = r.Name + ": " + one.Message
			}
			if count[one.Code]++; count[one.Code] <= most {
				*w = append(*w, one)
			} else if !slices.Contains(crowded, one.Code) {
				crowded = append(crowded, one.Code)
			}
		}
	}
	for _, code := range crowded {
		w.add(code, "There are %s more warnings of this kind; run info on each file to see them.", units.Count(count[code]-most))
	}
}

func (a *assembly) warnOfLostPackets(w *warnings, totals Totals) {
	var read int64
	for _, r := range a.readings {
		if r.Capture != nil {
			read += r.Capture.Packets
		}
	}
	if totals.Dropped > 0 {
		w.add(warning.CaptureDrops, "The capture dropped %s (%s of all), most likely in the bursts, so the link needs more than this trace shows. Capture again with a larger buffer and headers only (tcpdump -B 262144 -s 96).",
			packetCount(totals.Dropped), share(totals.Dropped, totals.Dropped+read))
	}
	if totals.Untimed > 0 {
		w.add(warning.Untimed, "No usable time stamp on %s (%s of the bytes). They count in the totals but not in any rate.",
			packetCount(totals.Untimed), share(a.all.untimedBytes, a.all.bytes))
	}
}

func (a *assembly) warnOfClock(w *warnings) {
	shape := a.shape
	if shape.Strays > 0 {
		w.add(warning.StrayTimes, "Stray time stamps on %s stretch the trace from %s to %s, and lower the mean rate by %s. Leave them out with %s.",
			packetCount(shape.Strays), units.Seconds(shape.Active), units.Seconds(shape.Covered), share(shape.Covered-shape.Active, shape.Covered), a.bulkFlags())
	}
	if jump := shape.Jump; jump.Seconds > 0 {
		w.add(warning.ClockJump, "No packet comes for %s after %s, which is %s of the trace and counts as idle. If the clock jumped or the capture paused, keep the busier side with %s.",
			units.Seconds(jump.Seconds), date(jump.From), share(jump.Seconds, shape.Covered), a.bulkFlags())
	}
	var steps timeline.StepsBack
	for _, r := range a.readings {
		const shuffled = 20 // so many steps are the order of the file, not a clock
		if r.steps.Count < shuffled {
			steps.Absorb(r.steps)
		}
	}
	back := steps.Longest
	explained := back.Seconds > shape.Active && (shape.Strays > 0 || shape.Jump.Seconds > 0 || a.window != openWindow)
	if steps.Count > 0 && !explained && shape.All.Packets > 0 && a.window.overlaps(back.From-int64(back.Seconds*1e9), back.From) {
		w.add(warning.ClockJump, "The time stamps step back by %s at %s. If the clock was set back, that much traffic is counted on top of other traffic; keep one side with --from or --to.",
			units.Seconds(back.Seconds), date(back.From))
	}
	if a.slot == 0 || shape.All.Packets == 0 {
		return
	}
	if a.clock > a.slot {
		w.add(warning.CoarseClock, "The capture's clock ticks every %s, so packets bunch into one slot of %s in every %s and bursts look larger than they were. Use --slot %s or longer.",
			units.Duration(a.clock), units.Duration(a.slot), units.Number(float64(a.clock)/float64(a.slot), 3), units.Flag(roundUp(a.clock.Seconds())))
	} else if drain := a.basis().drainSeconds(); a.clock.Seconds() >= drain && a.findings.Tick > 0 {
		w.add(warning.CoarseClock, "The capture's clock ticks every %s and the buffer drains in about %s, so packets of one tick seem to arrive at once and the answer is unreliable. Capture with a finer clock, or size a larger --buffer.",
			units.Duration(a.clock), units.Seconds(drain))
	}
}

func (a *assembly) warnOfCoverage(w *warnings) {
	if a.all.timed.Packets > 0 && a.all.timed.First == a.all.timed.Last && a.slot > 0 {
		w.add(warning.ShortTrace, "The series has no whole slot: %s.", a.whyInstant())
	}
	if len(a.covered) < 2 {
		return
	}
	var missing float64
	for i := 1; i < len(a.covered); i++ {
		missing += timeline.Seconds(a.covered[i-1].Last, a.covered[i].First)
	}
	w.add(warning.UncoveredTime, "No file covers %s (%s of the span), first from %s to %s. That time counts as missing, not idle; check that no file was left out.",
		units.Seconds(missing), share(missing, timeline.Seconds(a.span())), date(a.covered[0].Last), date(a.covered[1].First))
}

func (a *assembly) warnOfOffload(w *warnings) {
	if o := &a.oversize; a.Capture.MTU == 0 && a.findings.WiredIP && o.Offloaded(a.findings.TCP) {
		w.add(warning.Offload, "Segmentation offload merged frames into %s of up to %s bytes (%s of the bytes), which hides about %s more in headers and skews packet counts. Cut them back into frames with --mtu 1500, or the link's own MTU.",
			packetCount(o.Packets), units.Count(o.Longest), share(o.Bytes, a.all.bytes), share(o.HiddenBytes(), float64(a.all.bytes)))
	}
}

func (a *assembly) warnOfDuplicates(w *warnings, totals Totals) {
	f := a.findings
	switch {
	case !a.Dedupe && f.Copies.Real() && f.Copies.Packets >= 2 && 100*f.Copies.Packets >= f.Packets:
		w.add(warning.Duplicates, "%s of the packets examined are copies of one just before, as from a mirror port or the \"any\" interface; they raise the rate by %s. Remove them with --dedupe.",
			share(f.Copies.Packets, f.Packets), share(f.Copies.Bytes, f.Bytes-f.Copies.Bytes))
	case a.Dedupe && !f.Copies.Real() && 100*totals.Duplicates > totals.Packets:
		w.add(warning.Duplicates, "--dedupe removed %s of the packets, but they may only look alike: the same headers recur throughout the capture. If they are distinct, the rates are too low; leave --dedupe out.",
			share(totals.Duplicates, totals.Duplicates+totals.Packets))
	}
	if name := a.repeatedFile(); name != "" {
		w.add(warning.Duplicates, "%s has the same times and totals as another input, so its traffic counts twice. Leave one of them out.", name)
	}
}

// repeatedFile names an input that seems to be a copy of an earlier one.
func (a *assembly) repeatedFile() string {
	seen := map[Totals]bool{}
	for _, r := range a.readings {
		if seen[r.Totals] && r.Totals.Last.After(r.Totals.First) {
			return r.Name
		}
		seen[r.Totals] = true
	}
	return ""
}

func (a *assembly) warnOfDirections(w *warnings) {
	const negligible = 100 // a direction under one part in so many
	d, bytes := a.findings.Directions, a.findings.Bytes
	switch lesser := min(d.In, d.Out); {
	case a.SplitBy == ByDirection || bytes == 0:
	case negligible*lesser >= bytes:
		w.add(warning.MixedDirections, "Both directions are added together (%s in, %s out), but a duplex link carries each apart. Size each with --split-by direction.",
			share(d.In, bytes), share(d.Out, bytes))
	case 4*d.TwoWay >= bytes && negligible*d.Lesser >= bytes:
		w.add(warning.MixedDirections, "Both directions are added together (at least %s of the bytes go the other way), but a duplex link carries each apart. Size each with --split-by direction --local NET, or pick one with --filter.",
			share(d.Lesser, bytes))
	}
}

func (a *assembly) saturation(t *Trace) (w warnings) {
	if t.Series == nil {
		return nil
	}
	link := diagnose.Link{LargestPacket: t.LargestPacket, Framed: a.Capture.Framing == capture.FramingEthernet}
	if info := a.readings[0].Capture; info != nil && len(info.Interfaces) == 1 {
		link.Speed = float64(info.Interfaces[0].Speed)
	}
	if c, ok := diagnose.Saturation(t.Series, link); ok {
		w.add(warning.Saturated, "The traffic sits at a ceiling of %s for %s of the time, as on a full or shaped link. Demand above it is hidden, so any rate from this trace is a lower bound; capture ahead of the bottleneck.",
			units.Rate(c.Rate), share(c.Share, 1))
	}
	return w
}
