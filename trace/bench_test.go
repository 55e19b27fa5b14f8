package trace_test

import (
	"io"
	"os"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/trace"
)

// BenchmarkLoad reports each Load as a multiple of the time to read the file.
func BenchmarkLoad(b *testing.B) {
	path := writeFile(b, b.TempDir(), "large", pcap(poisson(4_000_000)))
	for _, c := range []struct {
		name string
		o    trace.Options
	}{
		{"totals", trace.Options{Want: trace.WantTotals}},
		{"series", trace.Options{Slot: 100 * time.Millisecond}},
		{"default slot", trace.Options{}},
		{"samples", trace.Options{Want: trace.WantSamples}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var reading, loading time.Duration
			for b.Loop() {
				start := time.Now()
				readThrough(b, path)
				middle := time.Now()
				load(b, c.o, path).Close()
				reading, loading = reading+middle.Sub(start), loading+time.Since(middle)
			}
			b.ReportMetric(float64(loading)/float64(reading), "reads")
		})
	}
}

func readThrough(b *testing.B, path string) {
	file, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	// The wrappers keep CopyBuffer from choosing a buffer of its own.
	if _, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, struct{ io.Reader }{file}, make([]byte, 128<<10)); err != nil {
		b.Fatal(err)
	}
}
