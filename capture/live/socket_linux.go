package live

import (
	"errors"
	"reflect"
	"strings"

	"github.com/google/gopacket/pcapgo"
	"golang.org/x/sys/unix"
)

// socketBytes is the receive buffer. The kernel charges a packet's whole
// length to it, however little is kept.
const socketBytes = 32 << 20

type socket struct {
	*pcapgo.EthernetHandle
	socket int
}

func openSocket(name string) (handle, error) {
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
	return &socket{h, fd}, nil
}

func (s *socket) fd() int { return s.socket }

func (s *socket) read(p *packet, addressed bool) (bool, error) {
	if addressed { // gopacket discards the sender's address
		_, from, err := unix.Recvfrom(s.socket, nil, unix.MSG_PEEK)
		if err != nil {
			return false, unlessEmpty(err)
		}
		if link, ok := from.(*unix.SockaddrLinklayer); ok {
			p.address(link.Hatype, link.Pkttype)
		}
	}
	data, about, err := s.ZeroCopyReadPacketData()
	if err != nil {
		return false, unlessEmpty(err)
	}
	p.time, p.data, p.length = about.Timestamp.UnixNano(), data, uint32(about.Length)
	if p.tagged = len(about.AncillaryData) > 0; p.tagged {
		tci, _ := about.AncillaryData[0].(int)
		p.tci = uint16(tci)
	}
	return true, nil
}

// unlessEmpty passes on the errors that do not just mean "no packet now".
func unlessEmpty(err error) error {
	if isErrno(err, unix.EAGAIN) || isErrno(err, unix.EINTR) || isErrno(err, unix.ENETDOWN) {
		return nil
	}
	return err
}

// isErrno goes by the text, which is all that pcapgo keeps of a system error.
func isErrno(err error, errno unix.Errno) bool { return strings.HasSuffix(err.Error(), errno.Error()) }
