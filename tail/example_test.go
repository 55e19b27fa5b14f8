package tail_test

import (
	"fmt"
	"log"

	"github.com/trafficstat/trafficstat/synth"
	"github.com/trafficstat/trafficstat/tail"
)

func ExampleAnalyze() {
	x, err := synth.Pareto{Alpha: 1.5}.Generate(20_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	r, err := tail.Analyze(x, tail.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, alpha %.1f\n", r.Verdict, r.Hill.Alpha)
	fmt.Println("lowest infinite moment:", r.Consequences.InfiniteMoment)
	// Output:
	// heavy, alpha 1.5
	// lowest infinite moment: 2
}
