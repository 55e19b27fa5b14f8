package trace_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/trafficstat/trafficstat/trace"
)

func ExampleLoad() {
	packets := "0.05 1500\n0.12 60\n0.17 1500\n0.34 576\n0.41 60\n"
	t, err := trace.Load(context.Background(), []string{"-"}, trace.Options{
		Slot:  100 * time.Millisecond,
		Stdin: strings.NewReader(packets),
	})
	if err != nil {
		log.Fatal(err)
	}
	defer t.Close()
	fmt.Println(t.Totals.Packets, "packets,", t.Totals.Bytes, "bytes")
	fmt.Println("all slots:", t.Series.Values)
	fmt.Println("whole slots:", t.Series.Measured())
	// Output:
	// 5 packets, 3696 bytes
	// all slots: [1500 1560 0 576 60]
	// whole slots: [1560 0 576]
}
