package models

import (
	"math/rand/v2"
	"slices"
	"time"
)

// PacketBytes is the length of every packet.
const PacketBytes = 1500

// A PacketModel draws the arrival times of packets.
type PacketModel struct {
	Name string
	Span time.Duration
	fill func(*sender)
}

// Draw returns a trace's times in nanoseconds, in order.
func (m PacketModel) Draw(seed uint64) []int64 {
	s := sender{picker: picker{rand.New(rand.NewPCG(seed, 4))}, span: m.Span}
	m.fill(&s)
	slices.Sort(s.times)
	return s.times
}

// A sender works in seconds. What runs past the end of the trace goes on at its start.
type sender struct {
	picker
	span  time.Duration
	times []int64
}

// train sends packets back to back on a line of the given bit/s.
func (s *sender) train(at, packets, bps float64) {
	for i := range max(1, int(packets)) {
		seconds := at + float64(i)*8*PacketBytes/bps
		s.times = append(s.times, int64(seconds*1e9)%int64(s.span))
	}
}

func (s *sender) atRandom(perSecond float64, send func(at float64)) {
	for at := s.ExpFloat64() / perSecond; at < s.span.Seconds(); at += s.ExpFloat64() / perSecond {
		send(at)
	}
}

func (s *sender) every(period float64, send func(at float64)) {
	for at := period * s.Float64(); at < s.span.Seconds(); at += period {
		send(at)
	}
}

func (s *sender) smooth(perSecond float64) {
	s.atRandom(perSecond, func(at float64) { s.train(at, 1, 1e9) })
}

func timer(s *sender) {
	s.smooth(2000)
	// The phase hardly differs between traces, so their joins add no close pair of bursts.
	for at := 0.25 + 0.001*s.Float64(); at < s.span.Seconds(); at += 0.5 {
		s.train(at, 140, 1e9)
	}
}

// viewers each fetch a chunk of about so many packets every period.
func viewers(count int, period, packets float64) func(*sender) {
	return func(s *sender) {
		for range count {
			s.every(period, func(at float64) { s.train(at, packets*s.logNormal(0.2), 20e6) })
		}
	}
}

func calls(count int) func(*sender) {
	return func(s *sender) {
		for range count {
			s.every(0.02, func(at float64) { s.train(at+0.001*s.Float64(), 1, 1e9) })
		}
	}
}

// OnPackets are the models that are sized packet by packet.
var OnPackets = []PacketModel{
	{"bursts of 210 kB on a timer", 20 * time.Second, timer},
	{"fan-in of about 8 servers", 20 * time.Second, func(s *sender) {
		s.smooth(1500)
		s.atRandom(15, func(at float64) {
			for range int(8*s.logNormal(0.3)) + 1 {
				s.train(at+1e-4*s.Float64(), 8, 100e6)
			}
		})
	}},
	{"flows behind 10, 50 and 200 Mbit/s", 20 * time.Second, func(s *sender) {
		lines := []float64{10e6, 10e6, 10e6, 10e6, 10e6, 50e6, 50e6, 200e6}
		s.atRandom(50, func(at float64) { s.train(at, 20*s.logNormal(1.2), lines[s.IntN(len(lines))]) })
	}},
	{"20 viewers, a chunk a second", 20 * time.Second, viewers(20, 1, 100)},
}

// Periodic are steady models with a beat.
var Periodic = []PacketModel{
	{"1 viewer, a chunk every 4 s", time.Minute, viewers(1, 4, 1000)},
	{"20 viewers, a chunk every 2 s", 2 * time.Minute, viewers(20, 2, 40)},
	{"10 viewers, a chunk every 6 s", time.Minute, viewers(10, 6, 300)},
	{"20 voice calls", 30 * time.Second, calls(20)},
	{"bursts on a timer", 20 * time.Second, timer},
}
