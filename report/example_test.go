package report_test

import (
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/report"
	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/trace"
)

func ExampleText() {
	traffic := trace.FromSeries("example", &series.Series{
		Slot: time.Millisecond, Unit: series.Bytes, Values: []float64{0, 9000, 0, 0, 500, 500, 0, 0, 0, 0},
	})
	result, err := plan.Loss(traffic, plan.Options{
		Rates: []float64{16e6}, Buffers: []plan.Buffer{{Bytes: 5000}},
	})
	if err != nil {
		log.Fatal(err)
	}
	var text strings.Builder
	if err := report.Text(&text, result, report.TextOptions{}); err != nil {
		log.Fatal(err)
	}
	headline, _, _ := strings.Cut(text.String(), "\n")
	fmt.Println(headline)
	// Output: A 16 Mbit/s link with a 5 kB buffer loses at least 20% of this trace's bytes.
}
