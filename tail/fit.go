package tail

import "math"

const (
	minBins = 4 // the fewest bins in a fit, if the sample has as many
	// minEvidence is the fewest independent values in a fit, if the sample has as many.
	minEvidence = 40
	// parameterCost and binReward, in units of deviance, rank fits that differ in
	// their parameters and in how far down they reach. A bin that a law explains
	// adds about 1 to the deviance.
	parameterCost = 6
	binReward     = 4
)

// A fit is a family's maximum-likelihood fit to the top bins.
type fit struct {
	family   family
	depth    int     // how many bins it covers
	lambda   float64 // α for a power law
	deviance float64 // twice the log-likelihood ratio against a perfect fit, plus the parameters' cost
}

// score is lower for the better of two fits, whatever their depths.
func (f fit) score() float64 { return f.deviance - binReward*float64(f.depth) }

// verdict is what follows if the fitted law is the true one.
func (f fit) verdict() Verdict {
	if f.family.verdict == Heavy && f.lambda > steepestHeavy {
		return Inconclusive
	}
	return f.family.verdict
}

// fitFamilies fits every family at every depth that has enough values.
func fitFamilies(bins []bin) []fit {
	var fits []fit
	evidence := 0.0
	for i, b := range bins {
		depth := i + 1
		evidence += b.weight
		if depth < len(bins) && (depth < minBins || evidence < minEvidence) {
			continue
		}
		w := newWindow(bins[:depth])
		for _, f := range families {
			if fitted := f.fit(bins[:depth], w); fitted.deviance < math.Inf(1) {
				fits = append(fits, fitted)
			}
		}
	}
	return fits
}

func (f family) fit(bins []bin, w window) fit {
	if f.shapes == nil {
		return f.fitScale(bins, w, 0)
	}
	from, to := f.shapes(w)
	best := minimize(from, to, func(t float64) float64 { return f.fitScale(bins, w, math.Exp(t)).deviance })
	fitted := f.fitScale(bins, w, math.Exp(best))
	fitted.deviance += parameterCost
	if f.name == LogNormal && !f.slows(w, math.Exp(best)) {
		fitted.deviance = math.Inf(1) // it is only imitating a Gaussian
	}
	return fitted
}

// slows reports whether the hazard rate falls across the window, as it does in
// any tail that is heavier than exponential.
func (f family) slows(w window, shape float64) bool {
	middle := (1 + w.top) / 2
	return 2*f.hazard(w, shape, middle) > f.hazard(w, shape, 1)+f.hazard(w, shape, w.top)
}

// fitScale finds λ for a given shape. With ρ a bin's hazard under the law over its
// observed hazard, the deviance is 2 Σ weight·(ρ - 1 - ln ρ).
func (f family) fitScale(bins []bin, w window, shape float64) fit {
	threshold := bins[len(bins)-1].low
	var weights, ratios, logRatios float64
	var edge, atEdge float64
	for _, b := range bins {
		upper := atEdge
		if b.high != edge {
			upper = f.hazard(w, shape, b.high/threshold)
		}
		edge, atEdge = b.low, f.hazard(w, shape, b.low/threshold)
		ratio := (upper - atEdge) / b.hazard
		weights += b.weight
		ratios += b.weight * ratio
		logRatios += b.weight * math.Log(ratio)
	}
	lambda := weights / ratios
	if f.verdict == Heavy && f.shapes != nil {
		lambda = min(lambda, steepestHeavy)
	}
	deviance := 2 * (lambda*ratios - weights - weights*math.Log(lambda) - logRatios)
	if deviance-deviance != 0 { // overflow: the law is hopeless here
		deviance = math.Inf(1)
	}
	return fit{f, len(bins), lambda, deviance}
}

// minimize is golden-section search, to a thousandth.
func minimize(from, to float64, f func(float64) float64) float64 {
	const step = 2 - math.Phi
	best := from + step*(to-from)
	least := f(best)
	for math.Abs(to-from) > 1e-3 && math.Abs(to-from) < math.Inf(1) {
		trial := best + step*(to-best)
		if value := f(trial); value < least {
			from, best, least = best, trial, value
		} else {
			from, to = trial, from
		}
	}
	return best
}
