package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"
	"unicode/utf16"

	"github.com/trafficstat/trafficstat/warning"
)

const epoch = second * int64(1e9)

func expect[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestPcapVariants(t *testing.T) {
	for _, order := range []binary.AppendByteOrder{little, big} {
		for magic, unit := range map[int]int64{pcapMicro: 1000, pcapNano: 1, pcapModified: 1000} {
			file := pcapHeader(order, magic, 0, 300)
			for _, fraction := range []int{5, 2e9} {
				file = append(file, words(order, second, fraction, 3, 1500)...)
				if magic == pcapModified {
					file = append(file, make([]byte, 8)...)
				}
				file = append(file, 1, 2, 3)
			}
			got := mustRead(t, file, Options{})
			expect(t, "times", got.Times, epoch+5*unit, NoTime)
			expect(t, "lengths", got.Lengths, 1500, 1500)
			expect(t, "link types", got.info.LinkTypes, 300)
			expect(t, "resolution", []time.Duration{got.info.Resolution}, time.Duration(unit))
		}
	}
}

func TestJoinedPcapFilesReadAsOne(t *testing.T) {
	file := slices.Concat(pcapOf(1, make([]byte, 60)), pcapHeader(big, pcapNano, 96, 101), pcapRecord(big, 7, 40, nil), pcapOf(1, make([]byte, 61)))
	got := mustRead(t, file, Options{})
	expect(t, "times", got.Times, epoch, epoch+7, epoch)
	expect(t, "lengths", got.Lengths, 60, 40, 61)
	expect(t, "link types", got.info.LinkTypes, LinkEthernet, LinkRaw)
}

func TestPcapngClocks(t *testing.T) {
	for _, c := range []struct {
		resolution byte
		offset     int64
		ticks      uint64
		want       int64
	}{
		{6, 0, 1_500_000, 1.5e9}, {9, second, 3, epoch + 3}, {0, 0, second, epoch}, {12, second, 2500, epoch + 2},
		{0x80 | 20, 0, second<<20 | 1<<19, epoch + 5e8}, {0x80 | 32, 0, second<<32 | 1<<30, epoch + 25e7}, {0x80 | 63, 10, 1 << 62, 10.5e9},
		{6, -10, 11e6, 1e9}, {6, -10, 9e6, NoTime}, {6, 0, 1<<64 - 1, NoTime}, {9, 0, 1 << 63, NoTime}, {0, 0, 1 << 33, NoTime},
		{6, 1 << 62, 0, NoTime}, {100, 0, 1, NoTime}, {0xff, 0, 1, NoTime},
	} {
		for _, n := range []ng{{little}, {big}} {
			file := slices.Concat(n.section(1), n.describe(1, n.option(9, c.resolution), n.option64(14, c.offset)), n.packet(0, c.ticks, 60, nil))
			expect(t, fmt.Sprint(c), mustRead(t, file, Options{}).Times, c.want)
		}
	}
}

func TestPcapngSectionsInterfacesAndDrops(t *testing.T) {
	l, b := ng{little}, ng{big}
	statistics := func(n ng, id int, drops int64) []byte {
		return n.block(ngStatistics, words(n, id, 0, 0), n.option64(5, drops), n.option64(7, 1))
	}
	eth0 := func(n ng) []byte { return n.describe(1, n.option(2, []byte("eth0")...), n.option64(8, 1e9)) }
	got := mustRead(t, slices.Concat(
		l.section(1), eth0(l), l.describe(101, l.option(9, 3)),
		l.packet(1, 5, 100, nil, l.option(2, 2, 0, 0, 0), l.option(0)), l.packet(0, 5, 101, nil, l.option64(4, 3)),
		statistics(l, 0, 4), statistics(l, 0, 9), l.block(0xbad, make([]byte, 9)), l.block(ngSimple, words(l, 102), make([]byte, 8)),
		l.section(2), l.packet(7, 0, 999, nil),
		b.section(1), eth0(b), b.block(ngObsolete, b.halves(0, 2), words(b, 0, 6, 0, 103), b.option(2, 0, 0, 0, 1)), statistics(b, 0, 19),
	), Options{Headers: true})
	expect(t, "times", got.Times, 5e6, 5e3, NoTime, 6e3)
	expect(t, "lengths", got.Lengths, 100, 101, 102, 103)
	expect(t, "interfaces", got.info.Interfaces, Interface{"eth0", LinkEthernet, 1e9, time.Microsecond}, Interface{"", LinkRaw, 0, time.Millisecond})
	var seen []string
	for _, h := range got.Headers {
		seen = append(seen, fmt.Sprint(h.Interface, h.Direction))
	}
	expect(t, "interface and direction", seen, "1 out", "0 unknown", "0 unknown", "0 in")
	if got.info.Dropped != 30 || !got.info.DropsKnown || !warning.Has(got.info.Warnings, warning.SkippedSection) {
		t.Errorf("info = %+v", got.info)
	}
}

func TestDropsOnPackets(t *testing.T) {
	n, body := ng{little}, append([]byte{0, 0}, ethernet(0x800)...)
	for name, file := range map[string][]byte{
		"pcapng": slices.Concat(n.section(1), n.describe(1), n.packet(0, 0, 60, nil, n.option64(4, 3)), n.packet(0, 0, 60, nil, n.option64(4, 4))),
		"snoop":  slices.Concat(snoopHeader(), snoopRecord(0, 60, 3, body), snoopRecord(0, 60, 7, body)),
		"erf":    slices.Concat(erfRecord(erfEthernet, 0, 0, 3, 64, body), erfRecord(erfColorEthernet, 0, 0, 500, 64, body), erfRecord(erfEthernet, 0, 0, 4, 64, body)),
	} {
		if info := mustRead(t, file, Options{}).info; info.Format != name || info.Dropped != 7 {
			t.Errorf("%s: info = %+v", name, info)
		}
	}
}

func TestERFExtensionsPortsAndWrapping(t *testing.T) {
	extensions := []byte{erfMore | 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0}
	records := [][]byte{
		erfRecord(erfMetadata, 0, 0, 0, 8, make([]byte, 8)),
		erfRecord(erfEthernet|erfMore, 1, 1<<31, 0, 158, slices.Concat(extensions, []byte{0, 0}, ethernet(0x800, ipv4(6, tcp(100)))[:54])),
		erfRecord(erfIPv6, 0, 0, 0, 60, ipv6(6, tcp(0))),
	}
	for _, file := range [][]byte{slices.Concat(records...), pcapOf(197, records...)} {
		got := mustRead(t, file, Options{Framing: FramingEthernet, Headers: true})
		expect(t, "times", got.Times, epoch+5e8, epoch)
		expect(t, "lengths", got.Lengths, 154+24, 74+24)
		expect(t, "ports", []uint16{got.Headers[0].DstPort, got.Headers[1].DstPort}, 80, 80)
		expect(t, "interface", []string{got.info.Interfaces[got.Headers[0].Interface].Name}, "port B")
	}
}

// A sample is a file in parts: its header, then a record for each packet.
type sample struct {
	name    string
	header  []byte
	records func(i, length int, data []byte) []byte
}

func samples() []sample {
	l, b := ng{little}, ng{big}
	return []sample{
		{"pcap", pcapOf(1), func(i, length int, data []byte) []byte { return pcapRecord(little, i, length, data) }},
		{"big-endian pcap", pcapHeader(big, pcapNano, 0, 1), func(i, length int, data []byte) []byte { return pcapRecord(big, i, length, data) }},
		{"pcapng", append(l.section(1), l.describe(1)...), func(i, length int, data []byte) []byte { return l.packet(0, uint64(i), length, data) }},
		{"big-endian pcapng", append(b.section(1), b.describe(1)...), func(i, length int, data []byte) []byte { return b.packet(0, uint64(i), length, data) }},
		{"snoop", snoopHeader(), func(i, length int, data []byte) []byte { return snoopRecord(i, length, i, data) }},
		{"erf", erfRecord(erfMetadata, 0, 0, 0, 0, nil), func(i, length int, data []byte) []byte {
			return erfRecord(erfEthernet, byte(i%4), i, 1, length, append([]byte{0, 0}, data...))
		}},
	}
}

func (s sample) file(packets int) []byte {
	file := slices.Clone(s.header)
	for i := range packets {
		file = append(file, s.records(i, 154, ethernet(0x800, ipv4(6, tcp(100)))[:54])...)
	}
	return file
}

func TestCutShortKeepsWholePackets(t *testing.T) {
	for _, s := range samples() {
		two, three := len(s.file(2)), s.file(3)
		for size := two; size < len(three); size++ {
			got := walkAll(iotest.OneByteReader(bytes.NewReader(three[:size])), Options{}, 1)
			if got.err != nil || got.Packets != 2 || warning.Has(got.info.Warnings, warning.Truncated) != (size > two) {
				t.Fatalf("%s cut at %d: %d packets, %v, %v", s.name, size, got.Packets, got.info.Warnings, got.err)
			}
		}
	}
}

func TestZerosAfterACrashAreNotPackets(t *testing.T) {
	for _, s := range samples()[:4] {
		got := mustRead(t, append(s.file(2), make([]byte, 4800)...), Options{})
		if got.Packets != 2 || !warning.Has(got.info.Warnings, warning.Truncated) {
			t.Errorf("%s: %d packets, %v", s.name, got.Packets, got.info.Warnings)
		}
	}
}

func TestDamageIsReportedWithItsOffset(t *testing.T) {
	n := ng{little}
	pcapFile, ngFile := samples()[0].file(3), samples()[2].file(3)
	for _, c := range []struct {
		good, bad []byte
		want      string
	}{
		{pcapFile, words(little, second, 0, 1<<31, 1<<31), "limit of 16 MiB"},
		{pcapFile, words(little, second, 0, 5000, 60), "5000 were captured"},
		{pcapHeader(little, pcapMicro, 96, 1), words(little, second, 0, 1<<20, 1<<20), "snap length"},
		{ngFile, words(little, ngEnhanced, 1<<30, 0), "limit of 16 MiB"},
		{ngFile, words(little, ngEnhanced, 13, 0), "impossible size"},
		{ngFile, words(little, ngEnhanced, 32, 0, 0, 0, 0, 60, 36), "ends with 36"},
		{ngFile, n.packet(1, 0, 60, nil), "interface 1"},
		{ngFile, n.block(ngEnhanced, words(n, 0, 0, 0, 60, 60)), "room for 0"},
		{ngFile, n.block(ngInterface), "only 12 bytes"},
		{samples()[4].file(3), words(big, 60, 60, 8, 0, 0, 0), "record of 8 bytes"},
		{samples()[5].file(3), erfRecord(99, 0, 0, 0, 60, nil), "ERF type 99"},
	} {
		err := read(slices.Concat(c.good, c.bad), Options{}).err
		if where := fmt.Sprintf("test: at byte %d: ", len(c.good)); err == nil || !strings.HasPrefix(err.Error(), where) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error = %v, want %s...%s", err, where, c.want)
		}
	}
	if err := read(pcapFile[:10], Options{}).err; err == nil || !strings.Contains(err.Error(), "file header") {
		t.Errorf("error = %v", err)
	}
}

