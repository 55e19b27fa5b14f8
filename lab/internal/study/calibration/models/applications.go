package models

import "math"

// Applications are the kinds that a protocol or an application shapes.
var Applications = []Kind{
	{"flows in slow start", slowStart},
	{"requests that set off others", selfExciting},
	{"multiplicative cascade", cascade},
	{"sources behind token buckets", tokenBuckets},
	{"voice with talk spurts", voice},
	{"video with scene changes", scenes},
	{"agents that report together", reports},
	{"bursts of power-law size", powerLawBursts},
	{"bursts from several fast lines", fastLines},
	{"uneven bursts on a timer", unevenTimer},
}

// slowStart sends a window each round trip, and doubles it up to a limit.
func slowStart(p picker) source {
	gap, size, roundTrip := p.spread(5, 50), p.spread(20, 100), p.spread(10, 60)
	lineRate, largestWindow := p.spread(5, 40), p.spread(60, 300)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			left, ownTrip := size*t.logNormal(1.2), roundTrip*t.between(0.5, 1.5)
			for window := 10.0; left > 0; window = min(2*window, largestWindow) {
				t.send(at, min(left, window), lineRate)
				left -= window
				at += ownTrip
			}
		}
	})
}

// selfExciting is a Hawkes process: each request sets off a Poisson number of others.
func selfExciting(p picker) source {
	offspring, delay, perSlot := p.between(0.5, 0.9), p.spread(1, 30), p.spread(0.5, 3)
	return drawn(func(t timeline) {
		var request func(at float64)
		request = func(at float64) {
			t.x[int(at)%Slots]++
			for sum := t.ExpFloat64(); sum < offspring; sum += t.ExpFloat64() {
				request(at + delay*t.ExpFloat64())
			}
		}
		for at := range t.atRandom(1 / (perSlot * (1 - offspring))) {
			request(at)
		}
	})
}

// cascade splits the volume of each stretch unevenly between its halves, down to single slots.
func cascade(p picker) source {
	unevenness, stretch := p.between(0.1, 0.3), 1<<int(p.between(7, 12))
	return drawn(func(t timeline) {
		for start := 0; start < Slots; start += stretch {
			t.x[start] = t.logNormal(0.1)
		}
		for half := stretch / 2; half > 0; half /= 2 {
			for i := 0; i < Slots; i += 2 * half {
				shift := t.between(-unevenness, unevenness)
				t.x[i+half] = t.x[i] * (1 - shift)
				t.x[i] *= 1 + shift
			}
		}
	})
}

// tokenBuckets sends the start of each transfer at the line rate, and the rest at the shaped one.
func tokenBuckets(p picker) source {
	gap, size, bucket, lineRate := p.spread(10, 100), p.spread(30, 200), p.spread(10, 60), p.spread(5, 30)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			volume := size * t.ExpFloat64()
			t.send(at, min(volume, bucket), lineRate)
			t.send(at, volume-bucket, 1)
		}
	})
}

// voice has one packet every 20 slots during a talk spurt.
func voice(p picker) source {
	const packetGap = 20
	talkers, packetsPerSpurt := p.spread(5, 60), p.spread(15, 60)
	return drawn(func(t timeline) {
		for at := range t.atRandom(packetGap * packetsPerSpurt / talkers) {
			for i := range t.geometric(packetsPerSpurt) {
				t.x[(int(at)+i*packetGap)%Slots]++
			}
		}
	})
}

// scenes has streams whose frames keep a size for a scene, which opens with a large frame.
func scenes(p picker) source {
	streams, frameGap := int(p.spread(1, 8)), p.spread(4, 16)
	sceneFrames, sigma := p.spread(15, 80), p.between(0.2, 0.5)
	return drawn(func(t timeline) {
		for range streams {
			level := t.logNormal(sigma)
			for at := range t.every(frameGap) {
				size := t.logNormal(0.15)
				if t.Float64() < 1/sceneFrames {
					level = t.logNormal(sigma)
					size *= 4
				}
				t.send(at, level*size, 2)
			}
		}
	})
}

// reports has most of a fleet of agents send soon after each tick of one timer.
func reports(p picker) source {
	agents, period, delay := int(p.spread(10, 100)), p.spread(200, 800), p.spread(2, 40)
	size, noise := p.spread(0.5, 4), p.between(0.1, 0.3)
	return drawn(func(t timeline) {
		for at := range t.ticks(period) {
			for range agents {
				if t.Float64() < 0.8 {
					t.send(at+delay*t.ExpFloat64(), size*t.logNormal(0.4), 1)
				}
			}
		}
		t.addSmooth(noise)
	})
}

// powerLawBursts have Pareto sizes, up to a largest one.
func powerLawBursts(p picker) source {
	alpha, smallest, largest := p.between(1.3, 2.2), p.spread(2, 10), p.spread(150, 1000)
	gap, lineRate, noise := p.spread(20, 100), p.spread(2, 15), p.between(0.1, 0.3)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			t.send(at, min(largest, smallest*math.Exp(t.ExpFloat64()/alpha)), lineRate)
		}
		t.addSmooth(noise)
	})
}

// fastLines has bursts of moderate spread at one line rate, which add up when they meet.
func fastLines(p picker) source {
	packets, size, sigma := p.spread(0.2, 20), p.spread(10, 200), p.between(0.05, 0.5)
	gap, lineRate := p.spread(200, 1500), p.spread(5, 60)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			t.send(at, size*t.logNormal(sigma), lineRate)
		}
		t.addPackets(packets)
	})
}

// unevenTimer has each tick ask a varying number of servers.
func unevenTimer(p picker) source {
	packets, size, sigma := p.spread(0.2, 20), p.spread(10, 200), p.between(0.1, 0.5)
	period, duration := p.spread(100, 800), p.spread(1, 20)
	return drawn(func(t timeline) {
		for at := range t.ticks(period) {
			volume := size * t.logNormal(sigma)
			t.send(at+t.Float64(), volume, volume/duration)
		}
		t.addPackets(packets)
	})
}
