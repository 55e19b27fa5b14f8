package live

import (
	"encoding/binary"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

func linkMessage(kind uint16, family byte, flags uint32) []byte {
	native := binary.NativeEndian
	m := make([]byte, unix.SizeofNlMsghdr+unix.SizeofIfInfomsg)
	native.PutUint16(m[4:], kind)
	info := m[unix.SizeofNlMsghdr:]
	info[0] = family
	native.PutUint16(info[2:], unix.ARPHRD_ETHER)
	native.PutUint32(info[4:], 7)
	native.PutUint32(info[8:], flags)
	m = append(native.AppendUint16(native.AppendUint16(m, 8), unix.IFLA_IFNAME), "wan\x00"...)
	native.PutUint32(m, uint32(len(m)))
	return m
}

func TestLinkMessagesGiveTheState(t *testing.T) {
	links, err := parseLinks(slices.Concat(
		linkMessage(unix.RTM_NEWLINK, unix.AF_UNSPEC, unix.IFF_UP|unix.IFF_LOWER_UP),
		linkMessage(unix.RTM_DELLINK, unix.AF_BRIDGE, 0), // it only left a bridge
		linkMessage(unix.RTM_NEWLINK, unix.AF_UNSPEC, unix.IFF_UP),
		linkMessage(unix.RTM_DELLINK, unix.AF_UNSPEC, 0)))
	want := []link{{"wan", 7, unix.ARPHRD_ETHER, Up}, {"wan", 7, unix.ARPHRD_ETHER, Down}, {"wan", 7, unix.ARPHRD_ETHER, Gone}}
	if err != nil || !slices.Equal(links, want) {
		t.Errorf("got %v, %v; want %v", links, err, want)
	}
}
