package synth

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Gaussian is independent normal values.
type Gaussian struct {
	Mean   float64
	StdDev float64 // 0 means 1
}

// Generate returns n values.
func (m Gaussian) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns values without end.
func (m Gaussian) Stream(seed uint64) (Stream, error) {
	sd := cmp.Or(m.StdDev, 1)
	if err := checkMoments(m.Mean, sd); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	return func() float64 { return m.Mean + sd*g.NormFloat64() }, nil
}

func checkMoments(mean, sd float64) error {
	return cmp.Or(finite("the mean", mean), positive("the standard deviation", sd))
}

// Poisson is independent Poisson counts.
type Poisson struct {
	Mean float64 // arrivals per slot
}

// Generate returns n counts.
func (m Poisson) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns counts without end.
func (m Poisson) Stream(seed uint64) (Stream, error) {
	if err := between("the mean", m.Mean, 0, 1e12); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	if m.Mean > maxTabledMean {
		return distuv.Poisson{Lambda: m.Mean, Src: g.bits}.Rand, nil
	}
	law := newPoisson(m.Mean)
	return func() float64 { return float64(law.draw(g)) }, nil
}

// Pareto is independent values with P(X > x) = (x/Min)^-Alpha.
type Pareto struct {
	Alpha float64
	Min   float64 // 0 means 1
}

// Generate returns n values.
func (m Pareto) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns values without end.
func (m Pareto) Stream(seed uint64) (Stream, error) {
	least := cmp.Or(m.Min, 1)
	// With a smaller alpha, values overflow a float64.
	if err := cmp.Or(above("alpha", m.Alpha, 0.06), positive("the minimum", least)); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	return func() float64 { return least * math.Exp(g.ExpFloat64()/m.Alpha) }, nil
}

// Exponential is independent exponential values.
type Exponential struct {
	Mean float64
}

// Generate returns n values.
func (m Exponential) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns values without end.
func (m Exponential) Stream(seed uint64) (Stream, error) {
	if err := positive("the mean", m.Mean); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	return func() float64 { return m.Mean * g.ExpFloat64() }, nil
}

// LogNormal is independent values whose logarithm is normal.
type LogNormal struct {
	Mu, Sigma float64 // the mean and standard deviation of the logarithm
}

// Generate returns n values.
func (m LogNormal) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns values without end.
func (m LogNormal) Stream(seed uint64) (Stream, error) {
	if err := cmp.Or(between("mu", m.Mu, -300, 300), between("sigma", m.Sigma, 0, 40)); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	return func() float64 { return math.Exp(m.Mu + m.Sigma*g.NormFloat64()) }, nil
}

// Weibull is independent values with P(X > x) = exp(-(x/Scale)^Shape).
type Weibull struct {
	Shape float64
	Scale float64 // 0 means 1
}

// Generate returns n values.
func (m Weibull) Generate(n int, seed uint64) ([]float64, error) { return collect(m, n, seed) }

// Stream returns values without end.
func (m Weibull) Stream(seed uint64) (Stream, error) {
	scale := cmp.Or(m.Scale, 1)
	if err := cmp.Or(above("the shape", m.Shape, 0.01), positive("the scale", scale)); err != nil {
		return nil, err
	}
	g := newGenerator(seed)
	return func() float64 { return scale * math.Pow(g.ExpFloat64(), 1/m.Shape) }, nil
}
