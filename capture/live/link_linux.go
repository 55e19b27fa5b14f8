package live

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A link is an interface, as one message from the kernel describes it.
type link struct {
	name     string
	index    int // 0 for Any
	hardware uint16
	state    State
}

// speed asks the driver, through any socket, for the link's bit/s; 0 if it does
// not say. Unlike /sys, this is right in every network namespace.
func (l link) speed(socket int) float64 {
	type settings struct { // struct ethtool_cmd
		command uint32
		_       [8]byte
		low     uint16
		_       [14]byte
		high    uint16
		_       [14]byte
	}
	request := struct { // struct ifreq
		name [unix.IFNAMSIZ]byte
		data *settings
		_    [24]byte
	}{data: &settings{command: unix.ETHTOOL_GSET}}
	copy(request.name[:], l.name)
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(socket), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request))); errno != 0 {
		return 0
	}
	megabits := int32(request.data.high)<<16 | int32(request.data.low) // -1 if unknown
	return 1e6 * float64(max(megabits, 0))
}

func parseLinks(data []byte) ([]link, error) {
	messages, err := syscall.ParseNetlinkMessage(data)
	var links []link
	for _, m := range messages {
		removed := m.Header.Type == unix.RTM_DELLINK
		// A message of another family is about a bridge's port, not the interface.
		if m.Header.Type != unix.RTM_NEWLINK && !removed || len(m.Data) < unix.SizeofIfInfomsg || m.Data[0] != unix.AF_UNSPEC {
			continue
		}
		native := binary.NativeEndian
		l := link{hardware: native.Uint16(m.Data[2:]), index: int(native.Uint32(m.Data[4:])), state: Down}
		const carrying = unix.IFF_UP | unix.IFF_LOWER_UP
		if removed {
			l.state = Gone
		} else if native.Uint32(m.Data[8:])&carrying == carrying {
			l.state = Up
		}
		attributes, err := syscall.ParseNetlinkRouteAttr(&m)
		if err != nil {
			return nil, err
		}
		for _, a := range attributes {
			if a.Attr.Type == unix.IFLA_IFNAME {
				l.name = unix.ByteSliceToString(a.Value)
			}
		}
		links = append(links, l)
	}
	return links, err
}

func listLinks() ([]link, error) {
	data, err := syscall.NetlinkRIB(unix.RTM_GETLINK, unix.AF_UNSPEC)
	if err != nil {
		return nil, fmt.Errorf("listing the interfaces: %w", err)
	}
	return parseLinks(data)
}

func findLink(name string) (link, error) {
	if name == Any {
		return link{name: Any, hardware: unix.ARPHRD_ETHER, state: Up}, nil
	}
	links, err := listLinks()
	if err != nil {
		return link{}, err
	}
	var names []string
	for _, l := range links {
		if l.name == name {
			return l, nil
		}
		names = append(names, l.name)
	}
	return link{}, fmt.Errorf("there is no such interface; choose from %s, or %s for all of them", strings.Join(names, ", "), Any)
}

// A monitor hears of changes to interfaces. The packet socket itself does not
// tell of a lost carrier, nor of an interface that comes back.
type monitor struct {
	fd     int
	buffer []byte
}

func newMonitor() (*monitor, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err == nil {
		if err = unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: unix.RTMGRP_LINK}); err != nil {
			unix.Close(fd)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("opening a netlink socket: %w", err)
	}
	return &monitor{fd, make([]byte, 64<<10)}, nil
}

// changes returns the news since the last call, oldest first. If some was lost,
// it gives watched as gone and then every interface as it now is.
func (m *monitor) changes(watched link) ([]link, error) {
	var news []link
	for lost := false; ; {
		n, err := unix.Read(m.fd, m.buffer)
		switch {
		case errors.Is(err, unix.EAGAIN) && lost:
			watched.state = Gone
			news, err = listLinks()
			return append([]link{watched}, news...), err
		case errors.Is(err, unix.EAGAIN):
			return news, nil
		case errors.Is(err, unix.ENOBUFS):
			lost = true
		case err != nil:
			return nil, err
		default:
			links, err := parseLinks(m.buffer[:n])
			news, lost = append(news, links...), lost || err != nil
		}
	}
}
