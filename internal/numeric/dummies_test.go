package numeric

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestDummiesEqualTheirColumns(t *testing.T) {
	const rows = 3*BlockRows + 7
	random := rand.New(rand.NewPCG(1, 1))
	d := &Dummies{make([]int32, rows), []int{-1, 4, 1, 2}}
	plain, weights := Columns(5, rows), make([]float64, rows)
	for i := range rows {
		d.Codes[i], plain[3][i], weights[i] = random.Int32N(4), 100+random.NormFloat64(), random.Float64()
		if column := d.Column[d.Codes[i]]; column >= 0 {
			plain[column][i] = 1
		}
	}
	plain[0] = nil
	coded, coefficients := [][]float64{nil, Coded, Coded, plain[3], Coded}, []float64{1, -2, 3, 0.5, 7}
	if !floats.EqualApprox(d.Predict(rows, coded, coefficients), Predict(rows, plain, coefficients), 1e-14) {
		t.Error("the predictions differ")
	}
	for _, weights := range [][]float64{nil, weights} {
		got := CrossProducts(5, 5, nil, Stored(d.Compress(rows, coded, weights)))
		if want := CrossProducts(rows, 5, weights, Stored(plain)); !mat.EqualApprox(got, want, 1e-12) {
			t.Errorf("the compressed columns' products are\n%v, want\n%v", mat.Formatted(got), mat.Formatted(want))
		}
	}
}

func TestALargeSandwichEqualsTheProduct(t *testing.T) {
	const n = 37
	random := rand.New(rand.NewPCG(1, 1))
	a, s := mat.NewDense(n-4, n, nil), mat.NewSymDense(n, nil)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	for i := range n {
		for j := range i + 1 {
			s.SetSym(i, j, random.NormFloat64())
		}
	}
	if !mat.EqualApprox(Sandwich(a, s), Times(a, s, a.T()), 1e-12) {
		t.Error("the two differ")
	}
}

func TestTotalLosesNothingToRounding(t *testing.T) {
	for _, column := range [][]float64{{1e20, 1, -1e20}, {1, 1e20, 0, -1e20}, {0.25, 1e20, 0.5, 0.25, -1e20}} {
		if got := Total(column, len(column)); got != 1 {
			t.Errorf("%v adds up to %v, want 1", column, got)
		}
	}
}
