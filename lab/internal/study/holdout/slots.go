package holdout

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/lab/internal/study"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/trace"
	"github.com/trafficstat/trafficstat/warning"
)

// The packet traces are each sized in these slots, for every buffer and loss.
var (
	packetTraces = []string{"Bellcore, bytes", "libtrace MPLS", "libtrace ERF", "XR video"}
	slotsToTry   = []time.Duration{ms / 10, 3 * ms / 10, ms, 3 * ms, 10 * ms, 30 * ms}
	slotLosses   = []float64{1e-3, 1e-6}
	slotBuffers  = []plan.Buffer{
		{Bytes: 16e3}, {Bytes: 32e3}, {Bytes: 64e3}, {Bytes: 96e3}, {Bytes: 128e3}, {Bytes: 256e3}, {Bytes: 1e6},
		{Delay: 10 * ms}, {Delay: 100 * ms},
	}
)

// A slotTrial has, for each question that two slots or more were fine enough
// for, the share by which the highest of their rates lies above the lowest.
type slotTrial struct {
	name    string
	changes []float64
}

func runSlotTrials(corpus string) ([]slotTrial, error) {
	var trials []slotTrial
	for _, in := range inputs {
		if !slices.Contains(packetTraces, in.name) {
			continue
		}
		changes, err := changesWithTheSlot(filepath.Join(corpus, filepath.FromSlash(in.path)))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.name, err)
		}
		trials = append(trials, slotTrial{in.name, changes})
	}
	return trials, nil
}

func changesWithTheSlot(path string) (changes []float64, err error) {
	rates := make([][]float64, len(slotBuffers)*len(slotLosses))
	for _, slot := range slotsToTry {
		rows, err := sizeIn(path, slot)
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			if !warning.Has(row.Warnings, warning.CoarseSlot) {
				rates[i] = append(rates[i], row.Rate.Recommended.Bps)
			}
		}
	}
	for _, found := range rates {
		if len(found) > 1 {
			changes = append(changes, slices.Max(found)/slices.Min(found)-1)
		}
	}
	return changes, nil
}

func sizeIn(path string, slot time.Duration) ([]plan.Row, error) {
	t, err := trace.Load(context.Background(), []string{path}, trace.Options{Slot: slot, Want: trace.WantPackets, Senders: trace.FixedSenders})
	if err != nil {
		return nil, err
	}
	result, err := plan.Glance(t, plan.Options{Buffers: slotBuffers, Losses: slotLosses}, false)
	if err = errors.Join(err, t.Close()); err != nil {
		return nil, err
	}
	return result.Table, nil
}

func renderSlots(trials []slotTrial) string {
	var rows [][]string
	for _, t := range trials {
		rows = append(rows, []string{t.name, strconv.Itoa(len(t.changes)), fmt.Sprintf("%.0f%%", 100*slices.Max(t.changes))})
	}
	return fmt.Sprintf(`
### The same packets in other slots

Each trace is sized in %d slots from %s to %s, for %d buffers (16 kB to 1 MB, 10 ms and 100 ms) and losses of 0.1%% and 1e-6.
A question counts if two slots or more answer it without a `+"`coarse-slot`"+` warning.

%s`, len(slotsToTry), units.Duration(slotsToTry[0]), units.Duration(slices.Max(slotsToTry)), len(slotBuffers),
		study.Table([]string{"trace", "questions", "largest change with the slot"}, rows))
}
