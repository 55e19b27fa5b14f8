//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/internal/testkit/exports"
	"github.com/trafficstat/trafficstat/internal/testkit/netlab"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/warning"
)

// An exportLab has watch --listen and tcpdump both taking what is sent to one port of its loopback.
type exportLab struct {
	*netlab.Lab
	t        *testing.T
	dir      string
	listener *exec.Cmd
	results  *bufio.Reader
	tcpdump  *exec.Cmd

	// What push sent. Each of these packets may or may not be counted by the end.
	pushed, bytesPerPush int64
}

const (
	collectorAddress = "127.0.0.1:9995"
	patience         = 20 * time.Second
)

func newExportLab(t *testing.T, tools ...string) *exportLab {
	t.Parallel()
	l := &exportLab{Lab: netlab.New(t, append(tools, "tcpdump", "tcpreplay")...), t: t, dir: t.TempDir()}
	l.Veth("near", "far")
	l.listener = l.Command("trafficstat", "watch", "--listen", collectorAddress, "--every", "100ms",
		"--format", "json", "--save", l.path("saved.csv"))
	stdout, err := l.listener.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	l.results = bufio.NewReader(stdout)
	l.start(l.listener, "listening on")
	l.tcpdump = l.Command("tcpdump", "-i", "lo", "-Z", "root", "-B", "16384", "-s", "2000", "--immediate-mode", "-U", "-w", l.path("exports.pcap"), "udp")
	l.start(l.tcpdump, "listening on")
	return l
}

func (l *exportLab) path(name string) string { return filepath.Join(l.dir, name) }

// start starts a program, and waits until it prints some words on its standard error.
func (l *exportLab) start(cmd *exec.Cmd, ready string) {
	l.t.Helper()
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		l.t.Fatal(err)
	}
	var said strings.Builder
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if strings.Contains(lines.Text(), ready) {
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			return
		}
		fmt.Fprintln(&said, lines.Text())
	}
	l.t.Fatalf("%v ended early:\n%s", cmd.Args, said.String())
}

// send puts frames on the veth, at the pace that tcpreplay's flags ask for.
func (l *exportLab) send(frames exports.Capture, pace ...string) {
	path := l.path("frames.pcap")
	if err := os.WriteFile(path, frames, 0o600); err != nil {
		l.t.Fatal(err)
	}
	l.Run("tcpreplay", slices.Concat([]string{"--quiet", "-i", "near"}, pace, []string{path})...)
}

// replay sends two seconds of UDP flows across the veth, and returns their totals.
func (l *exportLab) replay() (packets, ipBytes int64) {
	var frames exports.Capture
	for ; packets < 2000; packets++ {
		from := netip.AddrPortFrom(exports.Exporter.Addr(), uint16(1024+packets%150))
		payload := make([]byte, 18+packets*packets%1400)
		frames.Send(time.UnixMilli(1000+packets), from, exports.Collector, payload)
		ipBytes += 28 + int64(len(payload))
	}
	l.send(frames, "--timer=nano")
	return packets, ipBytes
}

// flush sends frames that are not IP, since softflowd reads its ring only by full blocks.
func (l *exportLab) flush() {
	var frames exports.Capture
	frames.Add(time.Unix(1, 0), make([]byte, 1400))
	const etherTypeAt, experimental = 24 + 16 + 12, 0x88b5
	binary.BigEndian.PutUint16(frames[etherTypeAt:], experimental)
	l.send(frames, "--topspeed", "--loop=400")
}

// push sends a few more packets, since pmacct can hold back the last sample until another
// comes. They are larger than any of replay's, so none can pass for one of those.
func (l *exportLab) push(overhead int64) {
	const count, payload = 5, 1450
	var frames exports.Capture
	for i := range int64(count) {
		frames.Send(time.UnixMilli(1000+100*i), exports.Exporter, exports.Collector, make([]byte, payload))
	}
	l.send(frames, "--timer=nano")
	l.pushed, l.bytesPerPush = count, overhead+28+payload
}

