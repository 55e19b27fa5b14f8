package selfsim

import (
	"errors"

	"github.com/trafficstat/trafficstat/warning"
)

// An Outcome is an estimator's fit, or else the reason that there is none.
type Outcome[T any] struct {
	Fit *T
	Err error
}

// An Analysis holds everything the package can say about a series' dependence.
type Analysis struct {
	Verdict Verdict
	Reason  string // a clause that supports the verdict and explains estimates that disagree

	VarianceTime  Outcome[VarianceTimeFit]
	Whittle       Outcome[WhittleFit] // FGN
	WhittleFARIMA Outcome[WhittleFit]
	Wavelet       Outcome[WaveletFit]
	Aggregated    []WhittleFit // as from AggregatedWhittle

	Changes []Change // as from Stationarity

	Periodogram     []Band    // in bands about 15% wide; WhittleFit.Spectrum gives the fitted curve
	Autocorrelation []float64 // from lag 0 to 1,000 or a quarter of the series

	// Warnings has one Nonstationary warning for all the changes, then the
	// warnings of VarianceTime, Whittle and Wavelet or why they are missing.
	Warnings []warning.Warning
}

// Analyze runs every estimator and reaches a verdict. It fails only if no
// estimator can run: x is constant, too short, or not finite.
func Analyze(x []float64, confidence float64) (*Analysis, error) {
	s, err := newVaryingSample(x, minVarianceTimeLength)
	if err = errors.Join(err, checkConfidence(confidence)); err != nil {
		return nil, err
	}
	a := &Analysis{Changes: s.changes(), Autocorrelation: s.autocorrelation(min(1000, len(x)/4))}
	a.VarianceTime.Fit, a.VarianceTime.Err = s.varianceTime(defaultBlockSizes(len(x)))
	a.Wavelet.Fit, a.Wavelet.Err = s.wavelet(confidence)
	a.fitSpectrum(s, confidence)
	a.decide(s)
	a.gatherWarnings()
	return a, nil
}

func (a *Analysis) fitSpectrum(s sample, confidence float64) {
	if len(s.x) < minSpectrumLength {
		a.Whittle.Err = tooShort(len(s.x), minSpectrumLength)
		a.WhittleFARIMA.Err = a.Whittle.Err
		return
	}
	bands := s.periodogram()
	a.Periodogram = widen(bands, plotBand)
	a.Whittle.Fit, a.Whittle.Err = fitWhittle(bands, square(s.stdDev), FGN, confidence)
	a.WhittleFARIMA.Fit, a.WhittleFARIMA.Err = fitWhittle(bands, square(s.stdDev), FARIMA, confidence)
	if a.Whittle.Err == nil {
		a.Aggregated = append([]WhittleFit{*a.Whittle.Fit}, s.coarseWhittle(confidence)...)
	}
}

func (a *Analysis) gatherWarnings() {
	a.Warnings = changeWarnings(a.Changes)
	a.Warnings = append(a.Warnings, a.VarianceTime.warnings("variance-time", func(f *VarianceTimeFit) []warning.Warning { return f.Warnings })...)
	a.Warnings = append(a.Warnings, a.Whittle.warnings("Whittle", func(f *WhittleFit) []warning.Warning { return f.Warnings })...)
	a.Warnings = append(a.Warnings, a.Wavelet.warnings("wavelet", func(f *WaveletFit) []warning.Warning { return f.Warnings })...)
}

func (o Outcome[T]) warnings(method string, of func(*T) []warning.Warning) []warning.Warning {
	if o.Err != nil {
		return []warning.Warning{warning.New(warning.NotEstimated, "No %s estimate of H: %v.", method, o.Err)}
	}
	return of(o.Fit)
}
