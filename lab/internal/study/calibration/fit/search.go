package fit

import (
	"math"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
)

// A Knob is one tuned number.
type Knob struct {
	Name string
	// Scale multiplies it by about the factor.
	Scale func(c *recommend.Constants, factor float64)
	// Remove gives it the value at which it does nothing, or as little as it can.
	Remove func(c *recommend.Constants)
}

func number(name string, field func(*recommend.Constants) *float64, removed float64) Knob {
	scale := func(c *recommend.Constants, factor float64) {
		*field(c) = math.Round(*field(c)*factor*1000) / 1000
	}
	return Knob{name, scale, func(c *recommend.Constants) { *field(c) = removed }}
}

// count is a power of two, so it is halved or doubled.
func count(name string, field func(*recommend.Constants) *int, removed int) Knob {
	scale := func(c *recommend.Constants, factor float64) {
		*field(c) = int(math.Ldexp(float64(*field(c)), int(math.Copysign(1, factor-1))))
	}
	return Knob{name, scale, func(c *recommend.Constants) { *field(c) = removed }}
}

type constants = recommend.Constants

// Margins are the knobs that are cheap to try.
var Margins = []Knob{
	number("MeanErrors", func(c *constants) *float64 { return &c.MeanErrors }, 0),
	number("PeakErrors", func(c *constants) *float64 { return &c.PeakErrors }, 0),
	number("ReplayErrors", func(c *constants) *float64 { return &c.ReplayErrors }, 0),
	number("PhaseErrors", func(c *constants) *float64 { return &c.PhaseErrors }, 0),
	number("StepScale", func(c *constants) *float64 { return &c.StepScale }, 0),
	number("StepPower", func(c *constants) *float64 { return &c.StepPower }, 0),
	number("OverflowCost", func(c *constants) *float64 { return &c.OverflowCost }, 1),
	number("Hurst", func(c *constants) *float64 { return &c.Hurst }, 0),
}

// Sampling are the knobs for which every trace has to be measured again.
var Sampling = []Knob{
	count("Stretches", func(c *constants) *int { return &c.Stretches }, 16),
	count("Sections", func(c *constants) *int { return &c.Sections }, 1),
	number("NearTop", func(c *constants) *float64 { return &c.NearTop }, 1),
	number("PileShare", func(c *constants) *float64 { return &c.PileShare }, 0),
	number("PeriodicBelow", func(c *constants) *float64 { return &c.PeriodicBelow }, 1e-9),
}

// leastGain is the share of the cost that a turn must save. It is small, since the
// margins stand in for one another, and only many small turns follow such a valley.
const leastGain = 0.0002

// mostHurst is the longest memory among the models. A fit beyond it would make up
// for other margins, at a cost to buffers deeper than any fitted cell has.
const mostHurst = 0.9

// A Cost says how badly constants do.
type Cost func(constants) (float64, error)

// Search turns one knob at a time, by each step in turn, until no turn lowers the
// cost. It reports the start and every gain.
func Search(c constants, knobs []Knob, steps []float64, cost Cost, report func(constants, float64)) (constants, error) {
	best, err := cost(c)
	if err != nil {
		return c, err
	}
	report(c, best)
	turn := func(k Knob, factor float64) bool {
		tried := c
		k.Scale(&tried, factor)
		if err != nil || tried.Hurst > mostHurst || tried.NearTop >= 1 || tried.Sections < 1 || tried.Sections > tried.Stretches {
			return false
		}
		var now float64
		if now, err = cost(tried); err != nil || !(now < best*(1-leastGain)) {
			return false
		}
		c, best = tried, now
		report(c, best)
		return true
	}
	for _, step := range steps {
		for gained := true; gained; {
			gained = false
			for _, k := range knobs {
				gained = turn(k, step) || turn(k, 1/step) || gained
			}
		}
	}
	return c, err
}
