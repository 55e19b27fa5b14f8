package series

import (
	"fmt"
	"math"
	"time"
)

// A SpanError reports a span that needs more than MaxSlots slots.
type SpanError struct {
	First, Last time.Time // the starts of the first and last slots
	Slot        time.Duration
}

func (e *SpanError) Error() string {
	return fmt.Sprintf("the time from %s to %s needs more than %d million slots of %v; use a longer slot or a shorter span",
		e.First.Format(time.RFC3339), e.Last.Format(time.RFC3339), MaxSlots/1_000_000, e.Slot)
}

// checkSpan refuses the slots first to last, numbered from the epoch, if they are too many.
func checkSpan(first, last int64, slot time.Duration) error {
	if uint64(last-first) >= MaxSlots {
		return &SpanError{slotStart(first, slot), slotStart(last, slot), slot}
	}
	return nil
}

// slotNumber returns the number of the epoch-aligned slot that holds t.
func slotNumber(t int64, slot time.Duration) int64 {
	n := t / int64(slot)
	if t%int64(slot) < 0 {
		n--
	}
	return n
}

func slotStart(number int64, slot time.Duration) time.Time {
	return time.Unix(0, number*int64(slot)).UTC()
}

const (
	pageBits  = 12
	pageSlots = 1 << pageBits
)

// A page is a run of slots. Only pages that hold a packet exist, so a stray
// time stamp costs one page.
type page struct {
	values  []float64
	packets []uint32
}

func newPage(slots int64) page {
	return page{make([]float64, slots), make([]uint32, slots)}
}

// A Binner counts packets, arriving in any order, into slots aligned to the
// epoch. Its memory follows the slots, not the packets.
type Binner struct {
	slot        time.Duration
	unit        Unit
	first, last int64 // slot numbers; first > last while empty
	pages       map[int64]page

	reserved     page // one array behind the pages from reservedFrom on
	reservedFrom int64
}

// NewBinner returns an empty Binner. The slot must be positive.
func NewBinner(slot time.Duration) *Binner {
	return &Binner{slot: slot, unit: Bytes, first: math.MaxInt64, last: math.MinInt64, pages: map[int64]page{}}
}

// Include widens the series to the times first and last, in nanoseconds since
// the epoch. Called before Add with the whole span, it saves Series a copy.
func (b *Binner) Include(first, last int64) error {
	if err := b.checkSlot(); err != nil {
		return err
	}
	empty := b.first > b.last
	if err := b.widen(slotNumber(first, b.slot), slotNumber(max(first, last), b.slot)); err != nil || !empty {
		return err
	}
	from, to := b.first>>pageBits, b.last>>pageBits
	b.reserved, b.reservedFrom = newPage((to-from+1)*pageSlots), from*pageSlots
	return nil
}

func (b *Binner) checkSlot() error {
	if b.slot <= 0 {
		return fmt.Errorf("the slot must be positive, not %v", b.slot)
	}
	return nil
}

func (b *Binner) widen(first, last int64) error {
	first, last = min(first, b.first), max(last, b.last)
	if err := checkSpan(first, last, b.slot); err != nil {
		return err
	}
	b.first, b.last = first, last
	return nil
}

// Add counts packets at the times, in nanoseconds since the epoch. With nil
// lengths the series counts packets in place of bytes. A time that makes the
// span too long gives a *SpanError before any memory is spent on it.
func (b *Binner) Add(times []int64, lengths []uint32) error {
	if err := b.checkSlot(); err != nil {
		return err
	}
	if lengths != nil && len(lengths) != len(times) {
		return fmt.Errorf("%d times but %d lengths", len(times), len(lengths))
	}
	if lengths == nil && len(times) > 0 {
		b.unit = Packets
	}
	var current page
	currentNumber, slot := int64(0), int64(b.slot)
	for i := 0; i < len(times); {
		number := slotNumber(times[i], b.slot)
		if number < b.first || number > b.last {
			if err := b.widen(number, number); err != nil {
				return err
			}
		}
		if current.values == nil || number>>pageBits != currentNumber {
			currentNumber = number >> pageBits
			current = b.page(currentNumber)
		}
		start, width := number*slot, slot
		if start > math.MaxInt64-slot && number > 0 { // or the slot would wrap round to the earliest times
			width = math.MaxInt64 - start + 1
		}
		var packets int
		var volume uint64
		if lengths == nil {
			packets = countSlot(times[i:], start, width)
			volume = uint64(packets)
		} else {
			packets, volume = sumSlot(times[i:], lengths[i:], start, width)
		}
		current.values[number&(pageSlots-1)] += float64(int64(volume))
		current.packets[number&(pageSlots-1)] += uint32(packets)
		i += packets
	}
	return nil
}

