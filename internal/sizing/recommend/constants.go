package recommend

import (
	"gonum.org/v1/gonum/stat/distuv"
)

// Constants are the method's tuned numbers. The program in lab/margin fits
// them, and docs/methods/recommendation.md says where each one enters.
type Constants struct {
	Sampling

	// The margins for chance, at 95% confidence.
	MeanErrors  float64 // for the mean, in standard deviations of the stretches' means
	PeakErrors  float64 // for the large peaks and for replay, in wanders
	PhaseErrors float64 // for periodic sources that line up otherwise, in standard deviations of a window
	Caution     float64 // the logarithm of the factor by which the target is tightened

	// How peaks grow as they get rarer.
	StepScale float64 // the step, over the large peak, of normal traffic with a wander of 1
	StepPower float64 // the power of wander and skew by which the step grows
	Curve     float64 // how much each step exceeds the last, per unit of skew and spread

	Hurst        float64 // of the traffic over windows wider than a section
	PairSize     float64 // of bounded bursts that coincide, in single bursts
	OverflowCost float64 // the volume that counts as one slot of overflow, in slots of a large peak
}

// Sampling holds the constants that decide what is measured on a trace.
type Sampling struct {
	Stretches     int     // each gives one peak
	Sections      int     // they show how the peaks wander; also the number of peaks that must agree on a limit
	NearTop       float64 // a window is at a limit from this share of the large peak
	PileShare     float64 // the least share of the variance that windows at a limit account for
	PeriodicBelow float64 // periodic traffic's widest windows have under this share of the variance that is due
}

// Fitted returns the constants that the product uses.
func Fitted() Constants {
	return Constants{
		Sampling:   Sampling{Stretches: 128, Sections: 16, NearTop: 0.75, PileShare: 0.5, PeriodicBelow: 0.5},
		MeanErrors: 1.39, PeakErrors: 2.1, PhaseErrors: 1.43, Caution: 0.92,
		StepScale: 0.316, StepPower: 0.348, Curve: 0.182,
		Hurst: 0.9, PairSize: 1.76, OverflowCost: 0.21,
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
	c.MeanErrors *= scale
	c.PeakErrors *= scale
	c.PhaseErrors *= scale
	c.Caution *= scale
	return &margins{Constants: c, score: scale * at95}
}
