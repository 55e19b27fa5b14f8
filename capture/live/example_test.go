package live_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"time"

	"github.com/trafficstat/trafficstat/capture"
	"github.com/trafficstat/trafficstat/capture/live"
)

// Count the packets that eth0 receives in ten seconds.
func Example() {
	source, err := live.Open("eth0", live.Options{Direction: capture.Inbound})
	if err != nil {
		log.Fatal(err)
	}
	defer source.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()

	var packets, dropped int64
	for {
		reading, err := source.Next(ctx)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		packets, dropped = packets+int64(reading.Batch.Packets), dropped+reading.Dropped
	}
	fmt.Println(packets, "packets, and", dropped, "dropped")
}
