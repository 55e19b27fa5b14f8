package plan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/trace"
)

func ExampleRate() {
	question := plan.Options{Buffers: []plan.Buffer{{Bytes: 64_000}}, Losses: []float64{1e-3}}
	traffic, err := trace.Load(context.Background(), []string{"../testdata/pcaps/bursty.pcap"},
		trace.Options{Want: trace.WantPackets, Hint: question.SlotHint()})
	if err != nil {
		log.Fatal(err)
	}
	defer traffic.Close()

	result, err := plan.Rate(traffic, question)
	if err != nil {
		log.Fatal(err)
	}
	recommended := result.Rate.Recommended
	fmt.Printf("the trace needs %.1f Mbit/s\n", recommended.TraceBps/1e6)
	fmt.Println("the recommendation is higher:", recommended.Bps > recommended.TraceBps)
	// Output:
	// the trace needs 1.8 Mbit/s
	// the recommendation is higher: true
}
