//go:build cgo

package live

import (
	"errors"
	"reflect"

	"github.com/google/gopacket/afpacket"
	"golang.org/x/sys/unix"
)

const backend = Ring

// The ring holds some 350,000 packets of which only the length is kept.
const (
	blockBytes = 256 << 10
	ringBlocks = 128
)

// A ringHeader precedes each packet in a version 3 ring.
type ringHeader struct {
	unix.Tpacket3Hdr
	address unix.RawSockaddrLinklayer
}

type ring struct {
	*afpacket.TPacket
	socket int
	// header points to the last packet's ringHeader. gopacket passes on neither
	// the direction, the hardware type nor the whole VLAN tag.
	header reflect.Value
}

func newHandle(name string) (handle, error) {
	h, err := afpacket.NewTPacket(afpacket.OptInterface(name), afpacket.TPacketVersion3,
		afpacket.OptFrameSize(blockBytes), afpacket.OptBlockSize(blockBytes), afpacket.OptNumBlocks(ringBlocks),
		afpacket.OptBlockTimeout(handOver), afpacket.OptPollTimeout(0))
	if err != nil {
		return nil, err
	}
	socket, socketErr := hiddenField(h, reflect.Int, "fd")
	header, headerErr := hiddenField(h, reflect.Pointer, "v3", "packet")
	if socketErr != nil || headerErr != nil {
		h.Close()
		return nil, errLayout
	}
	return &ring{h, int(socket.Int()), header}, nil
}

func (r *ring) fd() int { return r.socket }

func (r *ring) read(p *packet, _ bool) (bool, error) {
	data, _, err := r.ZeroCopyReadPacketData()
	if err != nil {
		if errors.Is(err, afpacket.ErrTimeout) || errors.Is(err, afpacket.ErrPoll) { // the latter while the interface is down
			err = nil
		}
		return false, err
	}
	h := (*ringHeader)(r.header.UnsafePointer())
	p.time, p.data, p.length = int64(h.Sec)*1e9+int64(h.Nsec), data, h.Len
	p.address(h.address.Hatype, h.address.Pkttype)
	p.tagged, p.tpid, p.tci = h.Status&unix.TP_STATUS_VLAN_VALID != 0, h.Hv1.Vlan_tpid, uint16(h.Hv1.Vlan_tci)
	return true, nil
}
