package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/warning"
)

func (c *composer) sizing() section {
	s := section{ID: "sizing", Title: "Sizing"}
	var curves []figure
	if c.figures.RateByBuffer != nil {
		curves = append(curves, c.rateByBuffer())
	}
	if c.figures.LossByRate != nil {
		curves = append(curves, c.lossByRate())
	}
	if curves != nil {
		s.Blocks = append(s.Blocks, block{Figures: curves})
	}
	if c.answer.Loss != nil {
		s.Blocks = append(s.Blocks, c.link())
	}
	if c.recommendation() == nil {
		return s
	}
	var estimators []block
	if c.figures.BatchMeans != nil {
		estimators = []block{{
			Heading: "Effective bandwidth",
			Text:    "Large deviations theory gives a rate from the sizes of the bursts alone. It is a cross-check: the recommendation does not rest on it.",
			Figures: []figure{c.effectiveBandwidth(), c.batchSizes()},
		}}
	}
	s.Blocks = append(append(s.Blocks, c.methods()), estimators...)
	return s
}

// methodName returns the name under which a method's warnings are filed.
func (c *composer) methodName(key string) string {
	methods := c.answer.Rate.Methods()
	return methods[slices.IndexFunc(methods, func(m plan.Method) bool { return m.Key == key })].Name
}

func (c *composer) methods() block {
	rates, target := c.answer.Rate, c.answer.Target
	rows := [][]string{{"Method", "Rate", capitalised(target.Criterion) + " on this trace", "Target"}}
	var names []string
	for _, m := range rates.Methods() {
		row := []string{capitalised(m.Name), "no estimate", none, none}
		if names = append(names, m.Name); m.Rate != nil {
			row[1], row[2] = methodRate(m), orNone(m.Rate.Loss, units.Ratio)
			row[3] = orNone(m.Rate.Loss, func(loss float64) string { return metOrMissed(loss <= *target.Loss) })
		}
		switch {
		case m.Key == "batch_means" && m.Rate != nil:
			row[1] += rangePhrase(rates.BatchMeans.Low, rates.BatchMeans.High, inUnitOf(m.Rate.Bps))
		case m.Key == "regenerative" && m.Rate != nil:
			row[1] += rangePhrase(rates.Regenerative.Low, rates.Regenerative.High, inUnitOf(m.Rate.Bps))
		}
		rows = append(rows, row)
	}
	explanation := "Each method's rate, and what a link of that rate would have done to this trace." + c.slotCaveat()
	if target.Sources > 1 {
		explanation = "Each method's rate for all the sources together."
		for i := range rows {
			rows[i] = rows[i][:2]
		}
	}
	return block{Heading: "Other ways to size the link", Text: explanation, Table: &htmlTable{Rows: rows, Highlight: 1}, Notes: c.notes.about(names...)}
}

// slotCaveat goes with every loss that was found on slots too long for the buffer.
func (c *composer) slotCaveat() string {
	a := c.answer
	if rec := c.recommendation(); rec != nil && rec.AtLeast || a.Loss != nil && a.Loss.AtLeast || a.Buffer != nil && a.Buffer.AtLeast {
		return " The slots hide bursts, so the true " + a.Target.Criterion + " may be far higher."
	}
	return ""
}

func methodRate(m plan.Method) string {
	if m.Key == "recommended" {
		return orderRate(m.Rate.Bps)
	}
	return units.Rate(m.Rate.Bps)
}

// inUnitOf writes rates as bare numbers, in the unit that suits the given one.
func inUnitOf(bps float64) func(float64) string {
	_, factor := units.Prefix(bps)
	return func(v float64) string { return units.Number(v/factor, 3) }
}

func metOrMissed(met bool) string {
	if met {
		return "met"
	}
	return "missed"
}

func (c *composer) link() block {
	l := c.answer.Loss
	predicted := func(p plan.Prediction) string {
		return units.Ratio(p.Overflow) + rangePhrase(&p.Low, &p.High, units.Ratio)
	}
	b := block{Heading: "On the " + units.Rate(c.answer.Target.RateBps) + " link", Table: &htmlTable{Rows: [][]string{
		{"Measure", "Value"},
		{"Average use of the link", units.Ratio(l.Utilisation)},
		{"Loss", atLeast(l.AtLeast) + units.Ratio(l.Ratio) + ", " + units.Bytes(l.DroppedBytes)},
		{"Mean delay", units.Seconds(l.MeanDelaySeconds)},
		{"99th percentile of delay", units.Seconds(l.P99DelaySeconds)},
		{"Longest delay", units.Seconds(l.MaxDelaySeconds)},
		{"Overflow, if nothing were dropped", units.Ratio(l.Overflow) + " of the time"},
		{"Overflow predicted by batch means", orNone(l.BatchMeans, predicted)},
		{"Overflow predicted by regenerative cycles", orNone(l.Regenerative, predicted)},
	}}}
	if c.answer.Rate == nil {
		b.Notes = c.notes.about("batch means", "regenerative cycles")
	}
	return b
}

func (c *composer) traffic() section {
	s := section{ID: "traffic", Title: "Traffic"}
	if c.Trace.Unit == series.Plain {
		s.Title = "Series"
	}
	if timelines := c.timelines(); timelines != nil {
		s.Blocks = []block{{Figures: timelines}}
	}
	if c.figures.Bursts != nil {
		s.Blocks = append(s.Blocks, c.bursts())
	}
	return s
}

