package synth

import "math"

// An agenda is a min-heap of event times. container/heap would allocate for each event.
type agenda []float64

// first returns the earliest time, or +Inf if there is none.
func (a agenda) first() float64 {
	if len(a) == 0 {
		return math.Inf(1)
	}
	return a[0]
}

func (a *agenda) add(t float64) {
	h := append(*a, t)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2] > t; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *a = t, h
}

// take removes and returns the earliest time.
func (a *agenda) take() float64 {
	h, n := *a, len(*a)-1
	earliest, last, i := h[0], h[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1] < h[child] {
			child++
		}
		if h[child] >= last {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *a = last, h[:n]
	return earliest
}
