package warning

// Warnings about the tail of a distribution.
const (
	// TailCapped: the values pile up at a ceiling, such as the line rate, which hides the tail.
	TailCapped Code = "tail-capped"
	// TailTies: so many of the largest values are equal that the tail index is biased.
	TailTies Code = "tail-ties"
	// TailClustered: large values come in clusters, so they tell less than their number suggests.
	TailClustered Code = "tail-clustered"
	// TailShifted: the tail is a power law on top of an offset, which biases Hill's estimate.
	TailShifted Code = "tail-shifted"
)
