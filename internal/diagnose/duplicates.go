package diagnose

import (
	"time"

	"github.com/trafficstat/trafficstat/capture"
)

const (
	// CopyWindow is how long after a packet its copy can appear. It allows for
	// the queue of a switch, and is shorter than a retransmission time-out.
	CopyWindow = 10 * time.Millisecond
	// mostCopies is how often one packet is plausibly recorded. More are
	// packets that merely look alike.
	mostCopies = 4
)

func near(a, b int64) bool { return max(a, b)-min(a, b) <= int64(CopyWindow) }

// A Deduper recognises the copies among packets that come in file order.
// The zero value is ready.
type Deduper struct {
	since         int64            // when recent was started
	recent, older map[uint64]int64 // time of each content's original
}

// IsCopy reports whether a packet of the same content came within CopyWindow.
func (d *Deduper) IsCopy(at int64, content uint64) bool {
	if content == 0 || at == capture.NoTime {
		return false
	}
	if d.recent == nil {
		d.recent, d.older = map[uint64]int64{}, map[uint64]int64{}
	}
	original, seen := d.recent[content]
	if !seen {
		original, seen = d.older[content]
	}
	if seen && near(original, at) {
		return true
	}
	const leastKept, mostKept = 1 << 10, 1 << 20
	if n := len(d.recent); n >= mostKept || n >= leastKept && !near(d.since, at) {
		clear(d.older)
		d.recent, d.older, d.since = d.older, d.recent, at
	}
	d.recent[content] = at
	return false
}

// Copies counts the repeats in a sample of packets.
type Copies struct {
	Packets, Bytes int64 // that repeat a packet just before them, as true copies do
	Alike          int64 // that repeat one much later, or too often
}

// Real reports whether the repeats are copies, not traffic that looks alike.
func (c Copies) Real() bool { return c.Packets > 4*c.Alike }

func countCopies(batches []capture.Batch, packets int) Copies {
	type content struct {
		first        int64
		count, bytes int64 // of the repeats
		late         bool
	}
	contents, index := make([]content, 0, packets), make(map[uint64]int32, packets)
	for p := range packetsOf(batches) {
		hash := p.Content
		if hash == 0 || p.time == capture.NoTime {
			continue
		}
		if at, seen := index[hash]; seen {
			c := &contents[at]
			c.count, c.bytes, c.late = c.count+1, c.bytes+p.bytes, c.late || !near(c.first, p.time)
		} else {
			index[hash], contents = int32(len(contents)), append(contents, content{first: p.time})
		}
	}
	var copies Copies
	for _, c := range contents {
		if c.late || c.count >= mostCopies {
			copies.Alike += c.count
		} else {
			copies.Packets, copies.Bytes = copies.Packets+c.count, copies.Bytes+c.bytes
		}
	}
	return copies
}
