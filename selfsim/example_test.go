package selfsim_test

import (
	"fmt"
	"log"

	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/synth"
)

func ExampleAnalyze() {
	x, err := synth.FGN{H: 0.8}.Generate(50_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	analysis, err := selfsim.Analyze(x, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, H = %.1f\n", analysis.Verdict, analysis.Whittle.Fit.H.Value)
	// Output: long-range, H = 0.8
}

func ExampleStationarity() {
	x := make([]float64, 1000)
	for i := 600; i < len(x); i++ {
		x[i] = 40
	}
	changes, err := selfsim.Stationarity(x)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(changes)
	// Output: [the level shifts from 0 to 40 at slot 600]
}

// Run a simulation until its mean is known to ±2%.
func ExampleAccumulator() {
	next, err := synth.CentralServer{}.Stream(1)
	if err != nil {
		log.Fatal(err)
	}
	accumulator, err := selfsim.NewAccumulator(0.95, 0.02)
	if err != nil {
		log.Fatal(err)
	}
	for !accumulator.Add(next()) {
	}
	mean, err := accumulator.Result()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean response time %.0f, validated: %v\n", mean.Value, mean.Validated)
	// Output: mean response time 18, validated: true
}
