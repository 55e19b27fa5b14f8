package recommend

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Constants are the method's tuned numbers. The program in lab/margin fits
// them, and docs/methods/recommendation.md says where each one enters.
type Constants struct {
	Sampling

	// The margins for chance, at 95% confidence.
	MeanErrors   float64 // for the mean, in standard deviations of the sections' means
	PeakErrors   float64 // for the large peaks, in wanders
	ReplayErrors float64 // for the busiest quarter's replay, in wanders
	PhaseErrors  float64 // for periodic sources that line up otherwise, in large peaks times the share of time in bursts

	// How peaks grow as they get rarer.
	StepScale float64 // the step, over the large peak, where one meeting of bursts was due
	StepPower float64 // the power of the meetings by which the step falls

	Hurst        float64 // of the traffic over windows wider than a section
	OverflowCost float64 // the volume that counts as one slot of overflow, in slots of a large peak
}

// Sampling holds the constants that decide what is measured on a trace.
type Sampling struct {
	Stretches     int     // each gives one peak
	Sections      int     // they show how the peaks wander; also the number of peaks that must agree on a limit
	NearTop       float64 // a window is at a limit from this share of the large peak, and in a burst from half of it
	PileShare     float64 // the least share of the variance that windows at a limit account for
	PeriodicBelow float64 // periodic traffic's widest windows have under this share of the variance that is due
}

// few is the root of Sections: the number of large peaks, and of the parts that are replayed on their own.
func (c Sampling) few() float64 { return math.Sqrt(float64(c.Sections)) }

// burstLevel is the share of the large peak above which a window is in a burst: two would be near the top.
func (c Sampling) burstLevel() float64 { return c.NearTop / 2 }

// Fitted returns the constants that the product uses.
func Fitted() Constants {
	return Constants{
		Sampling:   Sampling{Stretches: 128, Sections: 16, NearTop: 0.75, PileShare: 0.5, PeriodicBelow: 0.5},
		MeanErrors: 1.749, PeakErrors: 5.062, ReplayErrors: 0.44, PhaseErrors: 5.235,
		StepScale: 0.251, StepPower: 0.184,
		Hurst: 0.9, OverflowCost: 0.23,
	}
}

// usualConfidence is the default, and the one that the constants are fitted at.
const usualConfidence = 0.95

// margins are the constants at a confidence.
type margins struct {
	Constants
	score float64 // the standard errors that the confidence asks for
}

// marginsAt scales the margins for chance with the confidence's normal score.
// Below 95% they fall only halfway: most traces understate their need, so even
// an even chance takes a margin.
func marginsAt(confidence float64, c Constants) *margins {
	at95 := distuv.UnitNormal.Quantile(usualConfidence)
	scale := distuv.UnitNormal.Quantile(confidence) / at95
	scale = max(0, scale, (1+scale)/2)
	for _, margin := range []*float64{&c.MeanErrors, &c.PeakErrors, &c.ReplayErrors, &c.PhaseErrors} {
		*margin *= scale
	}
	return &margins{Constants: c, score: scale * at95}
}
