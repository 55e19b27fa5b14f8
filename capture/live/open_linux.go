package live

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/trafficstat/trafficstat/capture"
)

// The bytes kept of each packet.
const (
	lengthSnap = 1   // when only lengths count
	headerSnap = 128 // tags, IPv6 and TCP with options
	filterSnap = 256 // and what a filter may look at behind those
)

// Open starts to capture on the named interface, or on Any. The interface need
// not be up. A lack of permission gives an error that wraps os.ErrPermission.
func Open(name string, o Options) (*Source, error) {
	s := &Source{options: o}
	if err := s.open(name); err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot capture on %s: %w", name, err)
	}
	return s, nil
}

func (s *Source) open(name string) (err error) {
	if name == Any && s.options.Promiscuous {
		return errors.New("promiscuous mode needs one interface; name it")
	}
	if s.monitor, err = newMonitor(); err != nil {
		return err
	}
	if s.link, err = findLink(name); err != nil {
		return err
	}
	if s.collector, err = capture.NewCollector(s.options.Options); err != nil {
		return err
	}
	// A filter that cannot apply should fail now, and not at the first packet.
	if err = s.collector.Add(&capture.Frame{Link: linkType(s.link.hardware), Direction: capture.Inbound}); err != nil {
		return err
	}
	s.opened = time.Now()
	if err = s.openHandle(); err != nil {
		return err
	}
	// gopacket's sockets take every interface's packets until they are bound and filtered.
	if err = errors.Join(s.keep(0), s.bind()); err != nil {
		return err
	}
	for more := true; more; {
		if more, err = s.handle.read(new(packet), false); err != nil {
			return err
		}
	}
	if _, err = s.countKernel(); err != nil {
		return err
	}
	s.info.Speed, s.info.State, s.info.Start = s.link.speed(s.handle.fd()), s.link.state, time.Now()
	s.waiting, s.last, s.lastPacket = 0, s.info.Start, s.info.Start
	return s.keep(s.snapNeeded())
}

func (s *Source) openHandle() (err error) {
	name := s.link.name
	if name == Any {
		name = "lo" // until bind; pcapgo insists on a name
	}
	s.info.Backend = backend
	s.handle, err = newHandle(name)
	if err == nil {
		unix.CloseOnExec(s.handle.fd())
	} else if isErrno(err, unix.EPERM) || isErrno(err, unix.EACCES) {
		program, _ := os.Executable()
		return fmt.Errorf("%w: capturing needs the CAP_NET_RAW capability. Grant it with 'sudo setcap cap_net_raw+ep %s', or AmbientCapabilities=CAP_NET_RAW in a systemd unit, or run as root",
			os.ErrPermission, cmp.Or(program, "PROGRAM"))
	}
	return err
}

// bind points the socket at the link.
func (s *Source) bind() error {
	all := binary.NativeEndian.Uint16([]byte{0, unix.ETH_P_ALL}) // in network order
	err := unix.Bind(s.handle.fd(), &unix.SockaddrLinklayer{Protocol: all, Ifindex: s.link.index})
	if err != nil || !s.options.Promiscuous {
		return err
	}
	// The kernel undoes this when the socket closes, however the process ends.
	request := unix.PacketMreq{Ifindex: int32(s.link.index), Type: unix.PACKET_MR_PROMISC}
	return unix.SetsockoptPacketMreq(s.handle.fd(), unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &request)
}

func (s *Source) sampling() bool {
	return s.options.Headers || s.offered < int64(s.options.SampleHeaders)
}

func (s *Source) snapNeeded() uint32 {
	switch o := s.options; {
	case o.Filter != nil:
		return filterSnap
	case s.sampling() || o.Framing != capture.FramingRecorded || o.MTU != 0:
		return headerSnap
	}
	return lengthSnap
}

// keep tells the kernel how many bytes of each packet are wanted; 0 stops the capture.
func (s *Source) keep(snap uint32) error {
	program, err := kernelFilter(s.options.Direction, snap)
	if err != nil {
		return err
	}
	s.snap = snap
	return s.handle.SetBPF(program)
}

// Close ends the capture. It must not be called during Next.
func (s *Source) Close() {
	if s.handle != nil {
		s.handle.Close()
	}
	if s.monitor != nil {
		unix.Close(s.monitor.fd)
	}
	s.handle, s.monitor, s.ended = nil, nil, true
}
