package selfsim

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/trafficstat/trafficstat/warning"
)

const (
	defaultBatches = 30
	fewestCycles   = 10
)

// A Mean is a classical interval for the mean, which treats batches or cycles
// as independent. Under long memory it is far too narrow.
type Mean struct {
	Interval
	Count    int // batches or cycles
	Warnings []warning.Warning
}

// BatchMeans returns the Student interval from the means of equal batches
// (Dyudenko et al., equation 6), about the mean of all of x. Zero batches
// means 30, or one a value if there are fewer.
func BatchMeans(x []float64, batches int, confidence float64) (*Mean, error) {
	if batches == 0 {
		batches = max(2, min(defaultBatches, len(x)))
	}
	if batches < 2 {
		return nil, fmt.Errorf("an interval needs at least 2 batches, not %d", batches)
	}
	s, err := newSample(x, batches)
	if err = errors.Join(err, checkConfidence(confidence)); err != nil {
		return nil, err
	}
	size := len(x) / batches
	means := s.blocks(0, size, batches)
	k := float64(batches)
	halfWidth := studentQuantile(confidence, k-1) * stat.StdDev(means, nil) / math.Sqrt(k)
	m := &Mean{Count: batches, Interval: around(s.mean, halfWidth)}
	// Batches a quarter the size show correlation that 30 are too few to reveal.
	if quarter := max(1, size/4); correlated(s.blocks(0, quarter, len(x)/quarter)) {
		m.Warnings = append(m.Warnings, narrowWarning("batches", "batch-means"))
	}
	return m, nil
}

// Regenerative returns the interval of Dyudenko et al., equation 11, over the
// cycles that begin at each idle (zero) slot. Slots before the first idle slot
// and from the last one on belong to no whole cycle and are left out.
func Regenerative(x []float64, confidence float64) (*Mean, error) {
	if _, err := newSample(x, fewestCycles); err != nil {
		return nil, err
	}
	m, err := regenerativeMean(confidence, func(yield func(volume, length float64)) {
		start, volume := -1, 0.0
		for i, v := range x {
			if v == 0 {
				if start >= 0 {
					yield(volume, float64(i-start))
				}
				start, volume = i, 0
			}
			volume += v
		}
	})
	if errors.Is(err, ErrTooShort) {
		err = fmt.Errorf("%w; cycles begin at idle slots, so use shorter slots or a longer trace", err)
	}
	return m, err
}

// RegenerativeCycles is Regenerative for cycles found some other way, given by
// the sum of the values in each and its length.
func RegenerativeCycles(volumes, lengths []float64, confidence float64) (*Mean, error) {
	if len(volumes) != len(lengths) {
		return nil, fmt.Errorf("%d volumes and %d lengths; each cycle needs one of each", len(volumes), len(lengths))
	}
	for i, length := range lengths {
		if err := errors.Join(checkValue(i, volumes[i]), checkValue(i, length)); err != nil {
			return nil, err
		}
		if length <= 0 {
			return nil, fmt.Errorf("cycle %d has length %v; lengths must be positive", i+1, length)
		}
	}
	return regenerativeMean(confidence, func(yield func(volume, length float64)) {
		for i, volume := range volumes {
			yield(volume, lengths[i])
		}
	})
}

// regenerativeMean walks the cycles twice, so that none need be stored.
func regenerativeMean(confidence float64, cycles func(yield func(volume, length float64))) (*Mean, error) {
	if err := checkConfidence(confidence); err != nil {
		return nil, err
	}
	var count int
	var totalVolume, totalLength float64
	cycles(func(volume, length float64) {
		count, totalVolume, totalLength = count+1, totalVolume+volume, totalLength+length
	})
	if count < fewestCycles {
		return nil, fmt.Errorf("%w: %d regeneration cycles, where at least %d are needed", ErrTooShort, count, fewestCycles)
	}
	mean := totalVolume / totalLength
	groups := make([]float64, min(count, 128)) // sums of consecutive residuals
	var squares, largest float64
	var i int64
	cycles(func(volume, length float64) {
		residual := volume - mean*length
		squares += residual * residual
		if residual*residual > largest {
			largest = residual * residual
		}
		groups[i*int64(len(groups))/int64(count)] += residual
		i++
	})
	k := float64(count)
	halfWidth := studentQuantile(confidence, k-1) * math.Sqrt(squares*k/(k-1)) / totalLength
	m := &Mean{Count: count, Interval: around(mean, halfWidth)}
	// Independent residuals keep their sum of squares when grouped.
	switch {
	case floats.Dot(groups, groups) > 1.5*squares || correlated(groups):
		m.Warnings = append(m.Warnings, narrowWarning("regeneration cycles", "regenerative"))
	case largest > squares/4 && count >= 100:
		m.Warnings = append(m.Warnings, warning.New(warning.NarrowInterval,
			"One cycle carries %.0f%% of the variance, so the regenerative interval for the mean may be too narrow. Use the LRD interval.", 100*largest/squares))
	}
	return m, nil
}

// correlated tests the lag-1 autocorrelation at the one-sided 1% level.
func correlated(x []float64) bool {
	mean := stat.Mean(x, nil)
	products, squares := 0.0, square(x[0]-mean)
	for i := 1; i < len(x); i++ {
		products += (x[i] - mean) * (x[i-1] - mean)
		squares += square(x[i] - mean)
	}
	return products > 2.33*squares/math.Sqrt(float64(len(x)))
}

func narrowWarning(parts, method string) warning.Warning {
	return warning.New(warning.NarrowInterval,
		"The %s are correlated, so the %s interval for the mean is too narrow. Use the LRD interval.", parts, method)
}
