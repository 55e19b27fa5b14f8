// Package calibration measures how often the recommended rate covers the true
// long-run need, and by how much it exceeds it.
package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/lab/internal/study"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
)

// A size is the runs of a cell: on slots, for the other methods, and on packets.
type size struct{ runs, otherRuns, packetRuns int }

var full, quick = size{runs: 100, otherRuns: 20, packetRuns: 40}, size{runs: 3, otherRuns: 1, packetRuns: 2}

type results struct {
	size
	named, fresh, heldOut []Cell
	others                others
}

// Run returns the study's section of the validation page.
func Run(config study.Config) (string, error) {
	r := results{size: full}
	if config.Quick {
		r.size = quick
	}
	var errs [4]error
	r.named, errs[0] = measureAll(models.Named(), r.runs)
	r.fresh, errs[1] = measureAll(models.Fresh(), r.runs)
	r.heldOut, errs[2] = measureAll(models.HeldOut(), r.runs)
	r.others, errs[3] = measureOthers(models.Fresh(), r.otherRuns)
	if err := errors.Join(errs[:]...); err != nil {
		return "", err
	}
	onPackets, err := packetSection(r.packetRuns)
	return r.render() + onPackets, err
}

func (r results) render() string {
	named, fresh, heldOut := where(r.named, isMain), where(r.fresh, isMain), where(r.heldOut, isMain)
	all := slices.Concat(named, fresh, heldOut)
	total := count(all)
	var b strings.Builder
	fmt.Fprintf(&b, `## Calibration of the recommended rate

A cell is %d traces of one model, sized for one target at 95%% confidence. Each model has 24 cells: traces of %s and %s slots,
buffers of 2, 15 and 100 slots' worth of the mean, targets of 1e-3 and 1e-6, by loss and by overflow. The true rate is the replay of
%s slots, made of independent traces. At 1e-6 it rests on a few bursts, so it is itself some percent uncertain.

**Coverage** is the share of a cell's runs at or above the true rate.
**Excess** is how far above it the median run lies. A cell's ideal excess is that of replay times the least factor that covers 95%%
of its runs, a factor that no one trace reveals. An excess is **modest** up to 1.5 times the ideal plus 10 points, or 25 where most runs are
marked as extrapolated. A busy period was used, wrongly, in %.1f%% of runs.

`, r.runs, units.Count(models.Slots), units.Count(models.ShortSlots), units.Count(models.Slots*models.TruthTraces),
		100*float64(total.busy)/float64(total.runs))
	b.WriteString(study.Table(header("cells"), [][]string{
		row("all", all), row("long traces", where(all, isLong)), row("short traces", where(all, isShort)),
		row("fitted models", named), row("fresh models", fresh), row("unseen kinds", heldOut),
	}))
	b.WriteString(`
Coverage is lowest where a trace cannot show what decides the need: a few periodic streams that keep their phases throughout,
as in video; rare large flows, bursts or surges, which most traces lack; and very skewed traffic with long memory.
The excess is largest where a trace cannot show that it is tamer than those: a few sources, or bursts of moderate spread,
above all on short traces and with a buffer about their size. The constants favour coverage.
`)
	b.WriteString(r.roomySection() + r.briefSection())
	fmt.Fprintf(&b, `
### Unseen kinds

None had a part in choosing the method or its constants. Each has three models with parameters drawn at random.

%s`, byModel(heldOut))
	fmt.Fprintf(&b, "\n### Fresh models\n\nThe constants were fitted on other models of these kinds.\n\n%s", byModel(fresh))
	fmt.Fprintf(&b, "\n### Fitted models\n\nThe constants were fitted on these models, with other seeds.\n\n%s", byModel(named))
	fmt.Fprintf(&b, `
### The other methods

These are on the fresh models' long traces by the overflow criterion, with %d runs a cell. No answer counts as a rate of 0.
Two aim at 95%%, as the recommendation does: the highest replay of 19 traces resampled from 32 blocks, and an exponential tail fitted to
the 32 highest busy periods of the backlog. Neither can ask for more than the trace's highest slot. The rest are point estimates.

%s`, r.otherRuns, r.others.table(where(where(fresh, isLong), isCompared)))
	return b.String()
}

func isLong(c Cell) bool  { return c.Slots == models.Slots }
func isShort(c Cell) bool { return c.Slots == models.ShortSlots }

func (r results) roomySection() string {
	roomy := where(slices.Concat(r.named, r.fresh, r.heldOut), isRoomy)
	isLoose := func(c Cell) bool { return c.Truth.Target.Ratio == models.Ratios[0] }
	return `
### Loose targets and deep buffers

Each model has 24 more cells, with a target of 1e-2, a buffer of 700 slots' worth, or both. The need then lies nearer the mean,
so they test the margin for the mean. No other table counts them.

` + study.Table(header("cells"), [][]string{
		row("all", roomy), row("long traces", where(roomy, isLong)), row("short traces", where(roomy, isShort)),
		row("target of 1e-2", where(roomy, isLoose)), row("unseen kinds", where(r.heldOut, isRoomy)),
	})
}

func (r results) briefSection() string {
	brief := where(slices.Concat(r.named, r.fresh, r.heldOut), isBrief)
	var rows [][]string
	for _, ratio := range models.Ratios {
		rows = append(rows, row(units.Ratio(ratio), where(brief, func(c Cell) bool { return c.Truth.Target.Ratio == ratio })))
	}
	return fmt.Sprintf(`
### Very short traces

These have %s slots, as a week of 5-minute polls has. Of the bursty kinds they hold only a few bursts, or none, so coverage is lower.
No constant was fitted on them, and no other table counts them.

%s`, units.Count(models.BriefSlots), study.Table(header("target"), rows))
}

func header(first string) []string {
	return []string{first, "coverage of 90%", "under 80%", "lowest", "modest excess", "median excess", "where extrapolated"}
}

func row(name string, cells []Cell) []string {
	t := count(cells)
	share := func(n int) string { return fmt.Sprintf("%d of %d", n, t.cells) }
	return []string{name, share(t.covered), fmt.Sprint(t.poor), percent(t.lowest), share(t.tight), excessText(t.shown), excessText(t.extrapolated)}
}

func byModel(cells []Cell) string {
	var rows [][]string
	for i, first := range cells {
		if i == 0 || first.Model != cells[i-1].Model {
			rows = append(rows, row(first.Model, where(cells, func(c Cell) bool { return c.Model == first.Model })))
		}
	}
	return study.Table(header("traffic"), rows)
}

func excessText(medians Ratios) string {
	if len(medians) == 0 {
		return "–"
	}
	return percent(medians.MedianExcess())
}

func percent(share float64) string { return fmt.Sprintf("%d%%", int(math.Round(100*share))) }
