package plan

import (
	"errors"
	"fmt"
	"sync"

	"github.com/trafficstat/trafficstat/internal/packetqueue"
	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/queue"
)

// What the slots hide is measured at these two targets and not at the user's,
// so that the recommendation stays monotone in the target.
const (
	commonLoss = 1e-3
	rareLoss   = 1e-6
)

// hiddenTolerance is the share that the packets may need beyond the slots
// before the margin is scaled up too. Below it the difference is only the
// packet queue's roughness.
const hiddenTolerance = 0.001

// byPackets returns the least rate packet by packet, and the factor by which a
// rate from the slots must grow for the bursts within them.
//
// The rate is 0 when packets that share a time stamp overfill the buffer: that
// is the clock's doing, and no rate can be told from it.
func (a *analysis) byPackets(q question) (bps, hidden float64, err error) {
	losses := []float64{q.loss, commonLoss}
	if q.loss < commonLoss {
		losses = append(losses, rareLoss)
	}
	found := make([]needs, len(losses))
	if err := errors.Join(parallel.Map(len(losses), func(i int) (err error) {
		found[i], err = a.needsOf(q.buffer, losses[i])
		return err
	})...); err != nil {
		return 0, 0, err
	}
	own := found[0]
	if own.packets == 0 && q.buffer.Packets == 0 && float64(a.trace.LargestPacket)*a.growth() > q.buffer.Bytes {
		return 0, 0, noAnswer{fmt.Errorf("no rate is enough, because packets of up to %s bytes do not fit a %v buffer; give a larger --buffer, or cut offloaded packets with --mtu",
			units.Count(a.trace.LargestPacket), q.buffer)}
	}
	hidden = 1
	for _, at := range found[1:] {
		hidden = max(hidden, at.packets/at.slots-hiddenTolerance)
	}
	return own.packets, hidden, nil
}

// needs are the least rates for the trace, in bit/s; packets is 0 if none is enough.
type needs struct{ slots, packets float64 }

func (a *analysis) needsOf(b Buffer, loss float64) (needs, error) {
	return a.needs.get(question{buffer: b, loss: loss}, func() (needs, error) {
		perSlot, err := queue.LeastRate(a.values, a.slottedTarget(b, loss))
		if err != nil {
			return needs{}, err
		}
		slots, floor := a.bps(perSlot), a.bps(a.load.mean())
		if a.Criterion == queue.Loss {
			floor *= 1 - loss
		}
		guess, goal := a.packetLink(slots, b), packetqueue.Goal{Ratio: loss, Criterion: a.Criterion}
		rate, err := a.packets().LeastRate(guess.Buffer, goal, a.packetLink(floor, b).Rate, guess.Rate)
		if errors.Is(err, packetqueue.ErrUnreachable) {
			return needs{slots: slots}, nil
		}
		return needs{slots, rate * 8 * a.growth()}, err
	})
}

// memo computes the value for each key once, however many goroutines ask.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]func() (V, error)
}

func (m *memo[K, V]) get(key K, compute func() (V, error)) (V, error) {
	m.mu.Lock()
	if m.values == nil {
		m.values = map[K]func() (V, error){}
	}
	if m.values[key] == nil {
		m.values[key] = sync.OnceValues(compute)
	}
	value := m.values[key]
	m.mu.Unlock()
	return value()
}
