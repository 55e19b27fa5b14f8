package fft

import (
	"math/cmplx"
	"slices"
)

// Real is a plan for transforms of n real values, whose n/2+1 coefficients
// determine the rest. Even lengths cost half as much as a complex transform.
type Real struct {
	n           int
	plan        *Complex
	roots, work []complex128
}

// NewReal returns a plan for length n, which must be positive.
func NewReal(n int) *Real {
	if n%2 == 1 {
		return &Real{n: n, plan: NewComplex(n), work: make([]complex128, n)}
	}
	return &Real{n: n, plan: NewComplex(n / 2), roots: roots(n, n/2), work: make([]complex128, n/2)}
}

// Forward returns X[k] = Σ x[t] exp(-2πi kt/n) for k = 0 to n/2. It reuses
// dst, which may be nil.
func (p *Real) Forward(dst []complex128, x []float64) []complex128 {
	half, z := p.n/2, p.work
	dst = slices.Grow(dst[:0], half+1)[:half+1]
	if p.n%2 == 1 {
		for t := range z {
			z[t] = complex(x[t], 0)
		}
		p.plan.Forward(z)
		copy(dst, z)
		return dst
	}
	for t := range z {
		z[t] = complex(x[2*t], x[2*t+1])
	}
	p.plan.Forward(z)
	dst[0], dst[half] = complex(real(z[0])+imag(z[0]), 0), complex(real(z[0])-imag(z[0]), 0)
	for k := 1; k < half; k++ {
		a, b := z[k], cmplx.Conj(z[half-k])
		dst[k] = scale(a+b+turn(a-b)*p.roots[k], 0.5)
	}
	return dst
}

// Inverse undoes Forward, including the division by n. It reuses dst, which
// may be nil.
func (p *Real) Inverse(dst []float64, coefficients []complex128) []float64 {
	half, z := p.n/2, p.work
	dst = slices.Grow(dst[:0], p.n)[:p.n]
	if p.n%2 == 1 {
		for k, c := range coefficients[:half+1] {
			z[k], z[(p.n-k)%p.n] = c, cmplx.Conj(c)
		}
		p.plan.Inverse(z)
		for t, v := range z {
			dst[t] = real(v)
		}
		return dst
	}
	for k := range z {
		a, b := coefficients[k], cmplx.Conj(coefficients[half-k])
		z[k] = scale(a+b-turn(a-b)*cmplx.Conj(p.roots[k]), 0.5)
	}
	p.plan.Inverse(z)
	for t, v := range z {
		dst[2*t], dst[2*t+1] = real(v), imag(v)
	}
	return dst
}