func (l *exportLab) info(name string, flags ...string) plan.Summary {
	l.t.Helper()
	out, err := exec.Command("trafficstat", append([]string{"info", l.path(name), "--format", "json"}, flags...)...).Output()
	var result plan.Result
	if err == nil {
		err = json.Unmarshal(out, &result)
	}
	if err != nil {
		l.t.Fatalf("info %s: %v", name, err)
	}
	return result.Trace
}

// check waits for the packets to be counted, and then compares the live run, its saved series and the capture.
func (l *exportLab) check(packets, bytesSent int64) {
	l.t.Helper()
	var result plan.Result
	next := func() bool {
		line, err := l.results.ReadBytes('\n')
		return err == nil && json.Unmarshal(bytes.TrimSpace(line), &result) == nil
	}
	for deadline := time.Now().Add(patience); next() && result.Live.Packets < packets && time.Now().Before(deadline); {
	}
	_ = l.listener.Process.Signal(syscall.SIGINT)
	for next() {
	}
	time.Sleep(500 * time.Millisecond) // for tcpdump to write what it has
	_ = l.tcpdump.Process.Signal(syscall.SIGINT)
	if err := errors.Join(l.listener.Wait(), l.tcpdump.Wait()); err != nil || !result.Live.Final {
		l.t.Fatalf("no final report: %v", err)
	}
	for name, got := range map[string]plan.Summary{
		"live":    {Packets: &result.Live.Packets, Bytes: &result.Live.Bytes},
		"saved":   l.info("saved.csv"),
		"capture": l.info("exports.pcap", "--input", "flows"),
	} {
		extra := *got.Packets - packets
		if extra < 0 || extra > l.pushed || *got.Bytes != bytesSent+extra*l.bytesPerPush {
			l.t.Errorf("%s: %d packets and %d bytes, want %d and %d", name, *got.Packets, *got.Bytes, packets, bytesSent)
		}
	}
	if warning.Has(result.Warnings, warning.LostExports) || warning.Has(result.Warnings, warning.OtherDatagrams) {
		l.t.Errorf("warnings %v", result.Warnings)
	}
}

func TestTotalsFromSoftflowdEqualThePackets(t *testing.T) {
	for _, version := range []string{"5", "9", "10"} {
		t.Run(version, func(t *testing.T) {
			l := newExportLab(t, "softflowd", "softflowctl")
			control := filepath.Join(os.TempDir(), l.Name+".ctl") // a socket's path must be short
			t.Cleanup(func() { _ = os.Remove(control) })
			l.start(l.Command("softflowd", "-d", "-i", "far", "-v", version, "-n", collectorAddress, "-c", control, "-p", l.path("pid")), "Exporting flows")
			packets, ipBytes := l.replay()
			l.flush()
			for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
				if strings.Contains(l.Run("softflowctl", "-c", control, "statistics"), fmt.Sprintf("Packets processed: %d", packets)) {
					break
				}
			}
			l.Run("softflowctl", "-c", control, "shutdown") // which exports every flow
			l.check(packets, ipBytes)
		})
	}
}

func TestTotalsFromPmacctsSFlowEqualThePackets(t *testing.T) {
	l := newExportLab(t, "pmacctd")
	config := "pcap_interface: far\nplugins: sfprobe\nsampling_rate: 1\nsfprobe_receiver: " + collectorAddress +
		"\nplugin_pipe_size: 10240000\n"
	if err := os.WriteFile(l.path("pmacctd.conf"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	pmacctd := l.Command("pmacctd", "-f", l.path("pmacctd.conf"))
	// Its plug-in is a process of its own, which must end too.
	pmacctd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	l.start(pmacctd, "link type is")
	t.Cleanup(func() { _ = syscall.Kill(-pmacctd.Process.Pid, syscall.SIGKILL) })
	time.Sleep(3 * time.Second) // it starts to read two seconds later
	packets, ipBytes := l.replay()
	const headerAndFCS = 18
	l.push(headerAndFCS)
	l.check(packets, ipBytes+headerAndFCS*packets)
}
