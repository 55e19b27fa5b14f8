package selfsim

import (
	"math"
	"strconv"
)

// A Model is a family of spectra with the Hurst parameter as its only shape.
type Model int

const (
	// FGN is fractional Gaussian noise, the limit of aggregated long-range traffic.
	FGN Model = iota
	// FARIMA is FARIMA(0,d,0), with H = d + 1/2.
	FARIMA
)

func (m Model) String() string {
	switch m {
	case FGN:
		return "FGN"
	case FARIMA:
		return "FARIMA(0,d,0)"
	}
	return "Model(" + strconv.Itoa(int(m)) + ")"
}

// A shape is a model's spectral density at one frequency, up to a factor that
// depends on H alone. It holds the logarithms that do not depend on H.
type shape struct {
	model      Model
	sine       float64    // |2 sin πf|
	logSine    float64    // its logarithm
	logAliases [4]float64 // ln|f+k| for k = -2 to 1
	edges      [2]float64 // 2.5-f and 1.5+f, where the two tails of that sum begin
	logEdges   [2]float64
}

func (m Model) shapeAt(f float64) shape {
	s := shape{model: m, sine: 2 * math.Sin(math.Pi*f), edges: [2]float64{2.5 - f, 1.5 + f}}
	s.logSine = math.Log(s.sine)
	for i := range s.logAliases {
		s.logAliases[i] = math.Log(math.Abs(f + float64(i-2)))
	}
	for i, edge := range s.edges {
		s.logEdges[i] = math.Log(edge)
	}
	return s
}

// density is |2 sin πf|^(1-2H) for FARIMA and sin²(πf) Σ_k |f+k|^(-2H-1) for
// FGN, whose tails are summed by the Euler-Maclaurin midpoint rule.
func (s *shape) density(h float64) float64 {
	if s.model == FARIMA {
		return math.Exp((1 - 2*h) * s.logSine)
	}
	p := 2*h + 1
	var sum float64
	for _, l := range s.logAliases {
		sum += math.Exp(-p * l)
	}
	for i, edge := range s.edges {
		u := 1 / (edge * edge)
		sum += math.Exp((1-p)*s.logEdges[i]) * (1/(p-1) - p*u/24*(1-7*(p+1)*(p+2)*u/240))
	}
	return s.sine * s.sine * sum
}
