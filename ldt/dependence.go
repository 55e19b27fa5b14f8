package ldt

import "math"

// significantZ is where a correlation counts as real. Some twenty scales are
// tested, so independent stretches fail about twice in a thousand times.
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

// z scales Σ ab by the larger of its observed deviation and that of independent
// neighbours, so that neither outliers nor sparse bursts inflate it.
func (p pairing) z() float64 {
	variance := max(p.spread, p.squares*p.squares/(4*max(p.pairs, 1)))
	if variance == 0 {
		return 0
	}
	return p.products / math.Sqrt(variance)
}

// significant tests a scale alone, and together with the two below it: weak,
// slow correlation is spread over several.
func (d dependence) significant(level int) bool {
	z, pooled := d[level].z(), 0.0
	for _, p := range d[max(level-2, 0) : level+1] {
		pooled += p.z() / math.Sqrt(3)
	}
	return math.Abs(z) > significantZ || math.Abs(pooled) > significantZ && math.Copysign(1, pooled)*z > 2
}

// strongest returns the scale whose correlation adds most to the variance of
// long sums, or -1 if none adds to it.
func (d dependence) strongest() int {
	strongest, most := -1, 0.0
	for level, p := range d {
		if p.products > most && d.significant(level) {
			strongest, most = level, p.products
		}
	}
	return strongest
}

// growth calls visit for each scale with real correlation. It passes the share
// by which the correlation up to that scale changes the variance of long sums,
// and the highest excess rate seen on that scale.
func (s *sample) growth(visit func(share, peakRate float64)) {
	products, slots := 0.0, s.meanSlots()
	for level, p := range s.dependence {
		products += p.products
		slots *= 2
		if s.dependence.significant(level) {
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

// allowFor raises the bias to the distance to another fit, which sees dependence
// that this one cannot, if that distance is beyond z standard errors.
func (f *fit) allowFor(other fit, z float64) {
	skew := 1 + 1.5/math.Sqrt(other.effective) // a few heavy stretches overshoot more often
	chance := z * math.Hypot(skew*other.stdErr, f.stdErr)
	if lead := other.rate - f.rate; lead-other.over > chance {
		f.under = max(f.under, lead)
	} else if other.carried() && -lead-other.under-other.leverage > chance {
		f.over = max(f.over, -lead)
	}
}
