package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

func noise(n int) []float64 {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func lengths() []int {
	all := []int{360, 422, 663, 1009, 1024, 3000}
	for n := 1; n <= 70; n++ {
		all = append(all, n)
	}
	return all
}

func near(a, b []complex128) bool {
	return slices.EqualFunc(a, b, func(x, y complex128) bool { return cmplx.Abs(x-y) < 1e-9 })
}

func TestComplexAgreesWithGonum(t *testing.T) {
	for _, n := range lengths() {
		parts, x := noise(2*n), make([]complex128, n)
		for i := range x {
			x[i] = complex(parts[2*i], parts[2*i+1])
		}
		got, plan := slices.Clone(x), NewComplex(n)
		if plan.Forward(got); !near(got, fourier.NewCmplxFFT(n).Coefficients(nil, x)) {
			t.Errorf("length %d: wrong coefficients", n)
		}
		if plan.Inverse(got); !near(got, x) {
			t.Errorf("length %d: Inverse does not undo Forward", n)
		}
	}
}

func TestRealAgreesWithGonum(t *testing.T) {
	for _, n := range lengths() {
		x, plan := noise(n), NewReal(n)
		got := plan.Forward(nil, x)
		if !near(got, fourier.NewFFT(n).Coefficients(nil, x)) {
			t.Errorf("length %d: wrong coefficients", n)
		}
		if !floats.EqualApprox(plan.Inverse(nil, got), x, 1e-9) {
			t.Errorf("length %d: Inverse does not undo Forward", n)
		}
	}
}

func TestToneAtLargePrimeLength(t *testing.T) {
	const n, tone = 100_003, 777
	x, want := make([]float64, n), make([]complex128, n/2+1)
	for i := range x {
		x[i] = 2 * math.Cos(2*math.Pi*float64(tone*i%n)/n) / n
	}
	want[tone] = 1
	if !near(NewReal(n).Forward(nil, x), want) {
		t.Error("a pure tone is not a single line")
	}
}

func TestFastLength(t *testing.T) {
	for n, want := range map[int]int{0: 2, 7: 8, 15: 16, 1000: 1000, 1025: 1080} {
		if got := FastLength(n); got != want {
			t.Errorf("FastLength(%d) = %d, want %d", n, got, want)
		}
	}
}

func BenchmarkReal(b *testing.B) {
	for _, n := range []int{1 << 16, 100_003, 1 << 20} {
		x := noise(n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				NewReal(n).Forward(nil, x)
			}
		})
	}
	b.Run("gonum/1048576", func(b *testing.B) {
		x := noise(1 << 20)
		for b.Loop() {
			fourier.NewFFT(len(x)).Coefficients(nil, x)
		}
	})
}
