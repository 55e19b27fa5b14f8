package recommend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Distributions are tabulated at evenly spaced normal scores z: node j is the
// value exceeded with probability P(Z > nodeScore(j)).
const (
	firstScore = -3.0
	scoreStep  = 0.125
	nodes      = 97 // up to z = 9, a probability of 1e-19
)

func nodeScore(j int) float64 { return firstScore + scoreStep*float64(j) }

// beyond returns P(Z > z), and score is its inverse.
func beyond(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }
func score(p float64) float64  { return -distuv.UnitNormal.Quantile(p) }

// A table is a function of the normal score.
type table [nodes]float64

func tabulate(f func(z float64) float64) *table {
	var t table
	for j := range t {
		t[j] = f(nodeScore(j))
	}
	return &t
}

var nodeShares = tabulate(beyond)

// at interpolates the table, and holds its end values outside it.
func (t *table) at(z float64) float64 {
	at := min(max((z-firstScore)/scoreStep, 0), nodes-1)
	j := min(int(at), nodes-2)
	return t[j] + (at-float64(j))*(t[j+1]-t[j])
}

// windows describes the mean rates of the trace's windows of one width. Rates
// are measured from the trace's mean, in units of its range.
type windows struct {
	width       float64 // in slots
	variance    float64
	independent float64 // how many independent windows would have as many separate peaks
	quantile    table
	topMean     table // the mean of the rates above each quantile
}

// minWindows is how many times the widest window must fit into the trace.
const minWindows = 16

// measureWindows describes windows of 1, 2, 3, 4, 6, 8, 12, ... slots. They
// slide by at most a quarter of their width, so the work is linear in len(x).
func measureWindows(x []float64, mean, unit float64) []windows {
	var all []windows
	var h histogram
	blocks, counts := x, []int{1, 2, 3, 4, 6}
	halves := make([]float64, len(x)/2)
	for block := 1; ; block *= 2 {
		for _, count := range counts {
			if count*block > max(1, len(x)/minWindows) {
				return all
			}
			width := float64(count * block)
			peaks := h.fill(blocks, count, mean*width, unit*width)
			w := h.describe(width)
			w.independent = min(h.independent(peaks), float64(len(x))/width)
			all = append(all, w)
		}
		for i := range len(blocks) / 2 {
			halves[i] = blocks[2*i] + blocks[2*i+1]
		}
		blocks, counts = halves[:len(blocks)/2], counts[len(counts)-2:]
	}
}

// A histogram bins rates between -1 and 1 by the leading bits of their
// float64: 128 bins an octave, for 30 octaves on either side of zero.
type histogram [2 * binsASide]struct{ count, sum float64 }

const (
	binShift  = 52 - 7
	binsASide = 30 << 7
	lowestBin = 1023<<7 - binsASide
	// offEdge keeps round numbers away from bin edges, where rounding would decide their bin.
	offEdge = math.E / math.Pi
)

// maxStretches is the most stretches into which a trace is cut to tell its peaks apart.
const maxStretches = 128

// fill counts (sum - centre)/unit for the sum of every count consecutive
// blocks. It returns the highest bin that each stretch of the trace reached.
func (h *histogram) fill(blocks []float64, count int, centre, unit float64) []int {
	clear(h[:])
	starts, perUnit := len(blocks)-count+1, 1/unit
	peaks := make([]int, min(maxStretches, max(1, starts/(2*count))))
	for s := range peaks {
		from, to := int(int64(s)*int64(starts)/int64(len(peaks))), int(int64(s+1)*int64(starts)/int64(len(peaks)))
		sum, peak := -centre, 0
		for _, v := range blocks[from : from+count-1] {
			sum += v
		}
		leaving := blocks[from:to]
		for i, v := range blocks[from+count-1 : to+count-1] {
			rate := (sum + v) * perUnit
			sum += v - leaving[i]
			bin := binOf(rate)
			h[bin].count++
			h[bin].sum += rate
			peak = max(peak, bin)
		}
		peaks[s] = peak
	}
	return peaks
}

func binOf(rate float64) int {
	bits := int64(math.Float64bits(rate * offEdge))
	size := min(max(bits&math.MaxInt64>>binShift-lowestBin, 0), binsASide-1)
	return int(binsASide + (size ^ bits>>63)) // a negative rate counts down from the middle
}

// independent takes the level that a third of the stretches reach. If a share p
// of m independent windows reached it, a share exp(-mp/stretches) of the
// stretches would not; it returns that m.
func (h *histogram) independent(peaks []int) float64 {
	slices.Sort(peaks)
	level := peaks[2*len(peaks)/3]
	var total, reached float64
	for i, bin := range h {
		total += bin.count
		if i >= level {
			reached += bin.count
		}
	}
	stretches, short := float64(len(peaks)), float64(slices.Index(peaks, level))
	return stretches * math.Log(stretches/short) * total / reached
}

func (h *histogram) describe(width float64) windows {
	var total, sum, squares float64
	for _, bin := range h {
		if bin.count > 0 {
			total, sum, squares = total+bin.count, sum+bin.sum, squares+bin.sum*bin.sum/bin.count
		}
	}
	w := windows{width: width, variance: max(0, squares/total-sum*sum/total/total)}
	var above, aboveSum float64
	for i, j := len(h)-1, nodes-1; j >= 0; i-- {
		bin := h[i]
		for ; j >= 0 && above+bin.count >= nodeShares[j]*total; j-- {
			wanted := nodeShares[j] * total
			w.quantile[j] = bin.sum / bin.count
			w.topMean[j] = (aboveSum + (wanted-above)*w.quantile[j]) / wanted
		}
		above, aboveSum = above+bin.count, aboveSum+bin.sum
	}
	return w
}
