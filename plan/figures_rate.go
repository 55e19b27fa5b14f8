package plan

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/parallel"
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

const (
	mostLossCurves   = 4
	mostGivenBuffers = 12
	// mostPacketsReplayed bounds the traces whose every point is found packet by packet.
	mostPacketsReplayed = 2_000_000
)

// rateByBuffer varies the buffer around the given one, in the same form. Where
// a point is one of the targets, it is that target's answer.
func (a *analysis) rateByBuffer(given Buffer, loss float64) *Curve[BufferRates] {
	buffers, losses := a.buffersAround(given), a.lossesAround(loss)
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
	if asked || a.trace.Packets == nil || a.trace.Totals.Packets <= mostPacketsReplayed {
		var rates Rates
		if _, err := a.recommend(&rates, q, target); err != nil {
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

// buffersAround takes fewer steps the longer the series, since each one replays it.
func (a *analysis) buffersAround(given Buffer) []Buffer {
	factors := []float64{1. / 8, 1. / 4, 1. / 2, 1, 2, 4, 8, 16, 32, 64}
	switch {
	case len(a.values) > 10_000_000:
		factors = []float64{1. / 4, 1, 16}
	case len(a.values) > 500_000:
		factors = []float64{1. / 4, 1, 4, 16, 64}
	}
	if given == (Buffer{}) {
		given.Bytes = a.load.peak * a.bytesPerUnit() / 8
	}
	var buffers []Buffer
	for _, f := range factors {
		buffers = append(buffers, Buffer{given.Bytes * f, int(math.Ceil(float64(given.Packets) * f)), time.Duration(math.Ceil(min(float64(given.Delay)*f, 1<<62)))})
	}
	for _, b := range a.Buffers[:min(len(a.Buffers), mostGivenBuffers)] {
		if b != (Buffer{}) && (b.Bytes > 0) == (given.Bytes > 0) && (b.Packets > 0) == (given.Packets > 0) {
			buffers = append(buffers, b)
		}
	}
	slices.SortFunc(buffers, func(a, b Buffer) int {
		return cmp.Or(cmp.Compare(a.Bytes, b.Bytes), cmp.Compare(a.Packets, b.Packets), cmp.Compare(a.Delay, b.Delay))
	})
	return slices.Compact(buffers)
}

// lossesAround returns the given target first, then the others of the list, or
// without a list one ten times stricter and one ten times laxer.
func (a *analysis) lossesAround(given float64) []float64 {
	others := a.Losses
	if len(others) < 2 {
		others = []float64{given / 10, given * 10}
	}
	losses := []float64{given}
	for _, loss := range others {
		if loss > 0 && loss < 1 && !slices.Contains(losses, loss) && len(losses) < mostLossCurves {
			losses = append(losses, loss)
		}
	}
	return losses
}
