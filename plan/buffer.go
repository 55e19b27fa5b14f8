package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/internal/packetqueue"
	"github.com/trafficstat/trafficstat/internal/recommend"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/warning"
)

// Buffers holds the least buffers for one rate and loss target.
type Buffers struct {
	// Recommended is the least buffer for which the link is a recommended one.
	Recommended *BufferSize `json:"recommended"`
	// Replay and PacketReplay are the least buffers for this trace, with no margin.
	Replay       *BufferSize `json:"replay"`
	PacketReplay *BufferSize `json:"packet_replay,omitempty"`
	// AtLeast says that the slots hide bursts, so the true need may be larger.
	AtLeast bool `json:"at_least"`
}

// BufferSize is a buffer and the delay that it adds when full.
type BufferSize struct {
	Bytes        float64 `json:"bytes"`
	DelaySeconds float64 `json:"delay_s"`
}

func (a *analysis) answerBuffers(r *Result) error {
	if err := a.checkLink(); err != nil {
		return err
	}
	if _, err := a.single(); err != nil {
		return err
	}
	var questions []question
	for _, bps := range a.Rates {
		for _, loss := range a.losses() {
			questions = append(questions, question{loss: loss, bps: bps})
		}
	}
	return a.answerAll(r, questions, a.sizeBuffer)
}

func (a *analysis) sizeBuffer(q question) (Row, error) {
	buffers := &Buffers{}
	row := Row{Answer: Answer{Target: a.target(nil, &q.loss, q.bps), Buffer: buffers}}
	row.Target.RateBps = q.bps
	size := func(bytes float64) *BufferSize {
		return &BufferSize{Bytes: math.Ceil(bytes), DelaySeconds: 8 * math.Ceil(bytes) / q.bps}
	}
	rate := a.perSlot(q.bps)
	if rate < a.load.mean() {
		return row, noAnswer{fmt.Errorf("%s is below the traffic's mean of %s, so the queue grows without end and no buffer is enough; choose a faster link",
			units.Rate(q.bps), units.Rate(a.bps(a.load.mean())))}
	}
	replay, err := queue.LeastBuffer(a.values, rate, q.loss, a.Criterion)
	if err != nil {
		return row, noAnswer{err}
	}
	buffers.Replay = size(replay * a.bytesPerUnit())
	need := buffers.Replay.Bytes
	if a.hasPackets() {
		goal := packetqueue.Goal{Ratio: q.loss, Criterion: a.Criterion}
		bytes, err := a.packets().LeastBuffer(a.packetLink(q.bps, Buffer{}).Rate, goal, replay)
		if err != nil {
			return row, err
		}
		buffers.PacketReplay = size(bytes * a.growth())
		need = max(need, buffers.PacketReplay.Bytes)
	}

	traffic, _ := a.single()
	volume, err := traffic.Buffer(rate, q.loss, a.Criterion)
	if errors.Is(err, recommend.ErrNoBuffer) {
		row.Warnings = append(row.Warnings, warning.New(warning.NotEstimated, "No recommended buffer: %v.", err))
	} else if err != nil {
		return row, err
	} else {
		// What the packets need beyond the slots is needed at any target.
		need += max(volume-replay, 0) * a.bytesPerUnit()
		buffers.Recommended = size(need)
		row.Target.BufferBytes = &buffers.Recommended.Bytes
		bound, err := traffic.Rate(queue.Target{Buffer: queue.Buffer{Volume: volume}, Ratio: q.loss, Criterion: a.Criterion})
		if err == nil && bound.Extrapolated {
			row.Warnings = append(row.Warnings, a.extrapolatedWarning(q.loss, bound.SlotsToSettle))
		}
	}
	row.Warnings = append(row.Warnings, a.shortWarnings()...)
	if drain := 8 * need / q.bps; a.coarse(drain) {
		buffers.AtLeast = !a.hasPackets()
		row.Warnings = append(row.Warnings, a.coarseWarning(drain, a.hasPackets()))
	}
	return row, nil
}
