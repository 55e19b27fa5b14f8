package ldt_test

import (
	"fmt"
	"log"

	"github.com/trafficstat/trafficstat/ldt"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/synth"
)

// Poisson traffic of 20 packets a slot has an effective bandwidth of 21.45 for a
// buffer of 50 packets to overflow once in a thousand slots.
func Example() {
	packets, err := synth.Poisson{Mean: 20}.Generate(200_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	traffic, err := ldt.Prepare(packets)
	if err != nil {
		log.Fatal(err)
	}
	estimator, err := traffic.Regenerative(ldt.Cut{})
	if err != nil {
		log.Fatal(err)
	}
	estimate, err := estimator.Rate(queue.Target{Buffer: queue.Buffer{Volume: 50}, Ratio: 1e-3}, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f to %.1f packets a slot, %d warnings\n", estimate.Low, estimate.High, len(estimate.Warnings))
	// Output: 21.4 to 21.5 packets a slot, 0 warnings
}

func ExampleNorros() {
	bound, err := ldt.Norros(10, 2, 0.8, queue.Target{Buffer: queue.Buffer{Volume: 200}, Ratio: 1e-3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f a slot, set by bursts of %.0f slots\n", bound.Rate, bound.CriticalSlots)
	// Output: 11.75 a slot, set by bursts of 458 slots
}
