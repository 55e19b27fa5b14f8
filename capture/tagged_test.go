package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/trafficstat/trafficstat/warning"
)

func TestFilterWarnsOfMatchesBehindTags(t *testing.T) {
	tcp := slices.Concat([]byte{0x08, 0, 0x45, 0, 0, 40, 0, 0, 0, 0, 64, 6}, make([]byte, 30))
	file, _ := binary.Append(nil, binary.LittleEndian, []uint32{0xa1b2c3d4, 4<<16 | 2, 0, 0, 65535, 1})
	for _, tag := range [][]byte{nil, {0x81, 0, 0, 30}} {
		frame := slices.Concat(make([]byte, 12), tag, tcp)
		file, _ = binary.Append(file, binary.LittleEndian, []uint32{1, 0, uint32(len(frame)), uint32(len(frame))})
		file = append(file, frame...)
	}
	for expr, want := range map[string]bool{
		"tcp": true, "udp": false, "less 54": false, "tcp or (vlan and (tcp))": false, "not vlan": false, "not ether proto 0x8100": false,
	} {
		filter, err := ParseFilter(expr)
		if err != nil {
			t.Fatal(err)
		}
		r, err := NewReader("trunk.pcap", bytes.NewReader(file), Options{Filter: filter})
		for err == nil {
			_, err = r.Next()
		}
		if !errors.Is(err, io.EOF) {
			t.Fatal(err)
		}
		if got := warning.Has(r.Info().Warnings, warning.TaggedPackets); got != want {
			t.Errorf("%s: warned is %v, want %v", expr, got, want)
		}
	}
}
