package packetlog

import (
	"cmp"
	"container/heap"
	"slices"
	"sort"
)

// A Log is the finished record of some writers. It is safe for concurrent use.
type Log struct {
	store  *Store
	blocks []block // by first time, then by place in the input
	piece  int     // packets that a merge decodes from a block at once
}

// mergePackets bounds the packets that a merge holds decoded, however many blocks overlap.
const mergePackets = 1 << 19

// Join flushes writers of one Store and returns the log of all their packets.
func Join(store *Store, writers ...*Writer) (*Log, error) {
	l := &Log{store: store}
	for _, w := range writers {
		if err := w.Flush(); err != nil {
			return nil, err
		}
		l.blocks = append(l.blocks, w.blocks...)
	}
	slices.SortFunc(l.blocks, func(a, b block) int {
		return cmp.Or(cmp.Compare(a.first, b.first), compareInput(&a, &b))
	})
	l.piece = min(max(mergePackets/l.depth(), 32), blockPackets)
	return l, nil
}

// depth returns the most blocks that overlap at one time, and at least 1.
func (l *Log) depth() int {
	ends := make([]int64, len(l.blocks))
	for i, b := range l.blocks {
		ends[i] = b.last
	}
	slices.Sort(ends)
	deepest, ended := 1, 0
	for i, b := range l.blocks {
		for ends[ended] < b.first {
			ended++
		}
		deepest = max(deepest, i+1-ended)
	}
	return deepest
}

// A cursor reads through a block, a piece at a time.
type cursor struct {
	block    *block
	decoded  int
	previous int64
	head     int64   // times[0]
	times    []int64 // decoded and not yet passed on
	lengths  []uint32
	timeRoom []int64
	sizeRoom []uint32
}

func newCursor(piece int) *cursor {
	return &cursor{timeRoom: make([]int64, piece), sizeRoom: make([]uint32, piece)}
}

func (c *cursor) open(b *block) { c.block, c.decoded, c.previous = b, 0, b.first }

// fill decodes the next piece, which must exist.
func (c *cursor) fill(store *Store, buffer *[]byte) error {
	b := c.block
	n := min(len(c.timeRoom), b.packets-c.decoded)
	data, err := store.get(b.at, c.decoded*b.width, n*b.width, buffer)
	if err != nil {
		return err
	}
	c.times, c.lengths = c.timeRoom[:n], c.sizeRoom[:n]
	b.decode(data, c.previous, c.times, c.lengths)
	c.decoded, c.previous, c.head = c.decoded+n, c.times[n-1], c.times[0]
	return nil
}

// Unordered passes on the part-th of so many equal shares of the log, in no set order.
func (l *Log) Unordered(part, parts int, each func(times []int64, lengths []uint32) error) error {
	c := newCursor(blockPackets)
	var buffer []byte
	for i := len(l.blocks) * part / parts; i < len(l.blocks)*(part+1)/parts; i++ {
		c.open(&l.blocks[i])
		if err := c.fill(l.store, &buffer); err != nil {
			return err
		}
		if err := each(c.times, c.lengths); err != nil {
			return err
		}
	}
	return nil
}

// Replay passes on every packet in time order, ties in the order of the input,
// in batches that are reused. It stops at the first error.
func (l *Log) Replay(each func(times []int64, lengths []uint32) error) error {
	m := merge{Log: l, waiting: l.blocks, each: each}
	for len(m.waiting) > 0 || len(m.open) > 0 {
		step := m.passRun
		if len(m.open) == 0 || len(m.waiting) > 0 && m.waiting[0].first <= m.open[0].head {
			step = m.openBlock
		}
		if err := step(); err != nil {
			return err
		}
	}
	return m.flush()
}

// A merge interleaves the blocks that overlap, and passes the rest straight on.
type merge struct {
	*Log
	waiting []block
	open    cursors
	spare   []*cursor
	buffer  []byte
	times   []int64 // short runs, gathered
	lengths []uint32
	each    func([]int64, []uint32) error
}

func (m *merge) openBlock() error {
	if len(m.spare) == 0 {
		m.spare = append(m.spare, newCursor(m.piece))
	}
	c := m.spare[len(m.spare)-1]
	c.open(&m.waiting[0])
	m.spare, m.waiting = m.spare[:len(m.spare)-1], m.waiting[1:]
	if err := c.fill(m.store, &m.buffer); err != nil {
		return err
	}
	heap.Push(&m.open, c)
	return nil
}

// passRun passes on the earliest cursor's packets up to the time of any other's next.
func (m *merge) passRun() error {
	c := m.open[0]
	n := len(c.times)
	if len(m.waiting) > 0 {
		n = countBefore(c.times, m.waiting[0].first)
	}
	for _, other := range m.open[1:min(3, len(m.open))] {
		n = countBefore(c.times[:n], other.head)
	}
	for n = max(n, 1); n < len(c.times) && c.times[n] == c.head; { // it has won this tie
		n++
	}
	if err := m.pass(c.times[:n], c.lengths[:n]); err != nil {
		return err
	}
	c.times, c.lengths = c.times[n:], c.lengths[n:]
	switch {
	case len(c.times) > 0:
		c.head = c.times[0]
	case c.decoded < c.block.packets:
		if err := c.fill(m.store, &m.buffer); err != nil {
			return err
		}
	default:
		m.spare = append(m.spare, heap.Pop(&m.open).(*cursor))
		return nil
	}
	heap.Fix(&m.open, 0)
	return nil
}

// countBefore counts the sorted times below limit. Interleaved blocks give
// short runs, so it looks at the first few before it bisects.
func countBefore(times []int64, limit int64) int {
	for i, t := range times[:min(len(times), 8)] {
		if t >= limit {
			return i
		}
	}
	return sort.Search(len(times), func(i int) bool { return times[i] >= limit })
}

func (m *merge) pass(times []int64, lengths []uint32) error {
	if len(times) >= directPackets {
		if err := m.flush(); err != nil {
			return err
		}
		return m.each(times, lengths)
	}
	for i, t := range times {
		m.times, m.lengths = append(m.times, t), append(m.lengths, lengths[i])
	}
	if len(m.times) >= blockPackets/2 {
		return m.flush()
	}
	return nil
}

func (m *merge) flush() error {
	times, lengths := m.times, m.lengths
	if len(times) == 0 {
		return nil
	}
	m.times, m.lengths = times[:0], lengths[:0]
	return m.each(times, lengths)
}

// cursors is a heap with the earliest next packet on top.
type cursors []*cursor

func (h cursors) Len() int      { return len(h) }
func (h cursors) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *cursors) Push(c any)   { *h = append(*h, c.(*cursor)) }

func (h cursors) Less(i, j int) bool {
	if h[i].head != h[j].head {
		return h[i].head < h[j].head
	}
	return compareInput(h[i].block, h[j].block) < 0
}

func (h *cursors) Pop() any {
	c := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return c
}
