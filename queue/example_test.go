package queue_test

import (
	"fmt"
	"log"

	"github.com/trafficstat/trafficstat/queue"
)

func Example() {
	bytesPerSlot := []float64{0, 900, 900, 0, 0, 100, 0, 100}
	buffer := queue.Buffer{Volume: 600}

	rate, err := queue.LeastRate(bytesPerSlot, queue.Target{Buffer: buffer, Ratio: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	slower, err := queue.Replay(bytesPerSlot, 500, buffer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f bytes a slot lose 1%%; 500 lose %.0f%%\n", rate, 100*slower.Loss)
	// Output: 590 bytes a slot lose 1%; 500 lose 10%
}
