package ldt

import (
	"cmp"
	"math"
	"slices"
)

// A sample is a set of stretches of traffic, batches or cycles, that an
// estimator takes to be independent.
type sample struct {
	atoms      []atom
	total      atom    // the sums over all stretches
	squares    float64 // Σ excess²
	dependence dependence
}

func newSample(atoms []atom, d dependence) *sample {
	s := &sample{atoms: atoms, dependence: d}
	for _, a := range atoms {
		s.total.count += a.count
		s.total.excess += a.count * a.excess
		s.total.slots += a.count * a.slots
		s.squares += a.count * a.excess * a.excess
	}
	return s
}

func (s *sample) meanSlots() float64 { return s.total.slots / s.total.count }

// top is the atom of the largest excess.
func (s *sample) top() atom {
	return slices.MaxFunc(s.atoms, func(a, b atom) int { return cmp.Compare(a.excess, b.excess) })
}

// extent is the largest excess in size.
func (s *sample) extent() float64 {
	largest := 0.0
	for _, a := range s.atoms {
		largest = max(largest, math.Abs(a.excess))
	}
	return largest
}

// A fit is an effective bandwidth at one θ, with what is known of its error.
// Its rates are measured from the mean rate.
type fit struct {
	sample *sample
	theta  float64
	rate   float64

	stdErr    float64 // by the delta method
	leverage  float64 // how much of the rate is due to the heaviest stretch
	effective float64 // (Σw)²/Σw² for the weights w = exp(θ·volume - Λ·length)
	tailShape float64 // of the weights: one over their Pareto index
	powerLaw  bool    // the largest excesses themselves have a Pareto tail
	under     float64 // how far dependence may have lowered the rate
	over      float64 // how far it may have raised it
	ceiling   float64 // the height of a slow swing that batches cannot resolve, or 0
}

// fit finds the rate c at which exp(θ·(excess - c·length)) has mean 1. For
// batches of one length this is equation 16 of Dyudenko et al.
//
// The logarithm of that mean is convex and falls with c, so Newton's method
// climbs to the root from any lower bound. At the bound used no atom outweighs
// the whole sample, so nothing overflows; expm1 keeps a small θ exact.
func (s *sample) fit(theta float64) fit {
	const maxSteps, tolerance = 100, 1e-9
	k := s.total.count
	f := fit{sample: s, theta: theta, rate: s.lowerBound(theta)}
	perWeight := 0.0 // what a unit of weight adds to the rate
	for range maxSteps {
		var sum, squares, heaviest, slots float64 // of w-1, (w-1)², w-1 and w·length
		for _, a := range s.atoms {
			d := math.Expm1(theta * (a.excess - f.rate*a.slots))
			sum += a.count * d
			squares += a.count * d * d
			slots += a.count * (1 + d) * a.slots
			if d > heaviest {
				heaviest = d
			}
		}
		perWeight = 1 / (theta * slots)
		step := math.Log1p(sum/k) * (k + sum) * perWeight
		f.rate += step
		f.stdErr = math.Sqrt(squares*k/(k-1)) * perWeight
		f.leverage = heaviest * perWeight
		f.effective = k * k / (k + squares)
		if step <= tolerance*(math.Abs(f.rate)+f.stdErr) && sum <= 1e-4*k {
			break
		}
	}
	f.allowForTail(perWeight)
	return f
}

// lowerBound is the larger of two rates that the root cannot be below: the
// sample's mean, and that at which some atom alone makes up the whole sum.
func (s *sample) lowerBound(theta float64) float64 {
	bound := s.total.excess / s.total.slots
	for _, a := range s.atoms {
		if a.excess > bound*a.slots {
			bound = max(bound, (a.excess-math.Log(s.total.count/a.count)/theta)/a.slots)
		}
	}
	return bound
}

// noise returns the sampling error below and above the rate, at z standard
// errors. The weights are skewed: a trace that happens to lack the rare heavy
// stretch shows both a low rate and a small variance. So the upper side allows
// for one more stretch like the heaviest, and for its skewness.
func (f fit) noise(z float64) (below, above float64) {
	skew := max(z*z-1, 0) / 3
	return z * f.stdErr, z*math.Hypot(f.stdErr, f.leverage) + (1+skew)*f.leverage
}

// margins returns the sampling error together with the bias.
func (f fit) margins(z float64) (below, above float64) {
	below, above = f.noise(z)
	return below + f.over, above + f.under
}

// doubt is the largest error that the fit could plausibly have.
func (f fit) doubt() float64 { return max(f.margins(plausibleZ)) }
