package packetqueue

import (
	"errors"
	"math"

	"github.com/trafficstat/trafficstat/queue"
)

// ErrUnreachable says that no value meets the target, as when packets are
// larger than the buffer or share a time stamp and overfill it.
var ErrUnreachable = errors.New("no value meets the target")

// Answers lie on a fixed geometric grid. They then depend on neither the first
// guess nor the path of the search, and keep the order of their targets.
const gridStep = 5e-4

// reach is how far above its guess a search goes before it gives up: e^28 ≈ 10^12.
const reach = int(28 / gridStep)

func gridValue(k int) float64 { return math.Exp(float64(k) * gridStep) }
func gridIndex(v float64) int { return int(math.Ceil(math.Log(v) / gridStep)) }

// Goal is the most loss or overflow allowed.
type Goal struct {
	Ratio     float64
	Criterion queue.Criterion
}

// LeastRate returns the least rate, no lower than floor, that meets the goal.
// A good guess saves passes over the packets.
func (t Traffic) LeastRate(buffer Buffer, goal Goal, floor, guess float64) (float64, error) {
	return t.least(goal, floor, guess, func(rate float64) Link { return Link{rate, buffer} })
}

// LeastBuffer returns the least buffer, in bytes, that meets the goal at a rate.
func (t Traffic) LeastBuffer(rate float64, goal Goal, guess float64) (float64, error) {
	return t.least(goal, 1, guess, func(bytes float64) Link { return Link{rate, Buffer{Bytes: bytes}} })
}

// least narrows (missed, met] on the grid, trying several values in each pass.
func (t Traffic) least(goal Goal, floor, guess float64, link func(float64) Link) (float64, error) {
	start := gridIndex(max(guess, floor))
	missed, met := gridIndex(floor)-1, math.MaxInt
	probes := []int{start - 1, start, start + 1, start + 6}
	for stride := 25; ; {
		var links []Link
		var tried []int
		for _, k := range probes {
			if k > missed && k < met && (len(tried) == 0 || k > tried[len(tried)-1]) {
				tried, links = append(tried, k), append(links, link(gridValue(k)))
			}
		}
		ratios, err := t.Ratios(links, goal.Criterion)
		if err != nil {
			return 0, err
		}
		// From the top: whole-packet loss is not quite monotone, and the higher crossing is the safe one.
		for i := len(tried) - 1; i >= 0; i-- {
			if ratios[i] > goal.Ratio {
				missed = tried[i]
				break
			}
			met = tried[i]
		}
		switch {
		case met == missed+1:
			return gridValue(met), nil
		case met != math.MaxInt:
			probes = between(missed, met, met < start && missed < start-64)
		case missed > start+reach:
			return 0, ErrUnreachable
		default:
			probes = []int{missed + stride, missed + 3*stride, missed + 7*stride, missed + 16*stride}
			stride *= 16
		}
	}
}

// between returns probes inside (low, high): evenly spaced, or crowded towards
// high when the answer is known to lie just below the guess.
func between(low, high int, nearHigh bool) []int {
	gap := high - low
	if nearHigh && gap > 64 {
		return []int{high - gap/2, high - gap/8, high - gap/24, high - gap/64}
	}
	return []int{low + max(gap/5, 1), low + 2*gap/5, low + 3*gap/5, low + 4*gap/5}
}
