package synth

import (
	"cmp"
	"fmt"
)

// CentralServer is the response times, in order of completion, of Law and
// Carson's closed computer model. A job visits the CPU and then one peripheral,
// each an exponential first-come first-served server; it then leaves, and a new
// job joins the CPU queue. The zero value is the case of Suárez-González et al.,
// with mean 18.279.
type CentralServer struct {
	Jobs        int          // 0 means 8
	CPURate     float64      // 0 means 1
	Peripherals []Peripheral // none means {0.45, 0.9, 1} and {0.05, 0.1, 2}
}

// A Peripheral is a server that jobs visit after the CPU.
type Peripheral struct {
	Rate    float64 // the service rate
	Share   float64 // the weight with which jobs choose it
	Initial int     // the jobs it holds at the start, while there are any; the rest are at the CPU
}

func (m CentralServer) withDefaults() CentralServer {
	m.Jobs, m.CPURate = cmp.Or(m.Jobs, 8), cmp.Or(m.CPURate, 1)
	if len(m.Peripherals) == 0 {
		m.Peripherals = []Peripheral{{0.45, 0.9, 1}, {0.05, 0.1, 2}}
	}
	return m
}

// Mean returns the mean response time in steady state, by mean value analysis.
func (m CentralServer) Mean() float64 {
	m = m.withDefaults()
	shares := 0.0
	for _, p := range m.Peripherals {
		shares += p.Share
	}
	demands := []float64{1 / m.CPURate}
	for _, p := range m.Peripherals {
		demands = append(demands, p.Share/shares/p.Rate)
	}
	queues, response := make([]float64, len(demands)), 0.0
	for jobs := 1; jobs <= m.Jobs; jobs++ {
		response = 0
		for i, d := range demands {
			response += d * (1 + queues[i])
		}
		for i, d := range demands {
			queues[i] = float64(jobs) * d * (1 + queues[i]) / response
		}
	}
	return response
}

// Generate returns n response times.
func (m CentralServer) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns response times without end.
func (m CentralServer) Stream(seed uint64) (Stream, error) {
	m = m.withDefaults()
	if m.Jobs < 1 || m.Jobs > maxSources {
		return nil, fmt.Errorf("the number of jobs must be from 1 to %d, not %d", maxSources, m.Jobs)
	}
	if err := positive("the CPU's rate", m.CPURate); err != nil {
		return nil, err
	}
	shares := make([]float64, len(m.Peripherals))
	for i, p := range m.Peripherals {
		if err := cmp.Or(positive("a peripheral's rate", p.Rate), positive("a peripheral's share", p.Share)); err != nil {
			return nil, err
		}
		shares[i] = p.Share
	}

	// Each job is followed through both servers as soon as it is born: it joins
	// every queue after all the jobs born before it, so its end is already known.
	g, route := newGenerator(seed), newDiscrete(0, shares)
	servers := make([]server, len(m.Peripherals))
	unplaced := m.Jobs
	for i, p := range m.Peripherals {
		servers[i].jobs = make([]job, m.Jobs)
		for range min(p.Initial, unplaced) {
			servers[i].admit(0, 0, g.ExpFloat64()/p.Rate)
			unplaced--
		}
	}
	cpuFree := 0.0
	bear := func(now float64) {
		cpuFree = max(cpuFree, now) + g.ExpFloat64()/m.CPURate
		i := route.draw(g)
		servers[i].admit(now, cpuFree, g.ExpFloat64()/m.Peripherals[i].Rate)
	}
	for range unplaced {
		bear(0)
	}
	return func() float64 {
		var first *server
		for i := range servers {
			if s := &servers[i]; s.count > 0 && (first == nil || s.jobs[s.head].end < first.jobs[first.head].end) {
				first = s
			}
		}
		done := first.release()
		bear(done.end)
		return done.end - done.birth
	}, nil
}

type job struct{ birth, end float64 }

// A server holds the jobs bound for a peripheral, in a ring.
type server struct {
	jobs        []job
	head, count int
	free        float64 // when its last job ends
}

func (s *server) admit(birth, arrival, service float64) {
	s.free = max(s.free, arrival) + service
	i := s.head + s.count
	if i >= len(s.jobs) {
		i -= len(s.jobs)
	}
	s.jobs[i] = job{birth, s.free}
	s.count++
}

func (s *server) release() job {
	done := s.jobs[s.head]
	if s.head++; s.head == len(s.jobs) {
		s.head = 0
	}
	s.count--
	return done
}