func (c *composer) bursts() block {
	bursts, link := c.figures.Bursts, c.figures.BurstLink
	b := block{Heading: "The worst bursts"}
	if bursts.Err != nil || len(bursts.Points) == 0 {
		b.Text = "None to show: " + reasonOr(bursts.Err, "no queue forms on this link") + "."
		return b
	}
	rate := units.Rate(link.Bps)
	if rec := c.recommendation(); rec != nil && rec.Bps == link.Bps {
		rate = orderRate(link.Bps)
	}
	b.Text = fmt.Sprintf("Spells in which the queue never emptied, at %s with a buffer of %s. Those that lose most come first, then those with the longest queue.", rate, bufferWords(link.Buffer))
	rows := [][]string{{"Starting at", "Lasting", "Offered", "Dropped", "Queue"}}
	for _, burst := range bursts.Points {
		lasting := burst.To.Sub(burst.From)
		rows = append(rows, []string{units.Moment(burst.From, min(slotOf(c.Trace), time.Second)), units.Duration(lasting),
			units.Bytes(burst.Bytes), units.Bytes(burst.DroppedBytes), units.Bytes(burst.QueueBytes)})
	}
	b.Table = &htmlTable{Rows: rows}
	if slices.ContainsFunc(c.Trace.Files, func(f plan.File) bool { return f.LinkTypes != nil }) {
		b.Table.Footnote, b.Code = "This Wireshark filter shows the packets of the first:", wiresharkFilter(bursts.Points[0].Period)
	}
	return b
}

func (c *composer) windows() section {
	const most = 12
	windows := slices.Clone(c.answer.Windows)
	if len(windows) == 0 {
		return section{}
	}
	table := &htmlTable{Rows: [][]string{{"From", "Mean", "Needed", "Recommended"}}}
	slices.SortStableFunc(windows, func(a, b plan.Window) int {
		return cmp.Compare(*cmp.Or(b.RecommendedBps, new(-1.0)), *cmp.Or(a.RecommendedBps, new(-1.0)))
	})
	for _, w := range windows[:min(len(windows), most)] {
		table.Rows = append(table.Rows, []string{c.windowStart(w), orNone(w.MeanBps, units.Rate), orNone(w.ReplayBps, units.Rate), orNone(w.RecommendedBps, orderRate)})
	}
	if len(windows) > most {
		table.Footnote = fmt.Sprintf("The %d most demanding of %s windows; --format csv lists them all.", most, units.Count(len(windows)))
	}
	return section{"windows", "Windows", []block{{Figures: []figure{c.windowRates(windows[0])}}, {Heading: "The most demanding first", Table: table}}}
}

func (c *composer) windowStart(w plan.Window) string {
	if w.From.Nanosecond() == 0 {
		return units.Moment(w.From, time.Second)
	}
	return units.Moment(w.From, min(slotOf(c.Trace), time.Millisecond))
}

func (c *composer) classes() section {
	if c.Classes == nil {
		return section{}
	}
	classes := slices.Clone(c.Classes)
	slices.SortStableFunc(classes, func(a, b *plan.Result) int {
		return cmp.Compare(*cmp.Or(b.Trace.Bytes, new(int64(0))), *cmp.Or(a.Trace.Bytes, new(int64(0))))
	})
	rows := [][]string{nil}
	var warnings []warning.Warning
	for _, class := range classes {
		all := class.Rows()
		row := all[min(c.figures.Row, len(all)-1)]
		header, line := c.classRow(class, row)
		rows = append(rows, line)
		rows[0] = header
		for _, w := range row.Warnings {
			if w.About == "" {
				w.Message = shortName(class.Trace.Name) + ": " + w.Message
				warnings = append(warnings, w)
			}
		}
	}
	b := block{Text: "Each class by itself, the largest first.", Table: limited(rows, "classes"), Notes: cautions(warnings)}
	if s := c.Sharing; s != nil && c.figures.Row == 0 {
		b.Text += fmt.Sprintf(" Separate links would add up to %s, against %s for one shared link", orderRate(s.SeparateBps), orderRate(s.SharedBps))
		if s.Saving > 0 {
			b.Text += ", which saves " + units.Ratio(s.Saving) + "."
		} else {
			b.Text += ". Sharing saves nothing, since each separate link has a buffer of its own."
		}
	}
	return section{"classes", "Classes", []block{b}}
}

// classRow has the main figure of each part that the whole trace has.
func (c *composer) classRow(class *plan.Result, row plan.Row) (header, line []string) {
	add := func(wanted bool, title, cell string) {
		if wanted {
			header, line = append(header, title), append(line, cell)
		}
	}
	add(true, "Class", class.Trace.Name)
	add(true, "Volume", orNone(class.Trace.Bytes, volume))
	add(true, "Mean", orNone(class.Trace.MeanBps, units.Rate))
	columns := (&text{Result: &plan.Result{Answer: c.answer}}).answerColumns()
	header, line = append(header, titles(columns)...), append(line, cells(columns, row.Answer)...)
	add(c.Hurst != nil, "Dependence", orNone(class.Hurst, func(d plan.Dependence) string { return string(d.Verdict) }))
	add(c.Tail != nil, "Tail", orNone(class.Tail, func(t plan.Tails) string { return string(t.Values.Verdict) }))
	add(true, "Warnings", listOrNone(codes(row.Warnings, "")))
	return header, line
}

func volume(bytes int64) string { return units.Bytes(float64(bytes)) }
