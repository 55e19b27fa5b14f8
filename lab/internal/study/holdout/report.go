package holdout

import (
	"fmt"
	"slices"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/lab/internal/study"
)

const heading = "## Real traces: size on one half, replay the other\n\n"

// Run returns the study's section of the validation page. It is quick at full size.
func Run(config study.Config) (string, error) {
	if config.Corpus == "" {
		return heading + "Left out: it needs the reference data.\n", nil
	}
	trials, err := runTrials(config.Corpus)
	if err != nil {
		return "", err
	}
	slotTrials, err := runSlotTrials(config.Corpus)
	if err != nil {
		return "", err
	}
	return render(trials) + renderSlots(slotTrials), nil
}

// A tally counts trials. Each miss counts under the first warning that it had.
type tally struct{ misses, replayMisses, onHalf, onWhole, extrapolated, silent int }

func count(trials []trial) tally {
	var c tally
	for _, t := range trials {
		if t.Replay < t.need {
			c.replayMisses++
		}
		if !t.missed() {
			continue
		}
		c.misses++
		switch {
		case t.halfChanges:
			c.onHalf++
		case t.wholeChanges:
			c.onWhole++
		case t.Extrapolated:
			c.extrapolated++
		default:
			c.silent++
		}
	}
	return c
}

// medianRate is that of the recommendation over the other half's need.
func medianRate(trials []trial) float64 {
	ratios := make([]float64, len(trials))
	for i, t := range trials {
		ratios[i] = t.Rate / t.need
	}
	slices.Sort(ratios)
	return (ratios[(len(ratios)-1)/2] + ratios[len(ratios)/2]) / 2
}

func render(trials []trial) string {
	var rows [][]string
	for _, t := range trials {
		loss := units.Ratio(t.loss)
		if t.missed() {
			loss = "**" + loss + ", missed**"
		}
		buffer := "none"
		if t.buffer > 0 {
			buffer = units.Duration(t.buffer)
		}
		rows = append(rows, []string{t.name, [2]string{"first", "second"}[t.half], buffer, units.Ratio(t.ratio),
			fmt.Sprintf("%.2f", t.Replay/t.need), fmt.Sprintf("%.2f", t.Rate/t.need), loss,
			yes(t.halfChanges), yes(t.wholeChanges), yes(t.Extrapolated)})
	}
	c := count(trials)
	return heading + fmt.Sprintf(`Each row sizes a link on one half of a trace (loss criterion, 95%% confidence, slotted queue) and replays the other half on it.
The replay and recommended rates are given as multiples of what the other half needs. The constants were not fitted to these traces,
but the method's form, and the fit's weight of coverage against excess, were chosen with them in view.

The recommendation holds in %d of %d rows, at a median of %.3g times the need; the sizing half's own replay rate holds in %d.
Of the %d misses, %d carried a nonstationary warning on the sizing half, %d more carry one on the whole trace, %d more were marked as extrapolated, and %d had no warning.
A half cannot warn of a change that happens only in the other half, so capture the busiest time.

`, len(trials)-c.misses, len(trials), medianRate(trials), len(trials)-c.replayMisses, c.misses, c.onHalf, c.onWhole, c.extrapolated, c.silent) +
		study.Table([]string{"trace", "sized on", "buffer", "target", "replay", "recommended", "loss of the other half",
			"nonstationary, half", "nonstationary, whole", "extrapolated"}, rows)
}

func yes(b bool) string {
	if b {
		return "yes"
	}
	return ""
}
