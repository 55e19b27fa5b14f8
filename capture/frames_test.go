package capture

import (
	"encoding/binary"
	"slices"
)

// Builders of frames and files for the tests.

var big, little = binary.BigEndian, binary.LittleEndian

func be16(values ...int) (b []byte) {
	for _, v := range values {
		b = big.AppendUint16(b, uint16(v))
	}
	return b
}

func words(order binary.AppendByteOrder, values ...int) (b []byte) {
	for _, v := range values {
		b = order.AppendUint32(b, uint32(v))
	}
	return b
}

func ethernet(etherType int, rest ...[]byte) []byte {
	return slices.Concat([]byte{2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1}, be16(etherType), slices.Concat(rest...))
}

// ipv4 goes from 10.0.0.1 to 10.0.0.2 with DSCP 46.
func ipv4(protocol byte, payload []byte) []byte {
	return slices.Concat([]byte{0x45, 0xb8}, be16(20+len(payload), 7, 0), []byte{64, protocol, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2}, payload)
}

// ipv6 goes from 2001:db8::1 to 2001:db8::2 with DSCP 46.
func ipv6(next byte, payload []byte) []byte {
	return slices.Concat(be16(0x6b80, 0, len(payload), int(next)<<8|64), be16(0x2001, 0xdb8, 0, 0, 0, 0, 0, 1, 0x2001, 0xdb8, 0, 0, 0, 0, 0, 2), payload)
}

// tcp goes from port 1234 to port 80.
func tcp(payload int) []byte {
	return append(be16(1234, 80, 0, 1, 0, 2, 0x5010, 1000, 0, 0), make([]byte, payload)...)
}

func udp(port int, payload []byte) []byte {
	return append(be16(1234, port, 8+len(payload), 0), payload...)
}

const second = 1_700_000_000

func pcapHeader(order binary.AppendByteOrder, magic, snap, link int) []byte {
	return append(order.AppendUint16(order.AppendUint16(words(order, magic), 2), 4), words(order, 0, 0, snap, link)...)
}

func pcapRecord(order binary.AppendByteOrder, fraction, length int, data []byte) []byte {
	return append(words(order, second, fraction, len(data), length), data...)
}

// pcapOf holds whole frames, the ith at i microseconds.
func pcapOf(link int, frames ...[]byte) []byte {
	file := pcapHeader(little, pcapMicro, 0, link)
	for i, frame := range frames {
		file = append(file, pcapRecord(little, i, len(frame), frame)...)
	}
	return file
}

func padded(b []byte) []byte { return append(slices.Clone(b), make([]byte, -len(b)&3)...) }

// An ng builds pcapng blocks in one byte order.
type ng struct{ binary.AppendByteOrder }

func (n ng) block(kind int, parts ...[]byte) []byte {
	body := padded(slices.Concat(parts...))
	return slices.Concat(words(n, kind, len(body)+12), body, words(n, len(body)+12))
}

func (n ng) halves(a, b int) []byte { return n.AppendUint16(n.AppendUint16(nil, uint16(a)), uint16(b)) }

func (n ng) option(code int, value ...byte) []byte {
	return append(n.halves(code, len(value)), padded(value)...)
}

func (n ng) option64(code int, value int64) []byte {
	return n.option(code, n.AppendUint64(nil, uint64(value))...)
}

func (n ng) section(major int) []byte {
	return n.block(ngSection, words(n, ngByteOrder), n.halves(major, 0), words(n, -1, -1))
}

func (n ng) describe(link int, options ...[]byte) []byte {
	return n.block(ngInterface, n.halves(link, 0), words(n, 0), slices.Concat(options...))
}

func (n ng) packet(id int, ticks uint64, length int, data []byte, options ...[]byte) []byte {
	return n.block(ngEnhanced, words(n, id, int(ticks>>32), int(ticks), len(data), length), padded(data), slices.Concat(options...))
}

func snoopHeader() []byte { return append([]byte(snoopMagic), words(big, 2, 4)...) }

func snoopRecord(micro, length, drops int, data []byte) []byte {
	return append(words(big, length, len(data), 24+len(padded(data)), drops, second, micro), padded(data)...)
}

// erfRecord's body starts with any extension headers and padding.
func erfRecord(kind, port byte, fraction, lost, length int, body []byte) []byte {
	return slices.Concat(words(little, fraction, second), []byte{kind, 4 | port}, be16(16+len(body), lost, length), body)
}
