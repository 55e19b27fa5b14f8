package synth_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/stat"

	"github.com/trafficstat/trafficstat/synth"
)

func Example() {
	x, err := synth.MarkovOnOff{TurnOn: 0.02, TurnOff: 0.1}.Generate(1_000_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("on in %.0f%% of slots\n", 100*stat.Mean(x, nil))
	// Output: on in 17% of slots
}
