package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const epsilon = 0x1p-52

// arguments covers a range densely, with every scale of small number, and ends with the special values.
func arguments(reach float64) []float64 {
	random := rand.New(rand.NewPCG(3, 4))
	var x []float64
	for range 20000 {
		x = append(x, reach*(2*random.Float64()-1), random.NormFloat64(), random.NormFloat64()*math.Exp(-40*random.Float64()))
	}
	return append(x, 0, math.Copysign(0, -1), 1, -1, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN(), 2, 3, 4, 5)
}

func checkKernel(t *testing.T, name string, x, got []float64, plain func(float64) float64, ulps func(float64) float64) {
	t.Helper()
	for i, value := range x {
		want := plain(value)
		if got[i] != want && !(math.IsNaN(got[i]) && math.IsNaN(want)) && !(math.Abs(got[i]-want) <= ulps(value)*epsilon*math.Abs(want)+1e-320) {
			t.Fatalf("%s(%v) = %v, want %v", name, value, got[i], want)
		}
	}
}

func TestFunctionKernelsMatchPlainVersions(t *testing.T) {
	few := func(float64) float64 { return 3 }
	// Rounding z² costs both versions that many units in the tail.
	inTail := func(z float64) float64 { return 8 + 2*min(z*z, 1600) }
	x := arguments(709)
	out := Columns(3, len(x))
	x[0], x[1], x[2], x[3] = -744, -720, -800, 800
	ExpTo(out[0], x)
	checkKernel(t, "exp", x, out[0], math.Exp, few)

	positive := arguments(700)
	ExpTo(positive[:60000], positive[:60000])
	LogTo(out[0], positive)
	checkKernel(t, "log", positive, out[0], math.Log, few)

	x = arguments(42)
	NormalTo(out[0], out[1], x)
	checkKernel(t, "Phi", x, out[0], Phi, inTail)
	checkKernel(t, "density", x, out[1], Density, inTail)

	x = x[:len(x)-9]
	for _, c := range []struct {
		name   string
		kernel func(value, slope, curvature, z []float64)
		plain  func(float64) (float64, float64, float64)
		ulps   func(float64) float64
	}{
		{"LogLogistic", LogLogisticTo, LogLogistic, func(float64) float64 { return 8 }},
		// The curvature subtracts z from the slope, which is near it.
		{"LogPhi", LogPhiTo, LogPhi, func(z float64) float64 { return inTail(z) * (2 + math.Pow(max(farTail, min(z, 0)), 2)) }},
	} {
		c.kernel(out[0], out[1], out[2], x)
		for order, got := range out {
			checkKernel(t, c.name, x, got, func(z float64) float64 {
				value, slope, curvature := c.plain(z)
				return []float64{value, slope, curvature}[order]
			}, c.ulps)
		}
	}
}

// Whole numbers make every sum exact, so any order of addition must give the same answer.
func TestLinearKernelsAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := range 70 {
		columns := Columns(7, n)
		for _, column := range columns {
			for i := range column {
				column[i] = float64(random.IntN(19) - 9)
			}
		}
		a, b := columns[0], columns[1]
		sums := []float64{1, 1, 1, 1, 1, 1, 1}
		AddDots(sums, a, columns)
		for j, column := range columns {
			want := 0.0
			for i := range a {
				want += a[i] * column[i]
			}
			if sums[j] != want+1 || Dot(a, column) != want {
				t.Fatalf("length %d, column %d: the dots are %v and %v, want %v", n, j, sums[j]-1, Dot(a, column), want)
			}
		}
		combined, want := make([]float64, n), make([]float64, n)
		scales := []float64{0.1, -0.7, 0, 1.3, 1e-3, 3, 0.9}
		Combine(combined, columns, scales, 0)
		for j, column := range columns {
			AddScaled(want, scales[j], column)
		}
		if !slices.Equal(combined, want) {
			t.Fatalf("length %d: the combination is %v, want %v", n, combined, want)
		}
		got, exponentials := Multiply(make([]float64, n), a, b), make([]float64, n)
		AddScaled(got, 3, b)
		addExponentials(exponentials, 2, 0.5, -0.25, a, b)
		for i := range a {
			if got[i] != a[i]*b[i]+3*b[i] || math.Abs(exponentials[i]/(2*math.Exp(a[i]/2-b[i]/4))-1) > 4*epsilon {
				t.Fatalf("length %d: element %d is %v and %v", n, i, got[i], exponentials[i])
			}
		}
	}
}