// sumSlot counts the leading packets that fall in the slot beginning at start.
func sumSlot(times []int64, lengths []uint32, start, slot int64) (packets int, bytes uint64) {
	inside := func(t int64) bool { return uint64(t-start) < uint64(slot) }
	i := 0
	for ; i+4 <= len(times); i += 4 {
		t, l := times[i:i+4:i+4], lengths[i:i+4:i+4]
		if !inside(t[3]) || !inside(t[2]) || !inside(t[1]) || !inside(t[0]) {
			break
		}
		bytes += uint64(l[0]) + uint64(l[1]) + uint64(l[2]) + uint64(l[3])
	}
	for ; i < len(times) && inside(times[i]); i++ {
		bytes += uint64(lengths[i])
	}
	return i, bytes
}

func countSlot(times []int64, start, slot int64) int {
	for i, t := range times {
		if uint64(t-start) >= uint64(slot) {
			return i
		}
	}
	return len(times)
}

func (b *Binner) page(number int64) page {
	p, ok := b.pages[number]
	if ok {
		return p
	}
	if at := number*pageSlots - b.reservedFrom; at >= 0 && at < int64(len(b.reserved.values)) {
		p = page{b.reserved.values[at:][:pageSlots], b.reserved.packets[at:][:pageSlots]}
	} else {
		p = newPage(pageSlots)
	}
	// Fresh memory that is read before it is written faults twice.
	clear(p.values)
	clear(p.packets)
	b.pages[number] = p
	return p
}

// Absorb adds the counts of another Binner of the same slot, and empties it.
func (b *Binner) Absorb(other *Binner) error {
	if other.slot != b.slot {
		return fmt.Errorf("cannot add slots of %v to slots of %v", other.slot, b.slot)
	}
	if other.first > other.last {
		return nil
	}
	if err := b.widen(other.first, other.last); err != nil {
		return err
	}
	if other.unit == Packets {
		b.unit = Packets
	}
	for number, from := range other.pages {
		to := b.page(number)
		for i := range pageSlots {
			to.values[i] += from.values[i]
			to.packets[i] += from.packets[i]
		}
	}
	*other = *NewBinner(other.slot)
	return nil
}

// Series returns the slots from the earliest packet to the latest, and empties
// the Binner. No slot is marked as missing or partial; Cover does that.
func (b *Binner) Series() *Series {
	s := &Series{Slot: b.slot, Unit: b.unit}
	if b.first <= b.last {
		all := b.join()
		s.Start, s.Values, s.Packets = slotStart(b.first, b.slot), all.values, all.packets
	}
	*b = *NewBinner(b.slot)
	return s
}

// join returns the slots first to last as one page.
func (b *Binner) join() page {
	from, to := b.first-b.reservedFrom, b.last-b.reservedFrom+1
	if b.reserved.values != nil && from >= 0 && to <= int64(len(b.reserved.values)) {
		return page{b.reserved.values[from:to:to], b.reserved.packets[from:to:to]}
	}
	all := newPage(b.last - b.first + 1)
	for number, p := range b.pages {
		at := number*pageSlots - b.first
		skip := max(0, -at)
		copy(all.values[at+skip:], p.values[skip:])
		copy(all.packets[at+skip:], p.packets[skip:])
	}
	return all
}
