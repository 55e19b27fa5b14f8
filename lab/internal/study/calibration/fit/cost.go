package fit

import (
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/lab/internal/study/calibration"
	"gonum.org/v1/gonum/stat"
)

// coverageWeight puts coverage first: a cell under 90% costs as much as so many
// that are too wide, and one under 80% twice that. More covers more cells, but widens
// the margin on real traces beyond what the test of their halves allows.
const coverageWeight = 2.25

// costOf counts the goals that a cell misses, and adds how far it misses them and
// its excess. Each goal is a smooth step, so that a search feels small changes.
func costOf(cell calibration.Cell) float64 {
	logs := make([]float64, len(cell.Recommended))
	for i, ratio := range cell.Recommended {
		logs[i] = math.Log(ratio)
	}
	slices.Sort(logs)
	between := func(from, to float64) float64 {
		return stat.Mean(logs[int(from*float64(len(logs))):int(to*float64(len(logs)))+1], nil)
	}
	// The low runs are taken a little below each goal, to leave room for other seeds.
	for90, for80, median := between(0.05, 0.1), between(0.15, 0.2), between(0.4, 0.6)
	allowed := math.Log1p(cell.AllowedExcess())

	const blurShare, depthUnit = 0.1, 0.1
	blur := blurShare * min(0.3, (median-for90)/2+allowed/4)
	coverage := smoothStep(-for90/blur) + smoothStep(-for80/blur) + math.Log1p(max(0, -for90)/depthUnit)
	over := median/allowed - 1
	excess := smoothStep(over/blurShare) + math.Log1p(max(0, over))/2 + 0.7*median
	return coverageWeight*coverage + excess
}

func smoothStep(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
