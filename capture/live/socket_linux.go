//go:build !cgo

package live

import (
	"encoding/binary"
	"errors"
	"reflect"
	"unsafe"

	"github.com/google/gopacket/pcapgo"
	"golang.org/x/sys/unix"
)

// pcapgo fills large tables when a program starts, which would slow every
// command by some 25 ms; so a build that has the ring leaves it out.
const backend = Socket

// socketBytes is the receive buffer. The kernel charges a packet's whole
// length to it, however little is kept.
const socketBytes = 32 << 20

type socket struct {
	*pcapgo.EthernetHandle
	socket  int
	control []byte // room for a packet's time stamp and length
}

func newHandle(name string) (handle, error) {
	h, err := pcapgo.NewEthernetHandle(name)
	if err != nil {
		return nil, err
	}
	field, err := hiddenField(h, reflect.Int, "fd")
	if err != nil {
		h.Close()
		return nil, err
	}
	fd := int(field.Int())
	// Without CAP_NET_ADMIN the buffer stops at net.core.rmem_max.
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBytes) != nil {
		err = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBytes)
	}
	if err = errors.Join(err, unix.SetNonblock(fd, true), h.SetCaptureLength(filterSnap)); err != nil {
		h.Close()
		return nil, err
	}
	return &socket{h, fd, make([]byte, 128)}, nil
}

func (s *socket) fd() int { return s.socket }

func (s *socket) read(p *packet, addressed bool) (bool, error) {
	if addressed {
		if err := s.peek(p); err != nil {
			return false, unlessEmpty(err)
		}
	}
	data, about, err := s.ZeroCopyReadPacketData()
	if err != nil {
		return false, unlessEmpty(err)
	}
	p.time, p.data = about.Timestamp.UnixNano(), data
	if !addressed {
		p.length = uint32(about.Length)
	}
	if p.tagged = len(about.AncillaryData) > 0; p.tagged {
		tci, _ := about.AncillaryData[0].(int)
		p.tci = uint16(tci)
	}
	return true, nil
}

// peek gets the next packet's address, which gopacket discards. It gets the
// length too, because the kernel overwrites that once it has given the address.
func (s *socket) peek(p *packet) error {
	_, n, _, from, err := unix.Recvmsg(s.socket, make([]byte, 1), s.control, unix.MSG_PEEK)
	if err != nil {
		return err
	}
	if link, ok := from.(*unix.SockaddrLinklayer); ok {
		p.address(link.Hatype, link.Pkttype)
	}
	for control := s.control[:n]; len(control) > 0; {
		header, data, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			return err
		}
		if control = rest; header.Level == unix.SOL_PACKET && header.Type == unix.PACKET_AUXDATA {
			p.length = binary.NativeEndian.Uint32(data[unsafe.Offsetof(unix.TpacketAuxdata{}.Len):])
			return nil
		}
	}
	return errors.New("the kernel did not give the packet's length")
}

// unlessEmpty passes on the errors that do not just mean "no packet now".
func unlessEmpty(err error) error {
	if isErrno(err, unix.EAGAIN) || isErrno(err, unix.EINTR) || isErrno(err, unix.ENETDOWN) {
		return nil
	}
	return err
}
