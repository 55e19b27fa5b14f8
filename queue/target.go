package queue

// Criterion says which measure a loss target limits.
type Criterion int

const (
	// Loss is volume dropped over volume offered, when the buffer is finite.
	Loss Criterion = iota
	// Overflow is the share of time that an unbounded queue holds more than the buffer.
	Overflow
)

// String returns "loss" or "overflow".
func (c Criterion) String() string {
	if c == Overflow {
		return "overflow"
	}
	return "loss"
}

// Buffer is the room of a slotted queue: Volume + Slots·rate. A buffer of fixed
// size sets Volume; a buffer stated as a delay sets Slots, and grows with the rate.
type Buffer struct {
	Volume float64 // in the series' unit
	Slots  float64 // drain time, in slots
}

// At returns the buffer's volume at a rate in volume per slot.
func (b Buffer) At(rate float64) float64 { return b.Volume + b.Slots*rate }

// Target is what a slotted queue must achieve.
type Target struct {
	Buffer    Buffer
	Ratio     float64 // the most loss or overflow allowed, in (0, 1)
	Criterion Criterion
}