func TestOtherContentIsNotACapture(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	inputs := [][]byte{nil, make([]byte, 100)}
	for range 300 {
		noise := make([]byte, 1<<random.IntN(18))
		_, _ = rand.NewChaCha8([32]byte{byte(random.Int()), byte(random.Int())}).Read(noise)
		inputs = append(inputs, noise)
	}
	// A tab or a line end in the ninth byte is a valid ERF type, and these lines repeat.
	for _, line := range []string{"0.001340\t1090\n", "12345678\n", "1234\t678\t\t\t\t\t\t\t\n", "1234\n", "трафик\t1\r\n"} {
		text := strings.Repeat(line, 9000)
		inputs = append(inputs, []byte(text))
		for _, order := range []binary.ByteOrder{little, big} {
			wide, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
			inputs = append(inputs, wide)
		}
	}
	for _, input := range inputs {
		if err := read(input, Options{}).err; Recognise(input[:min(len(input), HeadSize)]) || !errors.Is(err, ErrNotCapture) {
			t.Errorf("%.40q: %v", input, err)
		}
	}
}

func FuzzPcap(f *testing.F)   { fuzzFormat(f, samples()[0:2]) }
func FuzzPcapng(f *testing.F) { fuzzFormat(f, samples()[2:4]) }
func FuzzSnoop(f *testing.F)  { fuzzFormat(f, samples()[4:5]) }
func FuzzERF(f *testing.F)    { fuzzFormat(f, samples()[5:6]) }

// fuzzFormat checks that the fast path and the full one agree on any input.
func fuzzFormat(f *testing.F, seeds []sample) {
	for _, s := range seeds {
		f.Add(s.file(3))
	}
	if n := (ng{little}); seeds[0].name == "pcapng" {
		f.Add(slices.Concat(n.section(1), n.describe(1, n.option(9, 0x94), n.option64(14, 1)), n.describe(197),
			n.packet(0, 1, 60, nil, n.option(2, 1, 0, 0, 0), n.option(0)), n.block(ngSimple, words(n, 4, 0)), n.block(ngStatistics, words(n, 0, 0, 0), n.option64(5, 1))))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		fast, full := read(file, Options{}), read(file, Options{Headers: true, Framing: FramingEthernet})
		if !slices.Equal(fast.Times, full.Times) || !slices.Equal(fast.Recorded, full.Recorded) || fmt.Sprint(fast.err) != fmt.Sprint(full.err) || fast.info.Dropped != full.info.Dropped {
			t.Errorf("counting gives %+v, decoding %+v", fast, full)
		}
	})
}
