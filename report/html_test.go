package report

import (
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/trace"
	"github.com/trafficstat/trafficstat/warning"
)

func analysed(t *testing.T, traffic *trace.Trace, o plan.Options) *plan.Result {
	t.Helper()
	o.Figures = true
	r, err := plan.Analyze(traffic, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func sampleResult(t *testing.T, name string, o plan.Options) *plan.Result {
	t.Helper()
	traffic, err := trace.Load(t.Context(), []string{"../testdata/pcaps/" + name}, trace.Options{Want: trace.WantSamples, Hint: o.SlotHint()})
	if err != nil {
		t.Fatal(err)
	}
	defer traffic.Close()
	return analysed(t, traffic, o)
}

func pageOf(t *testing.T, r *plan.Result, o HTMLOptions) string {
	t.Helper()
	var page strings.Builder
	if err := HTML(&page, r, o); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// wordsOf returns what a reader sees of some HTML.
func wordsOf(page string) string {
	return html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, ""))
}

func TestEveryWarningHasItsPlace(t *testing.T) {
	r := sampleResult(t, "tiny.pcap", plan.Options{})
	r.Warnings = append(r.Warnings,
		warning.Warning{Code: "new", Message: "About the input."},
		warning.Warning{Code: "new", Message: "About the cycles.", About: "regenerative cycles"},
		warning.Warning{Code: "new", Message: "About something else.", About: "a later method"})
	top, rest, _ := strings.Cut(pageOf(t, r, HTMLOptions{}), "</header>")
	top, words := wordsOf(top), wordsOf(rest)
	if !strings.Contains(top, rateHeadline(r.Answer)) {
		t.Error("the page does not open with the answer")
	}
	for _, w := range r.Warnings {
		// A missing estimate's reason may stand as the verdict's.
		message := strings.TrimPrefix(w.Message, "No estimate: ")[1:]
		if atTop := strings.Contains(top, message); atTop != (w.About == "") || !atTop && !strings.Contains(words, message) {
			t.Errorf("%+v is misplaced or lost", w)
		}
	}
	_, figure, _ := strings.Cut(rest, `id="figure-effective-bandwidth"`)
	if figure, _, _ = strings.Cut(figure, "</figure>"); !strings.Contains(figure, "About the cycles.") {
		t.Error("an estimate's warning is not beside its figure")
	}
}

func TestPageIsTheSameOnAnyNumberOfCores(t *testing.T) {
	o := plan.Options{Buffers: []plan.Buffer{{Bytes: 64e3}}, Window: 50 * time.Second}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := pageOf(t, sampleResult(t, "bursty.pcap", o), HTMLOptions{})
	runtime.GOMAXPROCS(5)
	if pageOf(t, sampleResult(t, "bursty.pcap", o), HTMLOptions{}) != alone {
		t.Error("the pages differ")
	}
}

func TestPageStaysUnderTwoMegabytes(t *testing.T) {
	const many = 10_000
	r := sampleResult(t, "bursty.pcap", plan.Options{Buffers: []plan.Buffer{{Bytes: 64e3}, {Bytes: 128e3}}, Window: time.Minute})
	// Quotes grow the most when escaped.
	long := strings.Repeat(`"`, 1100)
	window := r.Windows[0]
	for i := range many {
		w := warning.Warning{Code: warning.Code(fmt.Sprint("code-", i%50)), Message: fmt.Sprint(i, long), About: []string{"", "other", "Norros"}[i%3]}
		r.Warnings = append(r.Warnings, w)
		r.Trace.Files = append(r.Trace.Files, plan.File{Name: long, Interfaces: []string{long}, LinkTypes: []string{long}})
		r.Classes = append(r.Classes, &plan.Result{Trace: plan.Summary{Name: long}, Answer: r.Answer, Warnings: []warning.Warning{w}})
		r.Table = append(r.Table, r.Table[1])
		window.From, window.To = window.To, window.To.Add(time.Minute)
		r.Table[0].Windows = append(r.Table[0].Windows, window)
	}
	r.Table[0].Windows = r.Table[0].Windows[:many]
	page := pageOf(t, r, HTMLOptions{Command: slices.Repeat([]string{"capture.pcap"}, many)})
	if len(page) >= 2e6 {
		t.Errorf("the page has %d bytes", len(page))
	}
	for _, want := range []string{"And 9,901 more files", "And 9,900 more classes", "And 9,902 more targets", "most demanding of 10,000 windows"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page does not say %q", want)
		}
	}
}

func TestOddSeriesGiveAFigureOrItsReason(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	shapes := map[string]func(i int) float64{
		"constant":  func(int) float64 { return 1500 },
		"one spike": func(i int) float64 { return float64(max(1-i, 0)) * 1e9 },
		"gappy":     func(i int) float64 { return []float64{100, 7000, math.NaN()}[i%3] },
		"minute":    func(int) float64 { return 1e-12 * random.ExpFloat64() },
		"vast":      func(int) float64 { return 1e15 / math.Pow(random.Float64(), 2) },
	}
	questions := []plan.Options{{}, {Buffers: []plan.Buffer{{}}, Window: time.Minute}, {Rates: []float64{1e6}, Sources: 3}, {Rates: []float64{1}, Losses: []float64{0.5}}}
	garbled := regexp.MustCompile(`.{0,60}(NaN|\bInf\b|%!).{0,20}`)
	for name, shape := range shapes {
		for i, n := range []int{2, 20, 130, 700} {
			s := &series.Series{Slot: time.Second, Unit: series.Bytes}
			for slot := range n {
				s.Values = append(s.Values, shape(slot))
			}
			for _, o := range []plan.Options{questions[0], questions[1+i%3]} {
				r := analysed(t, trace.FromSeries(name, s), o)
				if bad := garbled.FindString(pageOf(t, r, HTMLOptions{})); bad != "" {
					t.Errorf("%s, %d slots, %+v: %s", name, n, o, bad)
				}
				for _, plot := range Plots(r) {
					if (plot.Missing == "") != (plot.SVG != nil && plot.CSV != nil) {
						t.Errorf("%s, %d slots: %s needs a drawing or a reason", name, n, plot.Name)
					}
				}
			}
		}
	}
}

func TestCommandLineCanBePasted(t *testing.T) {
	got := commandLine([]string{"trafficstat", "it's.pcap", "--filter", "udp port 53", "--loss=0.1%", "a;b", ""})
	if want := `trafficstat 'it'\''s.pcap' --filter 'udp port 53' --loss=0.1% 'a;b' ''`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
