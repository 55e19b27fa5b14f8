package diagnose

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/trafficstat/trafficstat/capture"
)

// A Way is the direction of a packet across the link.
type Way int

// The ways, in the order in which they are listed.
const (
	In Way = iota
	Out
	Internal // between local addresses
	Transit  // between other addresses
	Unknown
)

func (w Way) String() string { return [...]string{"in", "out", "internal", "transit", "unknown"}[w] }

// WayOf returns the direction that the capture gives a packet, or else the one
// that the local networks give it.
func WayOf(h *capture.Header, local []netip.Prefix) Way {
	switch {
	case h.Direction == capture.Inbound:
		return In
	case h.Direction == capture.Outbound:
		return Out
	case len(local) == 0 || !h.Src.IsValid():
		return Unknown
	}
	from := slices.ContainsFunc(local, func(p netip.Prefix) bool { return p.Contains(h.Src) })
	to := slices.ContainsFunc(local, func(p netip.Prefix) bool { return p.Contains(h.Dst) })
	switch {
	case from && to:
		return Internal
	case from:
		return Out
	case to:
		return In
	}
	return Transit
}

// Directions weighs, in bytes, the two directions in a sample of packets.
type Directions struct {
	In, Out int64 // of the packets whose way is known
	TwoWay  int64 // in conversations that were seen in both directions
	Lesser  int64 // in the lighter direction of each of those
}

func weighDirections(batches []capture.Batch, local []netip.Prefix) Directions {
	var d Directions
	conversations := map[[2]uint64][2]int64{}
	for p := range packetsOf(batches) {
		h, bytes := p.Header, p.bytes
		switch WayOf(h, local) {
		case In:
			d.In += bytes
		case Out:
			d.Out += bytes
		}
		if !h.Src.IsValid() || h.Src == h.Dst {
			continue
		}
		from, to, side := endpoint(h.Src, h.SrcPort), endpoint(h.Dst, h.DstPort), 0
		if from > to {
			from, to, side = to, from, 1
		}
		sides := conversations[[2]uint64{from, to}]
		sides[side] += bytes
		conversations[[2]uint64{from, to}] = sides
	}
	for _, sides := range conversations {
		if lesser := min(sides[0], sides[1]); lesser > 0 {
			d.TwoWay, d.Lesser = d.TwoWay+sides[0]+sides[1], d.Lesser+lesser
		}
	}
	return d
}

// endpoint folds an address and port into a key.
func endpoint(address netip.Addr, port uint16) uint64 {
	const odd = 0x9e3779b97f4a7c15
	a := address.As16()
	return (binary.BigEndian.Uint64(a[:8])*odd+binary.BigEndian.Uint64(a[8:]))*odd + uint64(port)
}
