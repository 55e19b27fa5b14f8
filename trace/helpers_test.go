package trace_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/trace"
)

const epoch = int64(1_700_000_000 * time.Second)

// A packet is TCP between 10.0.0.1 and 192.0.2.1.
type packet struct {
	time    int64
	length  int
	id      uint32 // makes the content unique
	port    uint16
	inbound bool
	vlan    uint16
	dscp    uint8
	blank   bool // every captured byte is zero
}

func (p packet) frame() []byte {
	if p.blank {
		return make([]byte, 54)
	}
	order := binary.BigEndian
	f := make([]byte, 12, 58)
	if p.vlan != 0 {
		f = order.AppendUint16(append(f, 0x81, 0), p.vlan)
	}
	f = order.AppendUint16(append(f, 8, 0, 0x45, p.dscp<<2), uint16(p.length-len(f)-2))
	f = append(order.AppendUint16(f, uint16(p.id)), 0, 0, 64, 6, 0, 0)
	if p.inbound {
		f = order.AppendUint16(append(f, 192, 0, 2, 1, 10, 0, 0, 1, 0, 80), p.port)
	} else {
		f = append(order.AppendUint16(append(f, 10, 0, 0, 1, 192, 0, 2, 1), p.port), 0, 80)
	}
	return append(order.AppendUint32(f, p.id), 0, 0, 0, 0, 0x50, 0x10, 1, 0, 0, 0, 0, 0)
}

// pcap returns the packets as a capture with nanosecond time stamps.
func pcap(packets []packet) []byte {
	var out []byte
	put := func(fields ...int64) {
		for _, v := range fields {
			out = binary.LittleEndian.AppendUint32(out, uint32(v))
		}
	}
	put(0xa1b23c4d, 4<<16|2, 0, 0, 96, 1)
	for _, p := range packets {
		f := p.frame()
		put(p.time/1e9, p.time%1e9, int64(len(f)), int64(p.length))
		out = append(out, f...)
	}
	return out
}

// traffic returns packets of mixed sizes whose gaps, in seconds, come from gap.
func traffic(seed uint64, n int, gap func(r *rand.Rand, i int) float64) []packet {
	r := rand.New(rand.NewPCG(seed, 0))
	packets, at := make([]packet, n), epoch
	for i := range packets {
		at += int64(gap(r, i) * 1e9)
		packets[i] = packet{time: at, length: 64 + r.IntN(1451), id: uint32(i + 1), port: uint16(1024 + r.IntN(100))}
	}
	return packets
}

// poisson returns a thousand packets a second.
func poisson(n int) []packet {
	return traffic(1, n, func(r *rand.Rand, _ int) float64 { return r.ExpFloat64() / 1000 })
}

func changed(packets []packet, change func(i int, p *packet)) []packet {
	packets = slices.Clone(packets)
	for i := range packets {
		change(i, &packets[i])
	}
	return packets
}

func totalBytes(packets []packet) (sum int64) {
	for _, p := range packets {
		sum += int64(p.length)
	}
	return sum
}

func writeFile(t testing.TB, dir, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t testing.TB, o trace.Options, paths ...string) *trace.Trace {
	t.Helper()
	got, err := trace.Load(t.Context(), paths, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { got.Close() })
	return got
}

func loadPackets(t testing.TB, o trace.Options, packets []packet) *trace.Trace {
	t.Helper()
	o.Stdin = bytes.NewReader(pcap(packets))
	return load(t, o, "-")
}

func csv(t testing.TB, s *series.Series) string {
	t.Helper()
	var out strings.Builder
	if err := s.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func measuredSum(s *series.Series) (sum float64) {
	for _, v := range s.Values {
		if !math.IsNaN(v) {
			sum += v
		}
	}
	return sum
}

func codes(t *trace.Trace) string {
	var all []string
	for _, w := range t.Warnings {
		all = append(all, string(w.Code))
	}
	return strings.Join(all, " ")
}
