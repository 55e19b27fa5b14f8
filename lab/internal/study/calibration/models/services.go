package models

import "math"

// Services are the kinds that a server, a job or a line shapes.
var Services = []Kind{
	{"sawtooth flows", sawtooth},
	{"flows behind one uplink", oneUplink},
	{"web pages of many objects", webPages},
	{"writes of three sizes", writes},
	{"jobs that compute and exchange", exchanges},
	{"stalls, then catching up", stalls},
	{"calm and rough spells", spells},
	{"game ticks", gameTicks},
}

// sawtooth has long flows that speed up steadily and halve at random, the sooner the faster they are.
func sawtooth(p picker) source {
	flows, cycle, noise := int(p.spread(2, 20)), p.spread(20, 400), p.between(0.05, 0.3)
	return drawn(func(t timeline) {
		for range flows {
			rate := t.between(0.5, 1.5)
			for i := range t.x {
				t.x[i] += rate * max(0, 1+noise*t.NormFloat64())
				if rate += 1 / cycle; t.Float64() < rate/cycle {
					rate /= 2
				}
			}
		}
	})
}

// oneUplink queues transfers for a line that they fill part of the time.
func oneUplink(p picker) source {
	size, load, accessRate := p.spread(3, 40), p.between(0.1, 0.5), p.spread(0.1, 0.6)
	return drawn(func(t timeline) {
		for at := range t.atRandom(size / load) {
			t.send(at, size*t.ExpFloat64(), accessRate)
		}
		t.limit(1)
	})
}

// webPages fetches the objects of each page over a few connections at once.
func webPages(p picker) source {
	gap, objects, sigma := p.spread(20, 200), p.spread(3, 15), p.between(0.5, 1.1)
	connections, wait := int(p.between(2, 7)), p.spread(2, 20)
	return drawn(func(t timeline) {
		for start := range t.atRandom(gap) {
			for range connections {
				at := start
				for range t.geometric(objects) {
					volume := 2 * t.logNormal(sigma)
					t.send(at, volume, 1)
					at += volume + wait*t.ExpFloat64()
				}
			}
		}
	})
}

// writes are small, medium or large, and each goes to up to three replicas at once.
func writes(p picker) source {
	gap, small, step := p.spread(5, 50), p.spread(1, 4), p.spread(3, 6)
	lineRate, packets := p.spread(2, 20), p.spread(1, 20)
	return drawn(func(t timeline) {
		for at := range t.atRandom(gap) {
			volume := small * math.Pow(step, math.Floor(3*math.Pow(t.Float64(), 4)))
			for range 1 + t.IntN(3) {
				t.send(at+t.ExpFloat64(), volume, lineRate)
			}
		}
		t.addPackets(packets)
	})
}

// exchanges has jobs that each compute for a while, then send the same volume.
func exchanges(p picker) source {
	jobs, compute, duty := int(p.between(1, 6)), p.spread(100, 600), p.spread(0.03, 0.3)
	sigma, lineRate, noise := p.between(0.05, 0.3), p.spread(2, 10), p.between(0.1, 0.3)
	return drawn(func(t timeline) {
		for range jobs {
			for at := compute * t.Float64(); at < Slots-compute*duty; at += compute * (duty + t.logNormal(sigma)) {
				t.send(at, compute*duty*lineRate, lineRate)
			}
		}
		t.addSmooth(noise)
	})
}

// stalls holds smooth traffic back now and then, as a radio link does, and sends it on at a line rate.
func stalls(p picker) source {
	gap, stall, lineRate, packets := p.spread(200, 1000), p.spread(5, 40), p.spread(2, 10), p.spread(2, 50)
	return drawn(func(t timeline) {
		t.addPackets(packets)
		for at := range t.atRandom(gap) {
			end := min(Slots-1, int(at+stall*t.logNormal(0.4)))
			for i := int(at); i < end; i++ {
				t.x[end] += t.x[i]
				t.x[i] = 0
			}
		}
		t.limit(lineRate)
	})
}

// spells keeps its mean, while the size of its batches drifts.
func spells(p picker) source {
	memory, sigma, perSlot := p.spread(50, 1000), p.between(0.2, 0.6), p.spread(0.5, 10)
	return drawn(func(t timeline) {
		keep, roughness := 1-1/memory, t.NormFloat64()
		for i := range t.x {
			roughness = keep*roughness + math.Sqrt(1-keep*keep)*t.NormFloat64()
			batch := math.Exp(sigma * roughness)
			t.x[i] = batch * poisson(i, perSlot/batch, t.Rand)
		}
	})
}

// gameTicks sends each player an update at every tick of a server. Players come and go.
func gameTicks(p picker) source {
	players, tick, stayTicks, sigma := p.spread(10, 60), int(p.spread(8, 50)), p.spread(10, 100), p.between(0.2, 0.7)
	return drawn(func(t timeline) {
		for at := range t.atRandom(float64(tick) * stayTicks / players) {
			first := int(at) / tick
			for i := range t.geometric(stayTicks) {
				t.x[(first+i)%(Slots/tick)*tick+t.IntN(3)] += t.logNormal(sigma)
			}
		}
	})
}
