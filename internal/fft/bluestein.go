package fft

import (
	"math"
	"math/cmplx"
)

// bluestein turns a transform of any length into a convolution of a fast
// length, by kt = (k² + t² - (k-t)²)/2.
type bluestein struct {
	chirp  []complex128 // exp(-πi k²/n)
	kernel []complex128 // the transform of the conjugate chirp
	work   []complex128
	plan   *Complex
}

func newBluestein(n int) *bluestein {
	m := FastLength(2*n - 1)
	p := &bluestein{
		chirp:  make([]complex128, n),
		kernel: make([]complex128, m),
		work:   make([]complex128, m),
		plan:   NewComplex(m),
	}
	for k := range n {
		square := int64(k) * int64(k) % int64(2*n) // reduced exactly, to keep the angle accurate
		p.chirp[k] = cmplx.Rect(1, -math.Pi*float64(square)/float64(n))
		p.kernel[k] = cmplx.Conj(p.chirp[k])
		p.kernel[(m-k)%m] = p.kernel[k]
	}
	p.plan.Forward(p.kernel)
	return p
}

func (p *bluestein) transform(x []complex128) {
	for k, c := range p.chirp {
		p.work[k] = x[k] * c
	}
	clear(p.work[len(p.chirp):])
	p.plan.Forward(p.work)
	for k, c := range p.kernel {
		p.work[k] *= c
	}
	p.plan.Inverse(p.work)
	for k, c := range p.chirp {
		x[k] = p.work[k] * c
	}
}
