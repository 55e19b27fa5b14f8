package report

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/trafficstat/trafficstat/internal/safetext"
)

const (
	pageWidth  = 100
	labelWidth = 12
)

// page builds terminal text. Everything passes through safetext on its way in.
type page struct{ strings.Builder }

// gap starts a new block.
func (p *page) gap() {
	if p.Len() > 0 && !strings.HasSuffix(p.String(), "\n\n") {
		p.WriteByte('\n')
	}
}

// line writes one line as it is, however long.
func (p *page) line(text string) { p.WriteString(safetext.Line(text) + "\n") }

// wrapped writes text after a lead-in, with later lines indented.
func (p *page) wrapped(lead string, indent int, text string) {
	line, empty := lead, true
	for word := range strings.FieldsSeq(safetext.Line(text)) {
		if !empty && utf8.RuneCountInString(line+" "+word) > pageWidth {
			p.WriteString(line + "\n")
			line, empty = strings.Repeat(" ", indent), true
		}
		if !empty {
			line += " "
		}
		line, empty = line+word, false
	}
	p.WriteString(line + "\n")
}

func (p *page) paragraph(text string) { p.wrapped("", 0, text) }

// field writes text beside a label.
func (p *page) field(label, text string) {
	p.wrapped(fmt.Sprintf("%-*s", labelWidth, label), labelWidth, text)
}

// table writes rows in left-aligned columns, as a block of its own.
func (p *page) table(rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(safetext.Line(cell)))
		}
	}
	p.gap()
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			fmt.Fprintf(&line, "%-*s", widths[i]+2, safetext.Line(cell))
		}
		p.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
}
