package models

import "math"

// Protocols are the kinds that waiting, retrying or taking turns shapes.
var Protocols = []Kind{
	{"requests that are retried", retries},
	{"viewers who fill a buffer first", adaptiveVideo},
	{"packets held for one interrupt", coalesced},
	{"stations that take turns", stations},
	{"scheduled backups", backups},
	{"flows that share a bottleneck", sharedBottleneck},
	{"crowds that fade", crowds},
	{"polls that walk a table", tableWalks},
}

// retries has groups of requests that fail together, and return after a pause that doubles.
func retries(p picker) source {
	gap, group, failure := p.spread(20, 200), p.spread(3, 20), p.between(0.2, 0.6)
	pause, lineRate, packets := p.spread(10, 100), p.spread(1, 5), p.spread(1, 20)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			requests := t.geometric(group)
			for try := range 5 {
				for range requests {
					t.send(at+3*t.ExpFloat64(), 2*t.logNormal(0.3), lineRate)
				}
				if t.Float64() > failure {
					break
				}
				at += math.Ldexp(pause, try)
			}
		}
		t.addPackets(packets)
	})
}

// adaptiveVideo has each viewer fetch a few chunks at once, and then one every period.
func adaptiveVideo(p picker) source {
	viewers, period, chunks := p.spread(5, 50), p.spread(50, 300), p.spread(5, 20)
	duty, ahead := p.spread(0.03, 0.15), p.between(2, 5)
	return drawn(func(t timeline) {
		for at := range t.atRandom(period * chunks / viewers) {
			lineRate, size := t.logNormal(0.4), math.Ldexp(duty*period, t.IntN(3)-1)
			t.send(at, ahead*size, lineRate)
			for i := range t.geometric(chunks) {
				t.send(at+ahead*size/lineRate+float64(i+1)*period, size*t.logNormal(0.2), lineRate)
			}
		}
	})
}

// coalesced holds traffic with long memory until there is a batch of it, or it has waited long enough.
func coalesced(p picker) source {
	arrivals, batch, patience := p.fgn().through(logNormal(p.between(0.2, 0.6))), p.spread(3, 20), int(p.spread(4, 30))
	return func(seed uint64) ([]float64, error) {
		x, err := arrivals(seed)
		held, waited := 0.0, 0
		for i, v := range x {
			x[i], held, waited = 0, held+v, waited+1
			if held >= batch || waited >= patience {
				x[i], held, waited = held, 0, 0
			}
		}
		return x, err
	}
}

// stations each send a transfer in frames of a largest size, and wait for the radio between them.
func stations(p picker) source {
	gap, size, frame, wait := p.spread(20, 200), p.spread(20, 100), p.spread(4, 16), p.spread(2, 15)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			radioRate := math.Ldexp(1, t.IntN(4))
			for left := size * t.logNormal(0.8); left > 0; left -= frame {
				t.send(at, min(left, frame), radioRate)
				at += frame/radioRate + wait*t.ExpFloat64()
			}
		}
	})
}

// backups start at a random time within a window that opens with a timer.
func backups(p picker) source {
	hosts, period, window := int(p.spread(3, 20)), p.spread(500, 2000), p.between(0.1, 0.5)
	duty, sigma, rate, noise := p.spread(0.01, 0.06), p.between(0.2, 0.7), p.spread(0.3, 3), p.between(0.1, 0.3)
	return drawn(func(t timeline) {
		for at := range t.ticks(period) {
			for range hosts {
				t.send(at+period*window*t.Float64(), rate*duty*period*t.logNormal(sigma), rate)
			}
		}
		t.addSmooth(noise)
	})
}

// sharedBottleneck adds other traffic to flows that have passed one line.
func sharedBottleneck(p picker) source {
	size, sigma, load := p.spread(5, 50), p.between(0.6, 1.3), p.between(0.1, 0.4)
	lineRate, packets := p.spread(2, 10), p.spread(1, 20)
	return drawn(func(t timeline) {
		for at := range t.atRandom(size * math.Exp(sigma*sigma/2) / (load * lineRate)) {
			t.send(at, size*t.logNormal(sigma), lineRate*t.between(0.1, 0.6))
		}
		t.limit(lineRate)
		t.addPackets(packets)
	})
}

// crowds raise the rate of packets at once, and fade exponentially.
func crowds(p picker) source {
	gap, fade, height, packets := p.spread(100, 800), p.spread(10, 200), p.spread(0.2, 2), p.spread(2, 50)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			first := height * t.ExpFloat64()
			for i := range int(6 * fade) {
				t.x[(int(at)+i)%Slots] += first * math.Exp(-float64(i)/fade)
			}
		}
		for i, crowd := range t.x {
			t.x[i] = poisson(i, packets*(1+crowd), t.Rand)
		}
	})
}

// tableWalks ask for one reply after another, each a round trip apart.
func tableWalks(p picker) source {
	gap, replies, roundTrip, sigma := p.spread(10, 100), p.spread(5, 60), p.spread(1, 10), p.between(0.1, 0.6)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			size, ownTrip := t.logNormal(sigma), roundTrip*t.logNormal(0.5)
			for range t.geometric(replies) {
				t.x[int(at)%Slots] += size
				at += ownTrip * t.between(0.8, 1.2)
			}
		}
	})
}
