package report

import (
	"encoding/csv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/warning"
)

func TestNamesStayText(t *testing.T) {
	const name = "=cmd|\x1b[2J,\"x\"\n"
	result := &plan.Result{
		Trace:    plan.Summary{Name: name, Files: []plan.File{{Name: name, Interfaces: []string{name}}}},
		Classes:  []*plan.Result{{Trace: plan.Summary{Name: name}}},
		Warnings: []warning.Warning{warning.New(warning.ShortTrace, "%s is short.", name)},
	}
	var text, table strings.Builder
	if err := Text(&text, result, TextOptions{}); err != nil || strings.Contains(text.String(), "\x1b") {
		t.Errorf("%v: %q", err, &text)
	}
	if err := CSV(&table, result); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(table.String())).ReadAll()
	if err != nil || len(rows) != 3 || !strings.HasPrefix(rows[1][0], "'=cmd") {
		t.Errorf("%v: %q", err, rows)
	}
}

func TestHeadlineRoundsUp(t *testing.T) {
	answer := plan.Answer{
		Target: &plan.Target{Buffer: &plan.Buffer{Bytes: 64e3}, Loss: new(1e-3), Criterion: "loss", Confidence: 0.95},
		Rate:   &plan.Rates{Recommended: &plan.Recommendation{LinkRate: plan.LinkRate{Bps: 4.201e6}}},
	}
	if got, want := rateHeadline(answer), "Provision 4.21 Mbit/s for at most 0.1% loss with a 64 kB buffer (95% confidence)."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFieldsWrapWithinThePage(t *testing.T) {
	var p page
	p.field("Label", strings.Repeat("µs and more ", 40))
	for line := range strings.Lines(p.String()) {
		if utf8.RuneCountInString(line) > pageWidth+1 || line[labelWidth-1] != ' ' {
			t.Errorf("line %q", line)
		}
	}
}
