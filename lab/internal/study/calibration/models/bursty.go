package models

// Bursty are the kinds in which single bursts or flows fill the buffer.
var Bursty = []Kind{
	{"bounded bursts on a timer", timedBursts},
	{"bounded bursts at random", randomBursts},
	{"fan-in", fanIn},
	{"periodic chunks", periodicChunks},
	{"rare bulk transfers", bulkTransfers},
	{"flows behind mixed access rates", mixedAccess},
	{"packet trains", packetTrains},
}

func timedBursts(p picker) source {
	noise, size, lineRate := p.between(0.05, 0.3), p.spread(10, 200), p.spread(4, 40)
	period, jitter, sizeRange := p.spread(200, 800), p.spread(0.01, 0.5), p.spread(0.01, 0.4)
	return drawn(func(t timeline) {
		for at := range t.ticks(period) {
			t.send(at+period*jitter*t.Float64(), size*(1-sizeRange*t.Float64()), lineRate)
		}
		t.addSmooth(noise)
	})
}

// randomBursts share one line, so they can follow each other closely but not overlap.
func randomBursts(p picker) source {
	noise, size, lineRate := p.between(0.05, 0.3), p.spread(10, 200), p.spread(4, 40)
	gap, sizeRange := p.spread(200, 800), p.spread(0.01, 0.6)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			t.send(at, size*(1-sizeRange*t.Float64()), lineRate)
		}
		t.limit(lineRate)
		t.addSmooth(noise)
	})
}

// fanIn has a varying number of servers answer at once, so a larger burst is a faster one.
func fanIn(p picker) source {
	noise, size, sigma := p.between(0.05, 0.3), p.spread(5, 100), p.between(0.15, 0.5)
	gap, duration := p.spread(150, 700), p.spread(1, 10)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			volume := size * t.logNormal(sigma)
			t.send(at, volume, volume/duration)
		}
		t.addSmooth(noise)
	})
}

// periodicChunks has viewers fetch a chunk every period. Each is replaced after a while.
func periodicChunks(p picker) source {
	viewers, period, duty := int(p.spread(5, 60)), p.spread(100, 1000), p.spread(0.02, 0.2)
	sigma, stay := p.between(0.05, 0.3), p.spread(10, 200)
	return drawn(func(t timeline) {
		for range viewers {
			phase := t.Float64()
			for at := range t.every(period) {
				if t.Float64() < 1/stay {
					phase = t.Float64()
				}
				t.send(at+phase*period, duty*period*t.logNormal(sigma), 1)
			}
		}
	})
}

func bulkTransfers(p picker) source {
	noise, gap := p.between(0.1, 0.3), p.spread(1500, 4000)
	duration, rate := p.spread(30, 300), p.spread(0.5, 5)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			t.send(at, rate*duration*t.logNormal(0.5), rate)
		}
		t.addSmooth(noise)
	})
}

// mixedAccess has flows of log-normal size, most of them behind the slowest of three lines.
func mixedAccess(p picker) source {
	gap, size, sigma := p.spread(1, 10), p.spread(5, 30), p.between(0.8, 1.5)
	step, fasterShare := p.spread(2, 8), p.between(0.15, 0.4)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			rate := 1.0
			for range 2 {
				if t.Float64() > fasterShare {
					break
				}
				rate *= step
			}
			t.send(at, size*t.logNormal(sigma), rate)
		}
	})
}

// packetTrains has whole packets, and most slots empty.
func packetTrains(p picker) source {
	length, spacing, perSlot := p.spread(3, 30), p.spread(0.2, 2), p.spread(0.2, 1)
	return drawn(func(t timeline) {
		for at := range t.atRandom(length / perSlot) {
			for i := range t.geometric(length) {
				t.x[int(at+float64(i)*spacing)%Slots] += 1500
			}
		}
		for at := range t.atRandom(1 / perSlot) {
			t.x[int(at)] += 100
		}
	})
}
