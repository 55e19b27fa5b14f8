package selfsim

import (
	"fmt"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/internal/fft"
	"github.com/trafficstat/trafficstat/synth"
)

// reportRatio times a job against a peer in the same run.
func reportRatio(b *testing.B, unit string, job, peer func()) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, f := range [...]func(){job, peer} {
			start := time.Now()
			f()
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(spent[0].Seconds()/spent[1].Seconds(), unit)
}

// The fit should take at most twice the transform.
func BenchmarkWhittleAgainstFFT(b *testing.B) {
	x := draw(synth.FGN{H: 0.8}, 1<<20, 1)
	plan, dst := fft.NewReal(len(x)), make([]complex128, len(x)/2+1)
	reportRatio(b, "×FFT", func() { must(Whittle(x, FGN, 0.95)) }, func() { plan.Forward(dst, x) })
}

// Ten times the data, at a prime length, should take at most 15 times as long.
func BenchmarkAnalyzeScaling(b *testing.B) {
	x := draw(synth.MSInfinity{Mean: 20, Alpha: 1.4, R1: 0.5}, 10_000_019, 1)
	for _, n := range [][2]int{{3000, 30_011}, {10_000, 100_003}, {100_000, 1_000_003}, {1_000_000, 10_000_019}} {
		b.Run(fmt.Sprint(n[1]), func(b *testing.B) {
			reportRatio(b, "×tenth", func() { must(Analyze(x[:n[1]], 0.95)) }, func() { must(Analyze(x[:n[0]], 0.95)) })
		})
	}
}

func BenchmarkTwoMillionSlots(b *testing.B) {
	x := draw(synth.MSInfinity{Mean: 2, Alpha: 1.4, R1: 0.5}, 2_000_003, 1)
	for name, job := range map[string]func(){
		"Analyze":       func() { must(Analyze(x, 0.95)) },
		"Stationarity":  func() { must(Stationarity(x)) },
		"LRDBatchMeans": func() { must(LRDBatchMeans(x, 0.95)) },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				job()
			}
		})
	}
}
