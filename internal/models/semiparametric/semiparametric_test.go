package semiparametric

import (
	"math"
	"math/rand/v2"
	"testing"

	"refit/internal/numeric"
	"refit/internal/testenv"
)

// sample draws from a single-index model with a skewed error whose median is zero.
func sample(n int, beta []float64, seed uint64) (y []float64, x [][]float64) {
	random := rand.New(rand.NewPCG(seed, 9))
	y, x = make([]float64, n), numeric.Columns(len(beta), n)
	for i := range y {
		z := 1.5 * (random.ExpFloat64() - math.Ln2)
		for j := range x {
			x[j][i] = random.NormFloat64()
			z += beta[j] * x[j][i]
		}
		if z >= 0 {
			y[i] = 1
		}
	}
	return y, x
}

func weight(kernel Kernel, u float64) float64 {
	if kernel == Gaussian {
		return math.Exp(-u * u / 2)
	} else if math.Abs(u) > 1 {
		return 0
	}
	return [...]float64{Epanechnikov: 1 - u*u, Triangular: 1 - math.Abs(u), Uniform: 1}[kernel]
}

func TestFastSumsMatchTheDoubleLoop(t *testing.T) {
	y, x := sample(400, []float64{1}, 1)
	z := x[0]
	z[0], z[1], z[2] = 6.5, z[3], z[3] // an isolated row, and ties
	for kernel := Gaussian; kernel <= Uniform; kernel++ {
		for i, got := range regress(kernel, 0.2, z, y, nil, nil, nil).p {
			var ones, all float64
			for j := range z {
				if w := weight(kernel, (z[i]-z[j])/0.2); j != i {
					ones, all = ones+w*y[j], all+w
				}
			}
			if want := ones / all; math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-9 {
				t.Fatalf("kernel %d, row %d: %v, want %v", kernel, i, got, want)
			}
		}
	}
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	y, x := sample(300, []float64{1, 0.5, -1}, 2)
	for _, kernel := range []Kernel{Gaussian, Epanechnikov, Triangular} {
		k, base, theta := KleinSpady{Y: y, X: x, Free: []int{1, 2}, Kernel: kernel}, []float64{1, 0, 0}, []float64{0.4, -0.8, 0.1}
		for j, got := range k.gradient(k.evaluate(base, theta, true)) {
			at := func(h float64) float64 {
				moved := append([]float64(nil), theta...)
				moved[j] += h
				return k.evaluate(base, moved, false).LogLik
			}
			if want := (at(1e-7) - at(-1e-7)) / 2e-7; math.Abs(got-want) > 1e-4*(1+math.Abs(want)) {
				t.Errorf("kernel %d, parameter %d: %v, want %v", kernel, j, got, want)
			}
		}
	}
}

// With 200 intervals, a true coverage of 95% falls outside 88% to 99.5% less than once in 5,000.
func TestKleinSpadyIntervalsCover(t *testing.T) {
	testenv.Long(t)
	truth, covered := []float64{1, 0.5, -1}, 0
	for seed := range uint64(100) {
		y, x := sample(1000, truth, seed)
		k := KleinSpady{Y: y, X: x, Free: []int{1, 2}}
		fit := k.Fit(t.Context(), []float64{1, 0.4, -0.8}, 1)
		covariance, err := k.Covariance(fit, 0, nil)
		if err != nil || !fit.Settled {
			t.Fatalf("seed %d: settled is %v (%v)", seed, fit.Settled, err)
		}
		for _, j := range k.Free {
			if math.Abs(fit.Beta[j]-truth[j]) < 1.96*math.Sqrt(covariance.At(j, j)) {
				covered++
			}
		}
	}
	if t.Logf("%d of 200 intervals cover", covered); covered < 176 || covered == 200 {
		t.Fail()
	}
}

func TestEveryKernelRecoversTheIndex(t *testing.T) {
	y, x := sample(4000, []float64{1, 0.5, -1}, 5)
	for kernel := Gaussian; kernel <= Uniform; kernel++ {
		fit := KleinSpady{Y: y, X: x, Free: []int{1, 2}, Kernel: kernel}.Fit(t.Context(), []float64{1, 0.3, -0.7}, 1)
		if math.Abs(fit.Beta[1]-0.5) > 0.12 || math.Abs(fit.Beta[2]+1) > 0.15 { // three standard errors
			t.Errorf("kernel %d: %v", kernel, fit.Beta)
		}
	}
}

// With one free coefficient a line search is the whole search, so a fine grid cannot beat it.
func TestMaxScoreIsExactOnALine(t *testing.T) {
	y, x := sample(200, []float64{1, -0.7}, 3)
	m := MaxScore{Y: y, X: x}
	beta, score := m.Climb(t.Context(), []float64{1, 2}, m.Directions(), 5, rand.New(rand.NewPCG(1, 1)))
	if score != m.Score(beta) || beta[0] != 1 {
		t.Fatalf("%v has the score %v, not %v", beta, m.Score(beta), score)
	}
	for b := -3.0; b < 3; b += 0.001 {
		if other := m.Score([]float64{1, b}); other > score {
			t.Fatalf("%v scores %v, above %v", b, other, score)
		}
	}
}

func BenchmarkKleinSpady100k(b *testing.B) {
	y, x := sample(100_000, []float64{1, 0.5, -1, 0.2, 0.8}, 1)
	for b.Loop() {
		k := KleinSpady{Y: y, X: x, Free: []int{1, 2, 3, 4}}
		if _, err := k.Covariance(k.Fit(b.Context(), []float64{1, 0.45, -0.9, 0.25, 0.7}, 1), 0, nil); err != nil {
			b.Fatal(err)
		}
	}
}
