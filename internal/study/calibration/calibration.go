// Package calibration measures how often the recommended rate covers the true
// long-run need, and by how much it exceeds it.
package calibration

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/trafficstat/trafficstat/internal/study"
	"github.com/trafficstat/trafficstat/internal/units"
)

var (
	full  = size{slots: 1 << 17, runs: 100, truthRuns: 256}
	quick = size{slots: 1 << 14, runs: 6, truthRuns: 48}
)

// The goals of every cell.
const minCoverage, maxExcess, maxExtrapolatedExcess = 0.9, 0.15, 0.4

// Run returns the study's section of the validation page.
func Run(config study.Config) (string, error) {
	s := full
	if config.Quick {
		s = quick
	}
	results, err := measureAll(families(s.slots), s)
	if err != nil {
		return "", err
	}
	return render(results, s), nil
}

func render(results []result, s size) string {
	seen := slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.unseen })
	unseen := slices.DeleteFunc(slices.Clone(results), func(r result) bool { return !r.unseen })
	var b strings.Builder
	fmt.Fprintf(&b, `## Calibration of the recommended rate

Each row is %d traces of %s slots at 95%% confidence, through the whole method, false alarms of a busy period included.
The true rate is the replay of %s slots, made of independent traces of the same length. At 1e-6 it rests on a few bursts, so it is itself
a few percent uncertain. Buffers are in slots' worth of the mean.

A cell is **coverage / median excess**, in percent: the share of runs at or above the true rate, and how far above it the median run lies.
The goals are a coverage of %.0f and an excess of at most %.0f, or %.0f where most runs are marked as extrapolated; a recommendation that misses one is in bold.
The other methods are point estimates, judged by the overflow criterion that they are made for; a dash means no answer in most runs.
`, s.runs, units.Count(s.slots), units.Count(s.slots*s.truthRuns), 100*minCoverage, 100*maxExcess, 100*maxExtrapolatedExcess)
	fmt.Fprintf(&b, "\n### Families that the constants were set on, with fresh seeds\n\n%s\n%s", summary(seen, s), table(seen, s))
	fmt.Fprintf(&b, "\n### Families that the constants were not fitted to\n\n%s\n%s", summary(unseen, s), table(unseen, s))
	b.WriteString(`
The excess is largest where one trace says least: skewed traffic with long memory, and buffers that only a few bursts in the trace can fill.
There the need varies widely from trace to trace, and the constants favour coverage.
Coverage is lowest where the need rests on bursts that most traces lack: the far tail of very skewed traffic, and overflow of a large buffer
under strong long memory, where one long episode can move even the true rate by some percent. With 100 runs, a coverage near 95 is uncertain by about 2.
`)
	return b.String()
}

func (r result) isExtrapolated(s size) bool { return 2*r.extrapolated > s.runs }

func (r result) excessGoal(s size) float64 {
	if r.isExtrapolated(s) {
		return maxExtrapolatedExcess
	}
	return maxExcess
}

func summary(results []result, s size) string {
	var cells, covered, tight, busy int
	lowest := 1.0
	excesses := map[bool]cell{}
	for _, r := range results {
		busy += r.busy
		for _, c := range r.cells[:replay] {
			cells++
			if c.coverage() >= minCoverage {
				covered++
			}
			if c.medianExcess() <= r.excessGoal(s) {
				tight++
			}
			lowest = min(lowest, c.coverage())
			excesses[r.isExtrapolated(s)] = append(excesses[r.isExtrapolated(s)], 1+c.medianExcess())
		}
	}
	return fmt.Sprintf("Of %d cells, %d meet the goal for coverage (the lowest is %.0f%%) and %d the goal for excess. "+
		"The median cell has an excess of %.0f%%, or %.0f%% where extrapolated. A busy period was used in %.1f%% of runs.\n",
		cells, covered, 100*lowest, tight, 100*excesses[false].medianExcess(), 100*excesses[true].medianExcess(),
		100*float64(busy)/float64(len(results)*s.runs))
}

func table(results []result, s size) string {
	var rows [][]string
	for _, r := range results {
		row := []string{r.name, fmt.Sprint(r.buffer), strings.Replace(fmt.Sprintf("%.0e", r.ratio), "-0", "-", 1)}
		if r.isExtrapolated(s) {
			row[2] += ", extrapolated"
		}
		for column, c := range r.cells {
			if 2*len(c) <= s.runs {
				row = append(row, "–")
				continue
			}
			text := fmt.Sprintf("%.0f / %d", 100*c.coverage(), int(math.Round(100*c.medianExcess())))
			if column < replay && (c.coverage() < minCoverage || c.medianExcess() > r.excessGoal(s)) {
				text = "**" + text + "**"
			}
			row = append(row, text)
		}
		rows = append(rows, row)
	}
	return study.Table([]string{"traffic", "buffer", "target", "recommended, loss", "recommended, overflow",
		"replay", "batch means", "regenerative", "Chernoff", "Norros"}, rows)
}
