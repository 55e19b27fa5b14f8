// Package table reads text inputs: packet lists, bare numbers, and counter and
// rate series.
package table

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/trafficstat/trafficstat/internal/table/seriescsv"
	"github.com/trafficstat/trafficstat/warning"
)

// Slots is a series, in the fields of series.Series.
type Slots struct {
	Start   time.Time
	Slot    time.Duration
	Unit    string
	Values  []float64
	Packets []uint32
	Partial []int
}

// A Result is what an input held.
type Result struct {
	Format   string
	Slots    *Slots // nil for a packet list
	Warnings []warning.Warning
}

// Read reads a text input into at most maxSlots slots, or through packets.
func Read(r io.Reader, o Options, maxSlots int, packets func([]int64, []uint32) error) (*Result, error) {
	s := &Slots{Slot: o.Slot, Unit: "plain"}
	if o.NeedTraffic {
		s.Unit = "bytes"
	}
	result := &Result{Format: "numbers", Slots: s}
	for lines := bufio.NewScanner(r); lines.Scan() && len(s.Values) < maxSlots; {
		line := lines.Text()
		f := strings.Fields(line)
		switch {
		case seriescsv.IsHeader(line):
			h, err := seriescsv.ParseHeader(line)
			if err != nil {
				return nil, err
			}
			s.Start, s.Slot, s.Unit, result.Format = h.Start, h.Slot, h.Unit, "series CSV"
			lines.Scan()
		case result.Format == "series CSV":
			f = strings.Split(line, ",")
			v, err := strconv.ParseFloat(f[min(1, len(f)-1)], 64)
			if err != nil {
				v = math.NaN()
			}
			if len(f) == 4 {
				n, _ := strconv.Atoi(f[2])
				s.Packets = append(s.Packets, uint32(n))
			}
			if f[len(f)-1] == "1" {
				s.Partial = append(s.Partial, len(s.Values))
			}
			s.Values = append(s.Values, v)
		case len(f) == 2:
			t, err := time.ParseDuration(f[0] + "s")
			n, err2 := strconv.ParseUint(f[1], 10, 32)
			if err != nil || err2 != nil {
				return nil, fmt.Errorf("not a capture or a table: %q", line)
			}
			result.Format, result.Slots = "packet list", nil
			if err := packets([]int64{int64(t)}, []uint32{uint32(n)}); err != nil {
				return nil, err
			}
		case len(f) > 0:
			v, err := strconv.ParseFloat(strings.TrimSpace(line), 64)
			if err != nil {
				return nil, fmt.Errorf("not a capture or a table: %q", line)
			}
			s.Values = append(s.Values, v)
		}
	}
	return result, nil
}
