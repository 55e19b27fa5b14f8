package capture_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/trafficstat/trafficstat/capture"
)

// Count the bytes that the large packets of a capture take on an Ethernet.
func Example() {
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for i, length := range []uint32{60, 1514, 1514} {
		if err := w.WritePacket(int64(i)*1e6, length); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		log.Fatal(err)
	}

	filter, err := capture.ParseFilter("udp and greater 1000")
	if err != nil {
		log.Fatal(err)
	}
	r, err := capture.NewReader("example.pcap", &file, capture.Options{Filter: filter, Framing: capture.FramingEthernet})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	total := 0
	err = r.Walk(context.Background(), 1, func(_ int, b *capture.Batch) error {
		for _, length := range b.Lengths {
			total += int(length)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Info().Format, total)
	// Output: pcap 3076
}
