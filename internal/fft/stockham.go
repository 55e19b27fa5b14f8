package fft

// stockham is the self-sorting transform for lengths 2^a 3^b 5^c.
type stockham struct {
	roots, work []complex128
}

func newStockham(n int) *stockham {
	return &stockham{roots: roots(n, n), work: make([]complex128, n)}
}

// transform runs one pass per factor, back and forth between x and the work
// space. Before a pass the data are s interleaved transforms of length n.
func (p *stockham) transform(x []complex128) {
	src, dst := x, p.work
	for n, s := len(p.work), 1; n > 1; src, dst = dst, src {
		radix, pass := 2, pass2
		switch {
		case n%5 == 0:
			radix, pass = 5, pass5
		case n%3 == 0:
			radix, pass = 3, pass3
		case n%4 == 0:
			radix, pass = 4, pass4
		}
		n /= radix
		pass(dst, src, p.roots, n*s, s)
		s *= radix
	}
	copy(x, src)
}

// In each pass, butterfly inputs lie m apart and outputs s apart.

func pass2(dst, src, w []complex128, m, s int) {
	for p := 0; p < m; p += s {
		for i, o := p, 2*p; i < p+s; i, o = i+1, o+1 {
			a, b := src[i], src[i+m]
			dst[o], dst[o+s] = a+b, (a-b)*w[p]
		}
	}
}

func pass3(dst, src, w []complex128, m, s int) {
	const sin120 = 0.86602540378443864676
	for p := 0; p < m; p += s {
		w1, w2 := w[p], w[2*p]
		for i, o := p, 3*p; i < p+s; i, o = i+1, o+1 {
			a, b, c := src[i], src[i+m], src[i+2*m]
			even, odd := a-scale(b+c, 0.5), turn(scale(b-c, sin120))
			dst[o], dst[o+s], dst[o+2*s] = a+b+c, (even+odd)*w1, (even-odd)*w2
		}
	}
}

func pass4(dst, src, w []complex128, m, s int) {
	for p := 0; p < m; p += s {
		w1, w2, w3 := w[p], w[2*p], w[3*p]
		for i, o := p, 4*p; i < p+s; i, o = i+1, o+1 {
			a, b, c, d := src[i], src[i+m], src[i+2*m], src[i+3*m]
			sumAC, difAC, sumBD, difBD := a+c, a-c, b+d, turn(b-d)
			dst[o] = sumAC + sumBD
			dst[o+s] = (difAC + difBD) * w1
			dst[o+2*s] = (sumAC - sumBD) * w2
			dst[o+3*s] = (difAC - difBD) * w3
		}
	}
}

func pass5(dst, src, w []complex128, m, s int) {
	const (
		cos72, cos144 = 0.30901699437494742410, -0.80901699437494742410
		sin72, sin144 = 0.95105651629515357212, 0.58778525229247312917
	)
	for p := 0; p < m; p += s {
		w1, w2, w3, w4 := w[p], w[2*p], w[3*p], w[4*p]
		for i, o := p, 5*p; i < p+s; i, o = i+1, o+1 {
			a, b, c, d, e := src[i], src[i+m], src[i+2*m], src[i+3*m], src[i+4*m]
			even1 := a + scale(b+e, cos72) + scale(c+d, cos144)
			even2 := a + scale(b+e, cos144) + scale(c+d, cos72)
			odd1 := turn(scale(b-e, sin72) + scale(c-d, sin144))
			odd2 := turn(scale(b-e, sin144) - scale(c-d, sin72))
			dst[o] = a + b + c + d + e
			dst[o+s], dst[o+4*s] = (even1+odd1)*w1, (even1-odd1)*w4
			dst[o+2*s], dst[o+3*s] = (even2+odd2)*w2, (even2-odd2)*w3
		}
	}
}
