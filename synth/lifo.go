package synth

import "cmp"

// LIFO is the waiting times, in the order in which service starts, of an M/M/1
// queue that serves the latest arrival first, without preemption. It starts
// empty. The zero value is the case of Suárez-González et al., with mean 16.
type LIFO struct {
	Utilization float64 // 0 means 0.8
	MeanService float64 // 0 means 4
}

func (m LIFO) parameters() (utilization, meanService float64) {
	return cmp.Or(m.Utilization, 0.8), cmp.Or(m.MeanService, 4)
}

// Mean returns the mean waiting time in steady state.
func (m LIFO) Mean() float64 {
	rho, service := m.parameters()
	return service * rho / (1 - rho)
}

// Generate returns n waiting times.
func (m LIFO) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns waiting times without end.
func (m LIFO) Stream(seed uint64) (Stream, error) {
	rho, service := m.parameters()
	if err := cmp.Or(between("the utilization", rho, 0, 1), positive("the mean service time", service)); err != nil {
		return nil, err
	}
	g, gap := newGenerator(seed), service/rho
	var waiting []float64 // arrival times, counted from the start of the busy period
	now, arrival := 0.0, 0.0
	return func() float64 {
		wait := 0.0
		if last := len(waiting) - 1; last >= 0 {
			wait, waiting = now-waiting[last], waiting[:last]
		} else {
			now, arrival = 0, gap*g.ExpFloat64()
		}
		now += service * g.ExpFloat64()
		for ; arrival < now; arrival += gap * g.ExpFloat64() {
			waiting = append(waiting, arrival)
		}
		return wait
	}, nil
}
