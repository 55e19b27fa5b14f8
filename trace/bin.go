package trace

import (
	"errors"
	"fmt"

	"github.com/trafficstat/trafficstat/internal/packetlog"
	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/sample"
	"github.com/trafficstat/trafficstat/series"
)

// traceOf builds the Trace of all the packets, or of one class.
func (a *assembly) traceOf(name string, from *tally) (*Trace, error) {
	t := &Trace{Name: name, Totals: from.totals()}
	if a.timesOnly {
		t.Totals.Bytes = 0
	} else if from.timed.Packets > 0 {
		t.MeanPacket, t.LargestPacket = float64(from.sizedBytes)/float64(from.timed.Packets), int(from.longestSized)
	} else if from.packets > 0 {
		t.MeanPacket, t.LargestPacket = float64(from.bytes)/float64(from.packets), int(from.longestRecorded)
	}
	if a.Want == WantTotals || a.all.timed.Packets == 0 {
		return t, nil
	}
	log, err := packetlog.Join(a.store, from.writers...)
	if err != nil {
		return nil, err
	}
	if a.Want >= WantPackets && !a.timesOnly {
		t.Packets = &PacketLog{log}
	}
	var binErr, sampleErr error
	parallel.Do(
		func() { t.Series, binErr = a.bin(from, log) },
		func() { t.Samples, sampleErr = a.sample(from, log) },
	)
	if err := errors.Join(binErr, sampleErr); err != nil {
		return nil, fmt.Errorf("%s: %w", a.name, err)
	}
	return t, nil
}

func (a *assembly) bin(from *tally, log *packetlog.Log) (*series.Series, error) {
	first, last := a.span()
	all := series.NewBinner(a.slot)
	if err := all.Include(first, last); err != nil {
		return nil, err
	}
	binners := []*series.Binner{all}
	if a.Want < WantSamples && slotsIn(first, last, a.slot) <= 2*manySlots { // a core is free, and a second copy is cheap
		binners = append(binners, series.NewBinner(a.slot))
	}
	errs := parallel.Map(len(binners), func(i int) error { return log.Unordered(i, len(binners), binners[i].Add) })
	for _, b := range append(binners[1:], from.binners...) {
		errs = append(errs, all.Absorb(b))
	}
	s := all.Series()
	s.Cover(a.window.edges(a.covered, a.slot))
	if a.timesOnly {
		s.Unit = series.Packets
	}
	return s, errors.Join(errs...)
}

func (a *assembly) sample(from *tally, log *packetlog.Log) (Samples, error) {
	if a.Want < WantSamples || from.timed.Packets == 0 {
		return Samples{}, nil
	}
	arrivals := sample.NewArrivals(from.timed.Packets, a.shape.Active/float64(from.timed.Packets), a.covered)
	err := log.Replay(func(times []int64, lengths []uint32) error {
		arrivals.Add(times, lengths)
		return nil
	})
	s := Samples{Gaps: arrivals.Gaps, Bursts: arrivals.Bursts, Flows: from.flows.Sizes()}
	if from.flowPackets < from.packets {
		s.FlowsFrom = from.flowPackets
	}
	return s, err
}
