package recommend

import (
	"iter"
	"math"

	"github.com/trafficstat/trafficstat/queue"
)

// A window is a width in slots, and the volume that may arrive within it.
type window struct {
	width, volume float64
	atLimit       bool // the volume is that of bursts with a size, not one reached by steps
}

// A curve is windows from the narrowest to the widest, joined by straight lines.
type curve []window

// curve has a window for each width, up to the trace's length; the margin for
// the mean covers longer ones. Past the widest that the trace shows, the rate
// falls towards the mean as slowly as under strong long memory.
func (p *profile) curve(ratio float64, c queue.Criterion, m *margins) curve {
	if p.scales == nil {
		return nil
	}
	const beyondASection = 10 // room for the usual number of wider windows
	windows := make(curve, len(p.scales), len(p.scales)+beyondASection)
	volume := math.Inf(1)
	for i := len(p.scales) - 1; i >= 0; i-- {
		s := &p.scales[i]
		// No window holds more than a wider one around it.
		volume = min(volume, p.mean*s.width+s.burst(p, ratio, c, m))
		windows[i] = window{s.width, volume, s.limit.inFull()}
	}
	widest := windows[len(windows)-1]
	width, excess := widest.width, widest.volume/widest.width-p.mean
	fall := math.Pow(math.Sqrt2, m.Hurst-1)
	for excess > 0 && width < p.slots*(1-rounding) {
		width *= math.Sqrt2
		excess *= fall
		windows = append(windows, window{width: width, volume: (p.mean + excess) * width})
	}
	return windows
}

// plus adds a steady rate to every window, in place.
func (c curve) plus(rate float64) curve {
	for i := range c {
		c[i].volume += rate * c[i].width
	}
	return c
}

// rate is that of a link which carries the window's volume, less what the buffer holds.
func (w window) rate(b queue.Buffer) float64 { return (w.volume - b.Volume) / (w.width + b.Slots) }

// SlotsToDrain is how many slots a buffer must take to drain for them to be fine enough for it.
const SlotsToDrain = 4

// overfill is the multiple of the buffer from which a window counts. Slots that
// are only just fine enough show no less: the link clears the rest within one.
// If less counted, a burst that the steps make slightly larger than the buffer
// would have to leave within a slot, and the rate would rise as the slot shrinks.
const overfill = 1 + 1.0/SlotsToDrain

// unresolved reports whether a window that counts only for being at a limit is too few slots to be measured well.
func (w window) unresolved(buffer float64) bool {
	return w.atLimit && w.volume <= overfill*buffer && w.width < SlotsToDrain
}

// counted yields the windows that count for a buffer of some volume, and the point
// between two of them from which they do. One at a limit is no guess, so it always counts.
func (c curve) counted(buffer float64) iter.Seq[window] {
	least := overfill * buffer
	return func(yield func(window) bool) {
		for i, w := range c {
			if w.volume <= least && !w.atLimit {
				continue
			}
			if i > 0 && c[i-1].volume <= least && w.volume > least {
				if !yield(between(c[i-1], w, c[i-1].volume-least, w.volume-least)) {
					return
				}
			}
			if !yield(w) {
				return
			}
		}
	}
}

// buffer returns the least volume for which no window that counts needs more than the rate.
func (c curve) buffer(rate float64) (volume float64) {
	backlog := func(w window) float64 { return w.volume - rate*w.width }
	// A buffer must hold a window's backlog, or be too large for the window to count.
	tooLarge := func(w window) float64 { return w.volume / overfill * (1 + rounding) }
	saving := func(w window) float64 { return backlog(w) - tooLarge(w) }
	for i, w := range c {
		if w.atLimit || saving(w) <= 0 {
			volume = max(volume, backlog(w))
		} else {
			volume = max(volume, tooLarge(w))
		}
		if i > 0 && saving(c[i-1]) > 0 && saving(w) <= 0 {
			volume = max(volume, backlog(between(c[i-1], w, saving(c[i-1]), saving(w))))
		}
	}
	return volume
}

// between returns the window at which a linear measure is 0, given its values at two others.
func between(a, b window, atA, atB float64) window {
	share := atA / (atA - atB)
	return window{width: a.width + share*(b.width-a.width), volume: a.volume + share*(b.volume-a.volume)}
}
