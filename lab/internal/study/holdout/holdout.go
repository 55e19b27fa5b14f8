// Package holdout sizes a link on one half of a real trace and replays the other half on it.
package holdout

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/trafficstat/trafficstat/internal/sizing/recommend"
	"github.com/trafficstat/trafficstat/queue"
	"github.com/trafficstat/trafficstat/selfsim"
	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/trace"
)

// An input is a file of the corpus, how to read it, and the buffers to try.
type input struct {
	name, path string
	slot       time.Duration
	table      series.TableOptions
	buffers    []time.Duration
}

const ms = time.Millisecond

var (
	packetBuffers = []time.Duration{10 * ms, 100 * ms}
	frameBuffers  = []time.Duration{100 * ms, time.Second}
	noBuffer      = []time.Duration{0} // any real buffer is nothing against a poll interval
	inBytes       = series.TableOptions{Unit: "bytes"}
	inBits        = series.TableOptions{Unit: "bits"}
)

var inputs = []input{
	{"Bellcore, bytes", "traces/BC-pAug89-first100k.TL", ms, series.TableOptions{}, packetBuffers},
	{"Bellcore, packets", "traces/BC-pAug89-times.txt.gz", 2 * ms, series.TableOptions{}, packetBuffers},
	{"libtrace MPLS", "traces/libtrace_ip-in-mpls.pcap.gz", ms, series.TableOptions{}, packetBuffers},
	{"libtrace ERF", "traces/libtrace_fragtest.erf.gz", ms / 10, series.TableOptions{}, []time.Duration{ms, 10 * ms}},
	{"XR video", "traces/xr-offload-480.txt.xz", ms, series.TableOptions{}, packetBuffers},
	{"Beran Ethernet", "series/ethernetTraffic.txt", 10 * ms, inBytes, frameBuffers},
	{"Beran video", "series/videoVBR.txt", 40 * ms, inBytes, frameBuffers},
	{"H.264 film", "series/h264-frame-bits.txt", time.Second / 30, inBits, frameBuffers},
	{"ISP link", "counters/cortez_A5M_bits.txt", 5 * time.Minute, inBits, noBuffer},
	{"ESnet", "counters/esnet_BNL-NEWY_30s.csv", 0, series.TableOptions{}, noBuffer},
	{"Cisco, received", "counters/cisco_xr_Hu0-0-0-0_octets.csv", 0, series.TableOptions{Column: "bytes-received"}, noBuffer},
	{"EC2", "counters/nab_ec2_network_in_257a54.csv", 0, inBytes, noBuffer},
	{"JRobin, out", "counters/jrobin_eth0_1800s.csv", 0, series.TableOptions{Column: "ifOutOctets", Unit: "Bps"}, noBuffer},
}

var ratios = []float64{1e-2, 1e-3}

// A trial sizes on one half and replays the other.
type trial struct {
	name   string
	buffer time.Duration
	ratio  float64
	half   int // the one sized on

	recommend.Recommendation
	need float64 // the least rate of the other half
	loss float64 // of the other half at the recommended rate

	halfChanges, wholeChanges bool // whether a nonstationary warning is due
}

func (t trial) missed() bool { return t.loss > t.ratio }

func runTrials(corpus string) ([]trial, error) {
	var trials []trial
	for _, in := range inputs {
		path := filepath.Join(corpus, filepath.FromSlash(in.path))
		t, err := trace.Load(context.Background(), []string{path}, trace.Options{Slot: in.slot, Table: in.table})
		if err != nil {
			return nil, err
		}
		own, err := bothWays(in, t.Series)
		if err = errors.Join(err, t.Close()); err != nil {
			return nil, fmt.Errorf("%s: %w", in.name, err)
		}
		trials = append(trials, own...)
	}
	return trials, nil
}

func bothWays(in input, s *series.Series) ([]trial, error) {
	x := s.Measured()
	halves := [2][]float64{x[:len(x)/2], x[len(x)/2:]}
	wholeChanges, err := selfsim.Stationarity(x)
	if err != nil {
		return nil, err
	}
	var trials []trial
	for half, sized := range halves {
		changes, err := selfsim.Stationarity(sized)
		if err != nil {
			return nil, err
		}
		traffic, err := recommend.Prepare(sized, recommend.Options{Slot: s.Slot, Changes: func() []selfsim.Change { return changes }})
		if err != nil {
			return nil, err
		}
		for _, buffer := range in.buffers {
			for _, ratio := range ratios {
				t := trial{name: in.name, buffer: buffer, ratio: ratio, half: half}
				t.halfChanges = recommend.HasChange(changes, len(sized), s.Slot)
				t.wholeChanges = recommend.HasChange(wholeChanges, len(x), s.Slot)
				if err := t.run(traffic, halves[1-half], s.Slot); err != nil {
					return nil, err
				}
				trials = append(trials, t)
			}
		}
	}
	return trials, nil
}

func (t *trial) run(traffic *recommend.Traffic, other []float64, slot time.Duration) (err error) {
	target := queue.Target{Buffer: queue.Buffer{Slots: float64(t.buffer) / float64(slot)}, Ratio: t.ratio}
	if t.Recommendation, err = traffic.Rate(target); err != nil {
		return err
	}
	if t.need, err = queue.LeastRate(other, target); err != nil {
		return err
	}
	outcome, err := queue.Replay(other, t.Rate, target.Buffer)
	t.loss = outcome.Loss
	return err
}
