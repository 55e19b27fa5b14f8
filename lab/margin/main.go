// Margin fits the tuned numbers of the recommended rate. It starts from those in
// use and prints every improvement; the last line belongs in recommend.Fitted.
// That takes about a quarter of an hour of CPU, and -sampling some minutes more for
// each of some twenty tries. Fewer runs are quicker and noisier.
//
//	go run ./lab/margin [-sampling] [-runs N]
//	go run ./lab/margin -truths FILE
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/fit"
	"github.com/trafficstat/trafficstat/lab/internal/study/calibration/models"
)

func main() {
	log.SetFlags(0)
	sampling := flag.Bool("sampling", false, "also fit the numbers that decide what is measured on a trace")
	truths := flag.String("truths", "", "measure every model's true rates into `FILE`, and fit nothing")
	runs := flag.Uint("runs", 40, "long traces of each model; there are twice as many short ones")
	flag.Parse()
	if *runs == 0 {
		log.Fatal("-runs must be at least 1")
	}
	if *truths != "" {
		if err := writeTruths(*truths); err != nil {
			log.Fatal(err)
		}
		return
	}
	sample := fit.Sample{Models: models.ForFitting(), Long: int(*runs), Short: 2 * int(*runs)}
	knobs := fit.Margins
	if *sampling {
		knobs = slices.Concat(knobs, fit.Sampling)
	}
	_, err := fit.Search(recommend.Fitted(), knobs, []float64{1.3, 1.1, 1.03}, sample.Cost, func(c recommend.Constants, cost float64) {
		fmt.Printf("cost %.4f: %+v\n", cost, c)
	})
	if err != nil {
		log.Fatal(err)
	}
}

func writeTruths(path string) error {
	var table []byte
	for _, m := range slices.Concat(models.ForFitting(), models.Fresh(), models.HeldOut()) {
		line, err := m.Measure(models.TruthTraces)
		if err != nil {
			return fmt.Errorf("%s: %w", m.Name, err)
		}
		table = append(table, line...)
	}
	return os.WriteFile(path, table, 0o644)
}
