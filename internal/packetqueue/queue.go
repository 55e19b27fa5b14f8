// Package packetqueue replays packets through a link that drains continuously
// and drops a packet whole when it does not fit the buffer.
package packetqueue

import (
	"slices"

	"github.com/trafficstat/trafficstat/queue"
)

// Arrivals calls visit with batches of packets in time order: times in
// nanoseconds and lengths in bytes. It can be called again and again.
type Arrivals func(visit func(times []int64, lengths []uint32)) error

// Buffer is Bytes + Seconds·rate bytes or, if Packets is set, that many packets,
// the one being sent included.
type Buffer struct {
	Bytes   float64
	Seconds float64
	Packets int
}

// Link is a rate in bytes a second and the buffer in front of it.
type Link struct {
	Rate   float64
	Buffer Buffer
}

// Traffic is a trace as the packet queue needs it.
type Traffic struct {
	Arrivals Arrivals
	// Seconds is the time observed, over which overflow is a share. Zero means
	// from the first packet to the last.
	Seconds float64
}

// tally counts what a replay was offered.
type tally struct {
	packets, bytes int64
	first, last    int64
}

// add returns the time of the packet before the batch, or else of its first.
func (c *tally) add(times []int64, lengths []uint32) (previous int64) {
	if c.packets == 0 {
		c.first, c.last = times[0], times[0]
	}
	previous, c.last = c.last, times[len(times)-1]
	c.packets += int64(len(times))
	var bytes int64
	for _, length := range lengths {
		bytes += int64(length)
	}
	c.bytes += bytes
	return previous
}

func (t Traffic) overflowShare(s *server, offered tally) float64 {
	observed := t.Seconds * 1e9
	if observed == 0 {
		observed = float64(offered.last - offered.first)
	}
	return min(share(s.overflow, observed), 1)
}

func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

// Ratios returns the loss or overflow on each link, from one pass over the packets.
func (t Traffic) Ratios(links []Link, criterion queue.Criterion) ([]float64, error) {
	servers := make([]*server, len(links))
	for i, link := range links {
		servers[i] = newServer(link)
	}
	var offered tally
	var gaps []float64
	err := t.Arrivals(func(times []int64, lengths []uint32) {
		if len(times) == 0 {
			return
		}
		gaps = slices.Grow(gaps[:0], len(times))[:len(times)]
		previous := offered.add(times, lengths)
		for i, t := range times {
			gaps[i], previous = float64(t-previous), t
		}
		for _, s := range servers {
			s.start(times[0])
			if criterion == queue.Overflow {
				s.runUnbounded(times, lengths)
			} else {
				s.runFinite(times, gaps, lengths)
			}
		}
	})
	ratios := make([]float64, len(links))
	for i, s := range servers {
		if criterion == queue.Overflow {
			ratios[i] = t.overflowShare(s, offered)
		} else {
			ratios[i] = share(float64(s.dropped), float64(offered.bytes))
		}
	}
	return ratios, err
}
