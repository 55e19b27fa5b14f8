package diagnose

import (
	"cmp"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/trafficstat/trafficstat/capture"
	"github.com/trafficstat/trafficstat/internal/timeline"
)

// A Head keeps the first packets of an input, whose batches may come in any
// order and from several goroutines.
type Head struct {
	Limit int // packets

	mu      sync.Mutex
	batches []capture.Batch // by Index
	packets int
}

// Offer copies the batch if it may be among the first.
func (h *Head) Offer(b *capture.Batch) {
	h.mu.Lock()
	defer h.mu.Unlock()
	at, _ := slices.BinarySearchFunc(h.batches, b.Index, func(c capture.Batch, index int64) int { return cmp.Compare(c.Index, index) })
	if at == len(h.batches) && h.packets >= h.Limit {
		return
	}
	n := min(len(b.Times), h.Limit)
	h.batches = slices.Insert(h.batches, at, capture.Batch{
		Index: b.Index, Times: slices.Clone(b.Times[:n]), Recorded: slices.Clone(b.Recorded[:n]),
		Headers: slices.Clone(b.Headers[:min(n, len(b.Headers))]),
	})
	h.packets += n
	for last := len(h.batches) - 1; h.packets-len(h.batches[last].Times) >= h.Limit; last-- {
		h.packets -= len(h.batches[last].Times)
		h.batches = slices.Delete(h.batches, last, last+1)
	}
}

// Findings are what the heads of some inputs show.
type Findings struct {
	Packets, Bytes int64 // whose headers were examined
	WiredIP, TCP   bool  // whether any was IP on a link other than radio, or TCP
	Tick           time.Duration
	Copies         Copies
	Directions     Directions
}

// Examine looks at the packets kept. The local networks give directions.
func (h *Head) Examine(local []netip.Prefix) Findings {
	var f Findings
	var times []int64
	for _, b := range h.batches {
		times = append(times, b.Times...)
	}
	f.Tick = timeline.Tick(slices.DeleteFunc(times, func(t int64) bool { return t == capture.NoTime }))
	batches := slices.DeleteFunc(h.batches, func(b capture.Batch) bool { return len(b.Headers) == 0 })
	h.batches = nil
	for p := range packetsOf(batches) {
		const tcp, wireless = 6, 105
		f.Packets, f.Bytes = f.Packets+1, f.Bytes+p.bytes
		f.WiredIP = f.WiredIP || p.Src.IsValid() && p.Link != capture.LinkRadiotap && p.Link != wireless
		f.TCP = f.TCP || p.Protocol == tcp
	}
	f.Copies, f.Directions = countCopies(batches, int(f.Packets)), weighDirections(batches, local)
	return f
}

// Add adds the findings of another input.
func (f *Findings) Add(other Findings) {
	f.Packets, f.Bytes = f.Packets+other.Packets, f.Bytes+other.Bytes
	f.WiredIP, f.TCP, f.Tick = f.WiredIP || other.WiredIP, f.TCP || other.TCP, max(f.Tick, other.Tick)
	f.Copies.Packets += other.Copies.Packets
	f.Copies.Bytes += other.Copies.Bytes
	f.Copies.Alike += other.Copies.Alike
	f.Directions.In += other.Directions.In
	f.Directions.Out += other.Directions.Out
	f.Directions.TwoWay += other.Directions.TwoWay
	f.Directions.Lesser += other.Directions.Lesser
}

type packet struct {
	*capture.Header
	time, bytes int64
}

func packetsOf(batches []capture.Batch) func(yield func(packet) bool) {
	return func(yield func(packet) bool) {
		for _, b := range batches {
			for i := range b.Headers {
				if !yield(packet{&b.Headers[i], b.Times[i], int64(b.Recorded[i])}) {
					return
				}
			}
		}
	}
}
