package fit

import (
	"math"

	"github.com/trafficstat/trafficstat/lab/internal/study/calibration"
)

func costOf(cell calibration.Cell) float64 {
	return coverageWeight*coverageCost(cell) + excessCost(cell)
}

// coverageWeight puts coverage first: a cell at 85% costs as much as three that are too wide.
const coverageWeight = 2.3

// coverageCost rises as the coverage falls under 96%, and with how far short the
// low runs fall. Each step is smoothed, so that a search feels small changes.
func coverageCost(cell calibration.Cell) float64 {
	median, low := math.Log(cell.Recommended.Quantile(0.5)), math.Log(cell.Recommended.Quantile(0.11))
	blur := 0.003 + 0.06*min(max(cell.IdealExcess(), median-low), 0.6)
	var coverage float64
	for _, ratio := range cell.Recommended {
		coverage += 1 / (1 + math.Exp(-(math.Log(ratio)+0.002)/blur)) / float64(len(cell.Recommended))
	}
	missing, depth := max(0, 0.96-coverage), max(0, -low)
	return 6*missing/(missing+0.4) + 2*depth/(depth+0.3)
}

// excessCost is about 1 for missing the goal, and grows with the excess itself.
func excessCost(cell calibration.Cell) float64 {
	median := math.Log(cell.Recommended.Quantile(0.5))
	over := (median - math.Log1p(cell.AllowedExcess())) / 0.04
	return (1+over/math.Hypot(1, over))/2 + 1.2*max(0, median)
}
