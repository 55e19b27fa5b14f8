// Package hurst measures the Hurst estimators, the verdict on long memory and
// the stationarity checks on series whose truth is known.
package hurst

import (
	"errors"
	"fmt"
	"math"

	"github.com/trafficstat/trafficstat/internal/parallel"
	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/lab/internal/study"
	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/synth"
)

// Run returns the study's sections of the validation page.
func Run(config study.Config) (string, error) {
	estimators, err := accuracySection(config)
	if err != nil {
		return "", err
	}
	verdicts, err := verdictSection(config)
	return estimators + "\n" + verdicts, err
}

// A samplerModel makes repeated draws of one length cheaply.
type samplerModel interface {
	Sampler(n int) (*synth.Sampler, error)
}

// repeat applies measure to runs draws of n values from a model.
func repeat[T any](model synth.Model, n, runs int, measure func(x []float64, run int) (T, error)) ([]T, error) {
	var sampler *synth.Sampler
	if m, ok := model.(samplerModel); ok {
		var err error
		if sampler, err = m.Sampler(n); err != nil {
			return nil, err
		}
	}
	draw := func(seed uint64) ([]float64, error) {
		if sampler != nil {
			return sampler.Draw(seed), nil
		}
		return model.Generate(n, seed)
	}
	return parallel.Try(runs, func(run int) (result T, err error) {
		x, err := draw(uint64(run + 1))
		if err != nil {
			return result, err
		}
		return measure(x, run)
	})
}

func percent(count, runs int) string {
	return fmt.Sprintf("%.0f%%", 100*float64(count)/float64(runs))
}

const accuracyText = `## Hurst estimators

Exact FGN, %s runs a row. Coverage is that of the 95%% interval; misfit is how often Whittle wrongly warns that FGN does
not fit. The targets for Whittle's RMSE are 0.016 at 1,600 points and 0.008 at 6,400.

%s
The Cramér-Rao column is the least error that an unbiased estimator can have. It rises with H and passes both targets
near H = 0.6, so above that Whittle misses them by a few percent. The wavelet estimate leaves out the finest
octaves, which costs precision here and avoids bias on traffic that is not FGN.
`

// accuracy is how the estimators did on FGN of one H and length.
type accuracy struct {
	whittle, wavelet, varianceTime      float64 // RMSE
	bound                               float64 // the mean standard error of Whittle
	whittleCovers, waveletCovers, wrong int
}

func accuracySection(config study.Config) (string, error) {
	runs := 2000
	if config.Quick {
		runs = 10
	}
	var rows [][]string
	for _, n := range []int{1600, 6400} {
		for _, h := range []float64{0.5, 0.6, 0.7, 0.8, 0.9} {
			a, err := measureAccuracy(h, n, runs)
			if err != nil {
				return "", err
			}
			rows = append(rows, []string{
				units.Count(n), fmt.Sprint(h), fmt.Sprintf("%.4f", a.whittle), fmt.Sprintf("%.4f", a.bound), percent(a.whittleCovers, runs), percent(a.wrong, runs),
				fmt.Sprintf("%.3f", a.wavelet), percent(a.waveletCovers, runs), fmt.Sprintf("%.3f", a.varianceTime),
			})
		}
	}
	header := []string{"Points", "H", "Whittle RMSE", "Cramér-Rao", "Coverage", "Misfit", "Wavelet RMSE", "Coverage", "Variance-time RMSE"}
	return fmt.Sprintf(accuracyText, units.Count(runs), study.Table(header, rows)), nil
}

func measureAccuracy(h float64, n, runs int) (accuracy, error) {
	type fits struct {
		whittle      *selfsim.WhittleFit
		wavelet      *selfsim.WaveletFit
		varianceTime *selfsim.VarianceTimeFit
	}
	results, err := repeat(synth.FGN{H: h}, n, runs, func(x []float64, _ int) (fits, error) {
		whittle, err1 := selfsim.Whittle(x, selfsim.FGN, 0.95)
		wavelet, err2 := selfsim.Wavelet(x, 0.95)
		varianceTime, err3 := selfsim.VarianceTime(x)
		return fits{whittle, wavelet, varianceTime}, errors.Join(err1, err2, err3)
	})
	var a accuracy
	if err != nil {
		return a, err
	}
	root := math.Sqrt(float64(runs))
	for _, f := range results {
		a.whittle = math.Hypot(a.whittle, (f.whittle.H.Value-h)/root)
		a.wavelet = math.Hypot(a.wavelet, (f.wavelet.H.Value-h)/root)
		a.varianceTime = math.Hypot(a.varianceTime, (f.varianceTime.H-h)/root)
		a.bound += f.whittle.StdErr / float64(runs)
		if f.whittle.H.Low <= h && h <= f.whittle.H.High {
			a.whittleCovers++
		}
		if f.wavelet.H.Low <= h && h <= f.wavelet.H.High {
			a.waveletCovers++
		}
		if !f.whittle.Fits {
			a.wrong++
		}
	}
	return a, nil
}
