// Package packetqueue replays packets through a link that drains continuously
// and drops a packet whole when it does not fit the buffer.
package packetqueue

import (
	"math"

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

// Backlogs are integers in 1/65536 byte: the loop then needs no float compare.
const (
	fractionBits = 16
	oneByte      = 1 << fractionBits
	unlimited    = 1 << 61
)

// server is the state of one link during a replay.
type server struct {
	drain   float64 // backlog units per nanosecond
	limit   int64   // the buffer, in backlog units
	backlog int64
	last    int64 // time of the previous arrival

	window *window // set when the buffer is in packets

	dropped  int64   // bytes
	overflow float64 // nanoseconds spent above the limit
}

func newServer(link Link) *server {
	s := &server{drain: link.Rate * oneByte / 1e9, last: math.MinInt64}
	if link.Buffer.Packets > 0 {
		s.window = &window{size: link.Buffer.Packets}
	} else {
		s.limit = int64(min((link.Buffer.Bytes+link.Buffer.Seconds*link.Rate)*oneByte, unlimited))
	}
	return s
}

// sent returns what the link can send from one time to a later one.
func sent(drain float64, from, to int64) int64 {
	if units := float64(to-from) * drain; units < unlimited {
		return int64(units)
	}
	return unlimited
}

func (s *server) start(t int64) {
	if s.last == math.MinInt64 {
		s.last = t
	}
}

// room returns the backlog above which the queue is over its buffer. For a
// buffer of n packets that is the length of the last n packets let in.
func (s *server) room() int64 {
	if s.window != nil {
		return s.window.room()
	}
	return s.limit
}

// offer advances a finite queue to time t and reports whether the packet fits.
func (s *server) offer(t int64, length uint32) bool {
	s.backlog, s.last = max(s.backlog-sent(s.drain, s.last, t), 0), t
	size := int64(length) << fractionBits
	fits := s.backlog+size <= s.limit
	if s.window != nil {
		fits = s.window.admit(s.backlog, size)
	}
	if fits {
		s.backlog += size
	} else {
		s.dropped += int64(length)
	}
	return fits
}

// runFinite is offer over a batch, with the common case kept in registers.
func (s *server) runFinite(times []int64, lengths []uint32) {
	if s.window != nil {
		for i, t := range times {
			s.offer(t, lengths[i])
		}
		return
	}
	drain, limit, backlog, last, dropped := s.drain, s.limit, s.backlog, s.last, s.dropped
	lengths = lengths[:len(times)]
	for i, t := range times {
		size := int64(lengths[i]) << fractionBits
		backlog, last = max(backlog-sent(drain, last, t), 0)+size, t
		if backlog > limit {
			backlog -= size
			dropped += int64(lengths[i])
		}
	}
	s.backlog, s.last, s.dropped = backlog, last, dropped
}

// runUnbounded lets every packet in and times the spells above the buffer.
func (s *server) runUnbounded(times []int64, lengths []uint32) {
	for i, t := range times {
		drained := sent(s.drain, s.last, t)
		if excess := s.backlog - s.room(); excess > 0 {
			s.overflow += float64(min(excess, drained)) / s.drain
		}
		size := int64(lengths[i]) << fractionBits
		s.backlog, s.last = min(max(s.backlog-drained, 0)+size, unlimited), t
		if s.window != nil {
			s.window.push(size)
		}
	}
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

func (c *tally) add(times []int64, lengths []uint32) {
	if c.packets == 0 {
		c.first = times[0]
	}
	c.last = times[len(times)-1]
	c.packets += int64(len(times))
	var bytes int64
	for _, length := range lengths {
		bytes += int64(length)
	}
	c.bytes += bytes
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
	err := t.Arrivals(func(times []int64, lengths []uint32) {
		if len(times) == 0 {
			return
		}
		offered.add(times, lengths)
		for _, s := range servers {
			s.start(times[0])
			if criterion == queue.Overflow {
				s.runUnbounded(times, lengths)
			} else {
				s.runFinite(times, lengths)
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
