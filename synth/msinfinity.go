package synth

import (
	"cmp"
	"math"
)

// MSInfinity is the M/S/∞ process of Suárez-González et al.: the number of jobs
// in an infinite-server queue with Poisson arrivals, started in steady state. Its
// marginal is Poisson. For 1 < Alpha < 2 it is long-range dependent with
// H = (3-Alpha)/2, and for Alpha > 2 it is short-range dependent.
type MSInfinity struct {
	Mean  float64 // the mean number of jobs
	Alpha float64 // the tail index of the service time, above 1
	R1    float64 // the autocorrelation at lag 1
}

// Autocorrelation returns 1 - k(α-1)/(mα) up to lag m and (m/k)^(α-1)/α beyond,
// with m such that lag 1 gives R1.
func (m MSInfinity) Autocorrelation(lag int) float64 {
	return m.service().correlation(math.Abs(float64(lag)))
}

// Generate returns the occupancy of n slots.
func (m MSInfinity) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// horizon is how many slots ahead departures are kept in a ring; later ones wait in a heap.
const horizon = 1 << 10

// Stream returns slot occupancies without end.
func (m MSInfinity) Stream(seed uint64) (Stream, error) {
	err := cmp.Or(between("the mean number of jobs", m.Mean, 0, 1e6), between("alpha", m.Alpha, 1.01, 100),
		between("the lag-1 autocorrelation", m.R1, 0, 1))
	if err != nil {
		return nil, err
	}
	g, service := newGenerator(seed), m.service()
	var soon [horizon]int32
	var later agenda
	jobs := newPoisson(m.Mean).draw(g)
	for range jobs {
		later.add(service.remaining(g.uniform()))
	}

	// Most jobs stay for the shortest possible time. They are a Poisson stream of
	// their own, so one draw a slot serves for them all.
	rate := m.Mean * (1 - m.R1)
	shortest := int(min(max(1, service.knee), horizon-1))
	weights := make([]float64, horizon-shortest)
	for i := range weights {
		weights[i] = service.survival(float64(shortest + i))
		if i > 0 {
			weights[i-1] -= weights[i]
		}
	}
	share := service.survival(float64(shortest))
	brief, lasting := newPoisson(rate*(1-share)), newPoisson(rate*share)
	lengths := newDiscrete(shortest+1, weights) // horizon stands for itself and all beyond

	now := 0
	return func() float64 {
		present := jobs
		now++
		jobs -= int(soon[now&(horizon-1)])
		soon[now&(horizon-1)] = 0
		for ; later.first() <= float64(now); jobs-- {
			later.take()
		}
		few, others := brief.draw(g), lasting.draw(g)
		jobs += few + others
		soon[(now+shortest)&(horizon-1)] += int32(few)
		for range others {
			if length := lengths.draw(g); length < horizon {
				soon[(now+length)&(horizon-1)]++
			} else {
				later.add(float64(now) + service.beyond(horizon-1, g.uniform()))
			}
		}
		return float64(present)
	}, nil
}

// sLaw is the discrete service time S. Its residual life R has P(R > k) = r(k),
// the autocorrelation, so P(S > k) = (r(k) - r(k+1)) / (1 - r(1)).
type sLaw struct{ alpha, knee, r1 float64 }

func (m MSInfinity) service() sLaw {
	if m.R1*m.Alpha >= 1 {
		return sLaw{m.Alpha, (m.Alpha - 1) / (m.Alpha * (1 - m.R1)), m.R1}
	}
	return sLaw{m.Alpha, math.Pow(m.Alpha*m.R1, 1/(m.Alpha-1)), m.R1}
}

func (s sLaw) correlation(k float64) float64 {
	switch {
	case k == 0:
		return 1
	case s.knee < 1: // written without the knee, which may underflow
		return s.r1 * math.Pow(k, 1-s.alpha)
	case k <= s.knee:
		return 1 - k*(1-s.r1)
	}
	return math.Pow(s.knee/k, s.alpha-1) / s.alpha
}

// survival returns P(S > k) for k ≥ 1.
func (s sLaw) survival(k float64) float64 {
	switch {
	case k+1 <= s.knee:
		return 1
	case k < s.knee:
		return (s.correlation(k) - s.correlation(k+1)) / (1 - s.r1)
	}
	return s.correlation(k) * -math.Expm1((1-s.alpha)*math.Log1p(1/k)) / (1 - s.r1)
}

// remaining returns the residual life whose survival probability is u.
func (s sLaw) remaining(u float64) float64 {
	switch {
	case u >= s.r1:
		return 1
	case s.knee < 1:
		return math.Ceil(math.Pow(s.r1/u, 1/(s.alpha-1)))
	case u > 1/s.alpha:
		return math.Ceil((1 - u) / (1 - s.r1))
	}
	return math.Ceil(s.knee * math.Pow(s.alpha*u, -1/(s.alpha-1)))
}

// beyond returns the service time, given that it exceeds k, whose conditional
// survival probability is u. P(S > j) is the integral from j to j+1 of a function
// that is constant up to the knee and falls as t^-α after it, so inverting that
// function leaves two candidates.
func (s sLaw) beyond(k, u float64) float64 {
	target := u * s.survival(k)
	anchor := max(1, s.knee)
	height := (s.alpha - 1) * s.correlation(anchor) / anchor / (1 - s.r1)
	j := math.Floor(anchor * math.Pow(height/target, 1/s.alpha))
	if s.survival(j) > target {
		j++
	}
	return max(j, k+1)
}
