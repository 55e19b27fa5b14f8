// Package fft computes discrete Fourier transforms of any length in
// O(n log n) time. It exists because gonum's transform is quadratic on prime
// lengths and too slow on the rest for series of millions of slots.
//
// A plan holds the tables and work space for one length. It can be reused, but
// not by two goroutines at once.
package fft

import (
	"math"
	"math/cmplx"
)

// Complex is a plan for transforms of n complex values.
type Complex struct {
	transform func(x []complex128)
}

// NewComplex returns a plan for length n. Lengths from [FastLength] are
// several times faster than others.
func NewComplex(n int) *Complex {
	if n <= 1 || smooth(n) {
		return &Complex{newStockham(n).transform}
	}
	return &Complex{newBluestein(n).transform}
}

// Forward replaces x, of the plan's length, by X[k] = Σ x[t] exp(-2πi kt/n).
func (p *Complex) Forward(x []complex128) { p.transform(x) }

// Inverse undoes Forward, including the division by n.
func (p *Complex) Inverse(x []complex128) {
	for i, v := range x {
		x[i] = cmplx.Conj(v)
	}
	p.transform(x)
	for i, v := range x {
		x[i] = scale(cmplx.Conj(v), 1/float64(len(x)))
	}
}

// FastLength returns the least even length from n up with no prime factor above 5.
func FastLength(n int) int {
	n = max(2, n+n%2)
	for !smooth(n) {
		n += 2
	}
	return n
}

func smooth(n int) bool {
	for _, p := range [...]int{2, 3, 5} {
		for n%p == 0 {
			n /= p
		}
	}
	return n == 1
}

// roots returns exp(-2πi k/n) for k below count. Each is the product of two
// exact roots, which costs a rounding error and saves nearly all the sines.
func roots(n, count int) []complex128 {
	const block = 256
	w := make([]complex128, count)
	var coarse complex128
	for k := range w {
		if k < block || k%block == 0 {
			coarse = cmplx.Rect(1, -2*math.Pi*float64(k)/float64(n))
			w[k] = coarse
		} else {
			w[k] = coarse * w[k%block]
		}
	}
	return w
}

func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// turn multiplies by -i.
func turn(z complex128) complex128 { return complex(imag(z), -real(z)) }
