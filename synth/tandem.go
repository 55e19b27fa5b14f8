package synth

import (
	"cmp"
	"fmt"
	"math"
)

// Service is the law of a station's service time.
type Service int

// The service laws.
const (
	ConstantService Service = iota
	ExponentialService
)

// Tandem is the two-station network of Dyudenko et al. Poisson arrivals join
// station one, which starts empty. The values are its departures in each slot,
// which are the arrivals to station two, the link to be sized.
type Tandem struct {
	Arrival float64 // customers per slot
	Rate    float64 // station one's service rate, in customers per slot
	Service Service

	// A FastRate above 0 makes service state-dependent: a service that starts with
	// more than Threshold customers in station one runs at FastRate.
	FastRate  float64
	Threshold int

	// Buffer is the most customers that station one holds, counting the one in
	// service; further arrivals are lost. 0 means no limit.
	Buffer int
}

// Generate returns the arrivals to station two in n slots.
func (m Tandem) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns the arrivals to station two, slot by slot, without end.
func (m Tandem) Stream(seed uint64) (Stream, error) {
	s, err := m.start(seed)
	if err != nil {
		return nil, err
	}
	return s.slot, nil
}

// Run returns what Generate does and, in ascending order, the slots at whose
// start station one is empty. The arrivals regenerate at each of those slots.
func (m Tandem) Run(n int, seed uint64) (arrivals []float64, empty []int, err error) {
	s, err := m.start(seed)
	if err = cmp.Or(err, checkLength(n)); err != nil {
		return nil, nil, err
	}
	arrivals = make([]float64, n)
	for i := range arrivals {
		if s.present == 0 {
			empty = append(empty, i)
		}
		arrivals[i] = s.slot()
	}
	return arrivals, empty, nil
}

func (m Tandem) check() error {
	if err := cmp.Or(between("the arrival rate", m.Arrival, 0, 1e6), positive("the service rate", m.Rate)); err != nil {
		return err
	}
	if m.FastRate != 0 {
		if err := above("the fast service rate", m.FastRate, m.Rate); err != nil {
			return err
		}
	}
	switch fastest := max(m.Rate, m.FastRate); {
	case m.Service != ConstantService && m.Service != ExponentialService:
		return fmt.Errorf("unknown service law %d", m.Service)
	case m.Threshold < 0 || m.Buffer < 0:
		return fmt.Errorf("the threshold and the buffer must not be negative, not %d", min(m.Threshold, m.Buffer))
	case m.Buffer == 0 && m.Arrival >= fastest:
		return fmt.Errorf("station one is unstable: the arrival rate %g must be below the service rate %g", m.Arrival, fastest)
	}
	return nil
}

// station is station one. Its times count from the start of the current slot.
type station struct {
	Tandem
	g                          generator
	present                    int
	nextArrival, nextDeparture float64
}

func (m Tandem) start(seed uint64) (*station, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	return &station{Tandem: m, g: g, nextArrival: g.ExpFloat64() / m.Arrival, nextDeparture: math.Inf(1)}, nil
}

// slot advances by one slot and returns its departures.
func (s *station) slot() float64 {
	departures := 0.0
	for min(s.nextArrival, s.nextDeparture) < 1 {
		if s.nextDeparture <= s.nextArrival {
			departures++
			s.present--
			s.serve(s.nextDeparture)
			continue
		}
		if s.Buffer == 0 || s.present < s.Buffer {
			if s.present++; s.present == 1 {
				s.serve(s.nextArrival)
			}
		}
		s.nextArrival += s.g.ExpFloat64() / s.Arrival
	}
	s.nextArrival--
	s.nextDeparture--
	return departures
}

// serve starts the next service, if a customer is present.
func (s *station) serve(now float64) {
	if s.present == 0 {
		s.nextDeparture = math.Inf(1)
		return
	}
	work, rate := 1.0, s.Rate
	if s.Service == ExponentialService {
		work = s.g.ExpFloat64()
	}
	if s.FastRate > 0 && s.present > s.Threshold {
		rate = s.FastRate
	}
	s.nextDeparture = now + work/rate
}
