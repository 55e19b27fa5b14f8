package live

import (
	"errors"
	"reflect"
	"strings"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"github.com/trafficstat/trafficstat/capture"
)

// A handle is one of gopacket's packet sockets.
type handle interface {
	// read gives the next packet, or false at once if none is waiting. It may
	// leave the packet's hardware type and direction alone unless addressed is set.
	read(p *packet, addressed bool) (bool, error)
	fd() int
	SetBPF([]bpf.RawInstruction) error
	Close()
}

// A packet is a frame as the kernel describes it.
type packet struct {
	time      int64
	data      []byte
	length    uint32 // without a stripped tag
	hardware  uint16 // ARPHRD_*
	direction capture.Direction

	tagged    bool
	tpid, tci uint16
}

func (p *packet) address(hardware uint16, packetType uint8) {
	p.hardware, p.direction = hardware, capture.Inbound
	if packetType == unix.PACKET_OUTGOING {
		p.direction = capture.Outbound
	}
}

var errLayout = errors.New("this build's gopacket lays out its handles differently from v1.1.19; build with that version")

// hiddenField reads a field that gopacket does not export. Without the socket
// itself, its handles cannot time out, survive an interface going down, enlarge
// their buffer or (one of them) listen on every interface.
func hiddenField(handle any, kind reflect.Kind, path ...string) (reflect.Value, error) {
	field := reflect.ValueOf(handle).Elem()
	for _, name := range path {
		if field.Kind() != reflect.Struct {
			return field, errLayout
		}
		field = field.FieldByName(name)
	}
	if field.Kind() != kind {
		return field, errLayout
	}
	return field, nil
}

func linkType(hardware uint16) capture.LinkType {
	const undecoded = 147 // LINKTYPE_USER0
	switch hardware {
	case unix.ARPHRD_ETHER, unix.ARPHRD_LOOPBACK:
		return capture.LinkEthernet
	case unix.ARPHRD_NONE, unix.ARPHRD_RAWIP, unix.ARPHRD_PPP, unix.ARPHRD_TUNNEL, unix.ARPHRD_TUNNEL6, unix.ARPHRD_SIT:
		return capture.LinkRaw
	case unix.ARPHRD_IEEE80211_RADIOTAP:
		return capture.LinkRadiotap
	}
	return undecoded
}

// kernelFilter returns the program that keeps snap bytes of each packet in the
// direction. A snap of 0 keeps no packet.
func kernelFilter(direction capture.Direction, snap uint32) ([]bpf.RawInstruction, error) {
	keep, drop := bpf.RetConstant{Val: snap}, bpf.RetConstant{}
	program := []bpf.Instruction{
		bpf.LoadExtension{Num: bpf.ExtType},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: unix.PACKET_OUTGOING, SkipTrue: 1},
	}
	switch direction { // first what becomes of an incoming packet, then of an outgoing one
	case capture.Inbound:
		return bpf.Assemble(append(program, keep, drop))
	case capture.Outbound:
		return bpf.Assemble(append(program, drop, keep))
	}
	// Loopback shows each packet leaving, and again arriving.
	return bpf.Assemble(append(program, keep,
		bpf.LoadExtension{Num: bpf.ExtLinkLayerType},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: unix.ARPHRD_LOOPBACK, SkipTrue: 1},
		keep, drop))
}

// isErrno goes by the text, which is all that pcapgo keeps of a system error.
func isErrno(err error, errno unix.Errno) bool { return strings.HasSuffix(err.Error(), errno.Error()) }
