package tail

import (
	"math"
	"slices"
)

// A bin is a stretch of the tail. Laws are fitted to bins rather than to values,
// which treats ties and a ceiling exactly and costs the same for any sample.
type bin struct {
	low, high float64
	rank      int     // how many values are above low
	share     float64 // those values as a share of the positive ones
	hazard    float64 // ln(values above low / values above high)
	weight    float64 // 1 / the relative variance of hazard: about the independent values in the bin
}

// cutBins cuts the upper half of the sample, or most of a small one, at ranks that
// grow geometrically. The capped values count only as lying above every bin.
func (a *analysis) cutBins() {
	s, capped := a.sample, a.capped
	free := s.positive - capped
	depth := max(free/2, min(free*9/10, 200))
	first := max(1, capped)
	factor := min(math.Sqrt2, math.Pow(1+float64(depth)/float64(first), 1.0/12))
	rungs := s.ladder(first, capped+depth, factor)
	if n := len(rungs); n > 2*minBins && float64(s.levels[rungs[n-1]].rank) < math.Sqrt(factor)*float64(s.levels[rungs[n-2]].rank) {
		rungs = slices.Delete(rungs, n-2, n-1) // the last bin would be a sliver
	}
	// A coarse lattice has few levels in its upper half, so go further down.
	for last := rungs[len(rungs)-1]; len(rungs) <= minBins && last+1 < len(s.levels); last++ {
		rungs = append(rungs, last+1)
	}
	a.binClustering = s.clustering(capped + max(free/40, min(depth, 100)))
	for j, i := range rungs[1:] {
		b := bin{low: s.edge(i), high: s.edge(rungs[j]), rank: s.levels[i].rank}
		if !(b.low > 0 && math.Log(b.high) > math.Log(b.low)+1e-13) {
			continue // too narrow for floating point
		}
		entering, passing := float64(b.rank), float64(s.levels[rungs[j]].rank)
		b.share, b.hazard = entering/float64(s.positive+1), math.Log(entering/passing)
		b.weight = b.hazard * b.hazard * entering * passing / (entering - passing) / a.binClustering
		a.bins = append(a.bins, b)
	}
	a.roughness = roughness(a.bins)
	for i, b := range a.bins {
		a.bins[i].weight = 1 / (1/b.weight + a.roughness)
	}
}

// roughness returns the relative variance of the hazard rate from bin to bin that
// sampling does not explain. Sums of a few packet sizes make a staircase that no
// smooth law fits, and its steps must not count as evidence against one.
func roughness(bins []bin) float64 {
	const allowance = 4 // squared standard errors
	rate := func(b bin) float64 { return math.Log(b.hazard / (math.Log(b.high) - math.Log(b.low))) }
	var excess []float64
	for i := 2; i < len(bins); i++ {
		a, b, c := bins[i-2], bins[i-1], bins[i]
		bend := rate(a) - 2*rate(b) + rate(c)
		excess = append(excess, (bend*bend-allowance*(1/a.weight+4/b.weight+1/c.weight))/6)
	}
	// A change of law at one point bends two or three bins; a staircase bends more.
	const spared = 3
	if len(excess) <= spared {
		return 0
	}
	slices.Sort(excess)
	return max(0, excess[len(excess)-1-spared])
}
