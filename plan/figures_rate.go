package plan

import (
	"errors"
	"slices"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/sizing"
	"github.com/trafficstat/trafficstat/plan/internal/figure"
)

// BufferRates is the recommended rate for one loss target, from the smallest buffer up.
type BufferRates struct {
	Loss  float64
	Rates []BufferRate
}

// A BufferRate is a recommendation for one buffer.
type BufferRate struct {
	Buffer        Buffer
	Bps, TraceBps float64
	// AtLeast says that the slots hide bursts, so the true need may be higher.
	AtLeast bool
	// SlotsOnly says that the trace has packets, but too many to replay for every point.
	SlotsOnly bool
}

// rateByBuffer varies the buffer around the given one, in the same form. Where
// a point is one of the targets, it is that target's answer.
func (a *analysis) rateByBuffer(given Buffer, loss float64) *Curve[BufferRates] {
	buffers := a.buffersAround(given)
	losses := figure.LossesAround(loss, a.Losses)
	type outcome struct {
		BufferRate
		err error
	}
	grid := parallel.Map(len(losses)*len(buffers), func(i int) outcome {
		point, err := a.bufferRate(question{buffer: buffers[i%len(buffers)], loss: losses[i/len(buffers)]})
		return outcome{point, err}
	})
	curves := &Curve[BufferRates]{}
	for i, row := range slices.Collect(slices.Chunk(grid, len(buffers))) {
		curve := BufferRates{Loss: losses[i]}
		for _, point := range row {
			if _, alone := errors.AsType[noAnswer](point.err); point.err != nil && !alone {
				return &Curve[BufferRates]{Err: point.err}
			} else if !alone {
				curve.Rates = append(curve.Rates, point.BufferRate)
			}
		}
		raiseToLargerBuffers(curve.Rates)
		curves.Points = append(curves.Points, curve)
	}
	return curves
}

func (a *analysis) bufferRate(q question) (BufferRate, error) {
	target := a.slottedTarget(q.buffer, q.loss)
	asked := slices.Contains(a.buffers(), q.buffer) && slices.Contains(a.losses(), q.loss)
	if asked || a.trace.Packets == nil || a.trace.Totals.Packets <= figure.MostPacketsReplayed {
		var rates Rates
		if _, _, err := a.setRecommended(&rates, q, target); err != nil {
			return BufferRate{}, err
		}
		rec := rates.Recommended
		return BufferRate{Buffer: q.buffer, Bps: rec.Bps, TraceBps: rec.TraceBps, AtLeast: rec.AtLeast}, nil
	}
	bound, err := boundOf(a.offered, target)
	bps := a.bps(bound.Rate)
	coarse := a.slotWarnings(q.buffer, bps, false) != nil
	return BufferRate{Buffer: q.buffer, Bps: bps, TraceBps: a.bps(bound.Replay), AtLeast: coarse, SlotsOnly: true}, err
}

// raiseToLargerBuffers corrects points from the slots alone, which can only be
// too low: a buffer needs at least the rate that a larger one does.
func raiseToLargerBuffers(rates []BufferRate) {
	for i := len(rates) - 2; i >= 0; i-- {
		if point := &rates[i]; point.SlotsOnly || point.AtLeast {
			point.Bps, point.TraceBps = max(point.Bps, rates[i+1].Bps), max(point.TraceBps, rates[i+1].TraceBps)
		}
	}
}

func (a *analysis) buffersAround(given Buffer) []Buffer {
	var listed []sizing.Buffer
	for _, b := range a.Buffers {
		listed = append(listed, sizing.Buffer(b))
	}
	var buffers []Buffer
	for _, b := range figure.BuffersAround(a.traffic, sizing.Buffer(given), listed) {
		buffers = append(buffers, Buffer(b))
	}
	return buffers
}
