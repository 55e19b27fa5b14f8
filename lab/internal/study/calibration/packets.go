package calibration

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/link"
	"github.com/trafficstat/trafficstat/internal/sizing"
	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/lab/internal/study"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/series"
)

// Both slots are under a quarter of the time in which the buffers drain, but for fan-in into 64 kB.
const packetSlot, finerSlot = 125 * time.Microsecond, 30 * time.Microsecond

const (
	truthsPerRun = 4 // traces replayed for the true rate
	runsPerFiner = 8 // runs for each that is also sized on finer slots
)

type packetTarget struct{ bytes, loss float64 }

var packetTargets = []packetTarget{{64e3, 1e-3}, {64e3, 1e-5}, {256e3, 1e-3}, {256e3, 1e-5}}

// A packetCell also has the most that the finer slot changed a rate, as a share.
type packetCell struct {
	Cell
	target     packetTarget
	slotChange float64
}

func arrivalsOf(times []int64) link.Arrivals {
	lengths := slices.Repeat([]uint32{models.PacketBytes}, len(times))
	return func(visit func([]int64, []uint32)) error {
		visit(times, lengths)
		return nil
	}
}

func binned(times []int64, span, slot time.Duration) *series.Series {
	s := &series.Series{Slot: slot, Unit: series.Bytes, Values: make([]float64, span/slot)}
	for _, t := range times {
		if i := int(t / int64(slot)); i < len(s.Values) {
			s.Values[i] += models.PacketBytes
		}
	}
	return s
}

// sizePackets returns the packets' own need and the recommendation for each target.
func sizePackets(times []int64, span, slot time.Duration) ([]recommend.Recommendation, error) {
	scale := sizing.Scale{Slot: slot, Growth: 1, BytesPerUnit: 1}
	traffic := sizing.NewTraffic(binned(times, span, slot), arrivalsOf(times), scale, queue.Loss)
	prepared, err := recommend.Prepare(traffic.Values, recommend.Options{Slot: slot})
	if err != nil {
		return nil, err
	}
	found := make([]recommend.Recommendation, len(packetTargets))
	for i, target := range packetTargets {
		buffer := sizing.Buffer{Bytes: target.bytes}
		if found[i], err = prepared.Rate(traffic.SlottedTarget(buffer, target.loss)); err != nil {
			return nil, err
		}
		need, err := traffic.PacketNeed(buffer, target.loss)
		if err != nil {
			return nil, err
		}
		found[i].Replay, found[i].Rate = scale.WithPackets(found[i], need)
	}
	return found, nil
}

func packetTruths(m models.PacketModel, traces int) ([]packetCell, error) {
	var long []int64
	for i := range traces {
		for _, t := range m.Draw(uint64(i)) {
			long = append(long, t+int64(i)*int64(m.Span))
		}
	}
	mean := float64(len(long)) * models.PacketBytes / (float64(traces) * m.Span.Seconds())
	traffic := link.Traffic{Arrivals: arrivalsOf(long)}
	var cells []packetCell
	for _, target := range packetTargets {
		whole := []link.Period{{Floor: mean * (1 - target.loss), Guess: 4 * mean}}
		rates, err := traffic.LeastRates(link.Buffer{Bytes: target.bytes}, link.Goal{Ratio: target.loss}, whole)
		if err != nil {
			return nil, err
		}
		cells = append(cells, packetCell{Cell: Cell{Truth: models.Truth{Rate: 8 * rates[0]}}, target: target})
	}
	return cells, nil
}

// sizeRun sizes one trace for each target. changes are the shares by which the
// finer slot moves the rates; they are 0 in the runs that do not try it.
func sizeRun(m models.PacketModel, run int) (found []recommend.Recommendation, changes []float64, err error) {
	times := m.Draw(runSeeds + uint64(run))
	found, err = sizePackets(times, m.Span, packetSlot)
	finer := found
	if err == nil && run%runsPerFiner == 0 {
		finer, err = sizePackets(times, m.Span, finerSlot)
	}
	if err != nil {
		return nil, nil, err
	}
	for i := range found {
		changes = append(changes, math.Abs(finer[i].Rate/found[i].Rate-1))
	}
	return found, changes, nil
}

func measurePackets(m models.PacketModel, runs int) ([]packetCell, error) {
	cells, err := packetTruths(m, truthsPerRun*runs)
	if err != nil {
		return nil, err
	}
	for run := range runs {
		found, changes, err := sizeRun(m, run)
		if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i].Add(found[i])
			cells[i].slotChange = max(cells[i].slotChange, changes[i])
		}
	}
	return cells, nil
}

// falseAlarms counts the runs of a steady model that would be warned as nonstationary.
func falseAlarms(m models.PacketModel, runs int) (int, error) {
	alarms := 0
	for run := range runs {
		s := binned(m.Draw(runSeeds+uint64(run)), m.Span, time.Millisecond)
		changes, err := selfsim.Stationarity(s.Values)
		if err != nil {
			return 0, err
		}
		if recommend.HasChange(changes, len(s.Values), s.Slot) {
			alarms++
		}
	}
	return alarms, nil
}

func packetSection(runs int) (string, error) {
	var sized, warned [][]string
	for _, m := range models.OnPackets {
		cells, err := measurePackets(m, runs)
		if err != nil {
			return "", err
		}
		for _, c := range cells {
			sized = append(sized, []string{m.Name, units.Bytes(c.target.bytes), units.Ratio(c.target.loss),
				percent(c.Recommended.Coverage()), percent(c.Recommended.MedianExcess()), percent(c.AllowedExcess()), percent(c.slotChange)})
		}
	}
	for _, m := range models.Periodic {
		alarms, err := falseAlarms(m, runs)
		if err != nil {
			return "", err
		}
		warned = append(warned, []string{m.Name, units.Duration(m.Span), fmt.Sprintf("%d of %d", alarms, runs)})
	}
	return fmt.Sprintf(`
### Packet by packet

Each row is %d traces of 20 s in %s slots, judged by the packet queue on %d more. No constant was fitted on them.
The last column is the most that %s slots changed the rate, in one run of every %d.

%s
### Steady periodic traffic

A `+"`nonstationary`"+` warning on this traffic is a false alarm.

%s`, runs, units.Duration(packetSlot), truthsPerRun*runs, units.Duration(finerSlot), runsPerFiner,
		study.Table([]string{"traffic", "buffer", "loss", "coverage", "median excess", "modest up to", "change with the slot"}, sized),
		study.Table([]string{"traffic", "length", "warned"}, warned)), nil
}
