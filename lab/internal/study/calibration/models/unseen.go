package models

import "math"

// Unseen are the kinds that had no part in the method's form or its constants.
var Unseen = []Kind{
	{"logs flushed when full", flushes},
	{"channel changes", channelChanges},
	{"timers over long memory", timersOverMemory},
	{"mail with attachments", mail},
	{"flows that probe for room", probingFlows},
	{"misses of a cache", cacheMisses},
	{"clients that reconnect together", reconnections},
	{"sensors whose clocks drift", driftingSensors},
}

// flushes has hosts that each fill a buffer at an uneven pace, and send it when it is full.
func flushes(p picker) source {
	hosts, filling, sigma := int(p.spread(2, 30)), p.spread(100, 1000), p.between(0.1, 0.7)
	sending, packets := p.spread(1, 10), p.spread(1, 20)
	return drawn(func(t timeline) {
		volume := filling / float64(hosts)
		for range hosts {
			for at := filling * t.Float64(); at < Slots; at += filling * t.logNormal(sigma) {
				t.send(at, volume, volume/sending)
			}
		}
		t.addPackets(packets)
	})
}

// channelChanges send a viewer the frames since the last key frame, faster than they play.
func channelChanges(p picker) source {
	gap, keyGap, speed, noise := p.spread(20, 300), p.spread(10, 100), p.spread(0.3, 3), p.between(0.05, 0.3)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			for range t.geometric(2) { // viewers try several channels in a row
				t.send(at, speed*keyGap*t.Float64(), speed)
				at += keyGap * t.between(1, 3)
			}
		}
		t.addSmooth(noise)
	})
}

// timersOverMemory adds one or two periodic jobs to traffic with long memory.
func timersOverMemory(p picker) source {
	background, jobs := p.fgn().through(logNormal(p.between(0.2, 0.6))), int(p.between(1, 3))
	period, duty, lineRate, sigma := p.spread(200, 900), p.spread(0.005, 0.05), p.spread(3, 30), p.between(0.02, 0.15)
	periodic := drawn(func(t timeline) {
		for job := range jobs {
			for at := range t.ticks(period * math.Pow(1.37, float64(job))) {
				t.send(at+t.Float64(), lineRate*duty*period*t.logNormal(sigma), lineRate)
			}
		}
	})
	return func(seed uint64) ([]float64, error) { return sumOf(background, seed, periodic, seed) }
}

// mail is mostly short. Some has an attachment, up to a largest size, and some goes to a list.
func mail(p picker) source {
	gap, attached, larger, sigma := p.spread(2, 20), p.spread(0.03, 0.3), p.spread(5, 30), p.between(0.5, 1.2)
	lineRate := p.spread(1, 8)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			volume := t.logNormal(0.5)
			if t.Float64() < attached {
				volume += larger * min(t.logNormal(sigma), 8)
			}
			for i := range t.geometric(1) {
				t.send(at+float64(i), volume, lineRate*t.between(0.3, 1))
			}
		}
	})
}

// probingFlows send a quarter faster for one round trip in eight, and a quarter slower for the next.
func probingFlows(p picker) source {
	flows, rounds, roundTrip, sigma := p.spread(3, 40), p.spread(10, 60), p.spread(2, 12), p.between(0.2, 0.8)
	gains := []float64{1.25, 0.75, 1, 1, 1, 1, 1, 1}
	return drawn(func(t timeline) {
		for at := range t.atRandom(rounds * roundTrip / flows) {
			rate, ownTrip := t.logNormal(sigma), roundTrip*t.logNormal(0.3)
			for round := range t.geometric(rounds) {
				paced := rate * gains[round%len(gains)]
				t.send(at+float64(round)*ownTrip, paced*ownTrip, paced)
			}
		}
	})
}

// cacheMisses fetch objects from the origin. Now and then the cache is emptied, and warms up again.
func cacheMisses(p picker) source {
	gap, warming, missed := p.spread(300, 1500), p.spread(10, 150), p.spread(0.05, 0.4)
	requests, sigma := p.spread(1, 10), p.between(0.3, 1)
	return drawn(func(t timeline) {
		emptied := -gap * t.ExpFloat64()
		next := gap * t.ExpFloat64()
		for at := range t.atRandom(1 / requests) {
			if at > next {
				emptied, next = next, next+gap*t.ExpFloat64()
			}
			if t.Float64() < missed+(1-missed)/(1+(at-emptied)/warming) {
				t.send(at, t.logNormal(sigma), 2)
			}
		}
	})
}

// reconnections follow the restart of one of a few servers, after a random wait.
func reconnections(p picker) source {
	gap, clients, wait := p.spread(150, 800), p.spread(30, 300), p.spread(3, 50)
	height, packets := p.spread(0.5, 5), p.spread(2, 30)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			for range int(clients * t.between(0.3, 1)) {
				t.send(at+wait*t.Float64(), height*wait/clients*t.logNormal(0.3), height)
			}
		}
		t.addPackets(packets)
	})
}

// driftingSensors each report on a timer of their own, which runs a little fast or slow.
func driftingSensors(p picker) source {
	sensors, period, drift := int(p.spread(10, 200)), p.spread(50, 500), p.spread(0.002, 0.05)
	sending, sigma := p.spread(0.5, 8), p.between(0.05, 0.4)
	return drawn(func(t timeline) {
		for range sensors {
			for at := range t.every(period * t.logNormal(drift)) {
				t.send(at, sending*t.logNormal(sigma), 1)
			}
		}
	})
}
