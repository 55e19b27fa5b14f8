package ldt

import "math"

// significantZ is where a correlation counts as real. Some twenty scales are
// tested, so independent stretches fail about once in a thousand times.
const significantZ = 4

// dependence measures the correlation between neighbouring stretches, then
// between neighbouring pairs of them, and so on up every doubling: correlation
// too weak to show between neighbours can still add up over many.
type dependence []pairing

// A pairing holds sums over the pairs (a, b) of neighbours at one scale.
type pairing struct {
	pairs    float64
	products float64 // Σ ab
	spread   float64 // Σ (ab)²
	squares  float64 // Σ a² + b²
	peak     float64 // max a + b

	first   float64 // an a that waits for its b
	waiting bool
}

// add takes the excesses of the next stretches, and overwrites them.
func (d *dependence) add(excesses []float64) {
	for level := 0; len(excesses) > 0; level++ {
		*d = reach(*d, level)
		excesses = (*d)[level].pair(excesses)
	}
}

// pair returns the sums of the pairs that the values complete, in place.
func (p *pairing) pair(values []float64) []float64 {
	sums := values[:0]
	a, waiting := p.first, p.waiting
	products, spread, squares, peak := p.products, p.spread, p.squares, p.peak
	for _, b := range values {
		if waiting = !waiting; waiting {
			a = b
			continue
		}
		products += a * b
		spread += a * b * a * b
		squares += a*a + b*b
		if a+b > peak {
			peak = a + b
		}
		sums = append(sums, a+b)
	}
	*p = pairing{p.pairs + float64(len(sums)), products, spread, squares, peak, a, waiting}
	return sums
}

// significant tests Σ ab against the larger of its observed variance and that
// of independent neighbours, so that neither outliers nor sparse bursts trip it.
func (p pairing) significant() bool {
	variance := max(p.spread, p.squares*p.squares/(4*max(p.pairs, 1)))
	return math.Abs(p.products) > significantZ*math.Sqrt(variance)
}

// growth calls visit for each scale with real correlation. It passes the share
// by which the correlation up to that scale changes the variance of long sums,
// and the highest excess rate seen on that scale.
func (s *sample) growth(visit func(share, peakRate float64)) {
	products, slots := 0.0, s.meanSlots()
	for _, p := range s.dependence {
		products += p.products
		slots *= 2
		if p.significant() {
			// Fading correlation halves with each scale, so as much again lies beyond.
			visit(max(2*(products+p.products)/s.squares, -1), p.peak/slots)
		}
	}
}

// correlation is the largest such share in size, and 0 for independent stretches.
func (s *sample) correlation() float64 {
	largest := 0.0
	s.growth(func(share, _ float64) { largest = max(largest, math.Abs(share)) })
	return largest
}

// allowForCorrelation widens the standard error and sets the bias. To second order the rate above the mean is
// proportional to the variance of long sums, but a slow swing cannot add more
// than its own height.
func (f *fit) allowForCorrelation() {
	rate, longRun := max(f.rate, 0), 0.0
	f.sample.growth(func(share, peakRate float64) {
		longRun = max(share, 0)
		f.under = max(f.under, min(share*rate, peakRate))
		f.over = max(f.over, -share*rate)
	})
	f.stdErr *= math.Sqrt(1 + longRun)
}

// allowFor raises the bias to the lead of another fit, which sees dependence
// that this one cannot, if that lead is beyond chance.
func (f *fit) allowFor(other fit) {
	lead := other.rate - other.over - f.rate
	skew := 1 + 1.5/math.Sqrt(other.effective) // a few heavy stretches overshoot more often
	if lead > significantZ*math.Hypot(skew*other.stdErr, f.stdErr) {
		f.under = max(f.under, lead)
	}
}
