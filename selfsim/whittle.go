package selfsim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

// The range searched for H, and how closely.
const (
	lowestH, highestH = 0.01, 0.999
	toleranceH        = 1e-4
)

// A WhittleFit is the model spectrum most likely to have given the periodogram.
type WhittleFit struct {
	Model    Model
	Level    int      // the slots in each block fitted; 1 for the series itself
	H        Interval // within (0, 1); it holds only if the model fits
	StdErr   float64
	Fits     bool // false if a warning says that the model does not fit
	Warnings []warning.Warning

	scale float64
}

// Spectrum returns the fitted power at a frequency in cycles per block, on the
// scale of [Band].
func (w *WhittleFit) Spectrum(frequency float64) float64 {
	s := w.Model.shapeAt(frequency)
	return w.scale * s.density(w.H.Value)
}

// Whittle estimates H by approximate maximum likelihood (Beran 1994, chapter 6).
func Whittle(x []float64, model Model, confidence float64) (*WhittleFit, error) {
	if model != FGN && model != FARIMA {
		return nil, fmt.Errorf("unknown model %v; use FGN or FARIMA", model)
	}
	s, err := newVaryingSample(x, minSpectrumLength)
	if err = errors.Join(err, checkConfidence(confidence)); err != nil {
		return nil, err
	}
	return fitWhittle(s.periodogram(), square(s.stdDev), model, confidence)
}

// AggregatedWhittle fits FGN to the series and to the means of blocks of 2, 4,
// 8... slots, while 128 blocks remain. Under long memory the estimates level
// off above 1/2; under short memory they fall to 1/2. Levels with more than
// 2^17 blocks, other than the first, are left out.
func AggregatedWhittle(x []float64, confidence float64) ([]WhittleFit, error) {
	s, err := newVaryingSample(x, minSpectrumLength)
	if err = errors.Join(err, checkConfidence(confidence)); err != nil {
		return nil, err
	}
	first, err := fitWhittle(s.periodogram(), square(s.stdDev), FGN, confidence)
	if err != nil {
		return nil, err
	}
	return append([]WhittleFit{*first}, s.coarseWhittle(confidence)...), nil
}

// coarseWhittle returns the fits of AggregatedWhittle above level 1.
func (s sample) coarseWhittle(confidence float64) []WhittleFit {
	const fewest, most = 128, 1 << 17
	level := 2
	for len(s.x)/level > most {
		level *= 2
	}
	var fits []WhittleFit
	for means := s.blocks(0, level, len(s.x)/level); len(means) >= fewest; means = aggregate(means, 2) {
		fit, err := fitWhittle(sample{x: means}.periodogram(), square(s.stdDev), FGN, confidence)
		if err == nil { // blocks of whole periods are constant, and have no H
			fit.Level = level
			fits = append(fits, *fit)
		}
		level *= 2
	}
	return fits
}

// fitWhittle fits the periodogram of a series of the given variance.
func fitWhittle(bands []Band, variance float64, model Model, confidence float64) (*WhittleFit, error) {
	if !slices.ContainsFunc(bands, func(b Band) bool { return b.Power > negligible*variance }) {
		return nil, errors.New("the series only alternates between two values, so it has no spectrum to fit")
	}
	l := newLikelihood(bands, model)
	h := l.maximise()
	fit := &WhittleFit{Model: model, Level: 1, StdErr: l.stdErr(h)}
	_, fit.scale = l.profile(h)
	fit.H = hurstInterval(h, normalQuantile(confidence)*fit.StdErr)
	fit.Warnings = fit.misfit(bands)
	fit.Fits = len(fit.Warnings) == 0
	return fit, nil
}

// A likelihood is Whittle's, with the spectrum taken as flat across each band.
type likelihood struct {
	bands  []Band
	shapes []shape
	count  float64
}

func newLikelihood(bands []Band, model Model) likelihood {
	l := likelihood{bands: bands, shapes: make([]shape, len(bands))}
	for i, b := range bands {
		l.shapes[i] = model.shapeAt(b.Frequency)
		l.count += b.Count
	}
	return l
}

// profile returns the negative log-likelihood per ordinate at the best scale,
// ln mean(I/f) + mean(ln f), and that scale. For FARIMA ln f integrates to zero.
func (l likelihood) profile(h float64) (cost, scale float64) {
	var ratios, logs float64
	for i, b := range l.bands {
		f := l.shapes[i].density(h)
		ratios += b.Count * b.Power / f
		if l.shapes[i].model == FGN {
			logs += b.Count * math.Log(f)
		}
	}
	scale = ratios / l.count
	return math.Log(scale) + logs/l.count, scale
}

func (l likelihood) maximise() float64 {
	return minimise(lowestH, highestH, toleranceH, func(h float64) float64 {
		cost, _ := l.profile(h)
		return cost
	})
}

// stdErr inverts the Fisher information, the sum over ordinates of the squared
// deviation of ∂ ln f/∂H from its mean.
func (l likelihood) stdErr(h float64) float64 {
	var sum, squares float64
	for i, b := range l.bands {
		score := math.Log(l.shapes[i].density(h+toleranceH)/l.shapes[i].density(h)) / toleranceH
		sum += b.Count * score
		squares += b.Count * score * score
	}
	return 1 / math.Sqrt(squares-sum*sum/l.count)
}

// minimise finds the minimum of a unimodal function by golden section.
func minimise(low, high, tolerance float64, f func(float64) float64) float64 {
	a, b := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	fa, fb := f(a), f(b)
	for high-low > 2*tolerance {
		if fa <= fb {
			high, b, fb = b, a, fa
			a = high - (high-low)/math.Phi
			fa = f(a)
		} else {
			low, a, fa = a, b, fb
			b = low + (high-low)/math.Phi
			fb = f(b)
		}
	}
	return (low + high) / 2
}

// misfit warns if H is at an end of its range, or if the power in some octave
// is both certainly and materially off the fitted spectrum. On a long series
// significance alone would reject every model.
func (w *WhittleFit) misfit(bands []Band) []warning.Warning {
	const material, sigmas = 1.25, 3.5
	say := func(format string, args ...any) []warning.Warning {
		return []warning.Warning{warning.New(warning.ModelMisfit,
			"The %v model does not fit: %s. Do not rely on its Whittle estimate of H.", w.Model, fmt.Sprintf(format, args...))}
	}
	switch {
	case w.H.Value > highestH-2*toleranceH:
		return say("the fit runs into H = 1, as it does when neighbouring slots are much alike or the level drifts")
	case w.H.Value < lowestH+2*toleranceH:
		return say("the fit runs into H = 0, as it does on periodic or paced traffic")
	}
	ratios := slices.Clone(bands)
	for i := range ratios {
		ratios[i].Power /= w.Spectrum(ratios[i].Frequency)
	}
	var worst Band
	worstScore := sigmas
	for _, octave := range widen(ratios, 1) {
		// The root deviance of a mean of exponentials is close to normal.
		beyond := max(octave.Power/material, 1) * min(octave.Power*material, 1)
		if score := math.Sqrt(2 * octave.Count * (beyond - 1 - math.Log(beyond))); score > worstScore {
			worst, worstScore = octave, score
		}
	}
	if worst.Count == 0 {
		return nil
	}
	return say("swings about %s slots long have %s times the power it predicts",
		units.Number(1/worst.Frequency, 2), units.Number(worst.Power, 2))
}
