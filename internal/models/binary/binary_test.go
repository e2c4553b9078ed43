package binary

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/mle/mletest"
	"refit/internal/numeric"
)

func TestModels(t *testing.T) {
	for _, model := range []Model{Logit{}, Probit{}} {
		for _, z := range []float64{-45, -8.1, -7.9, -1, 0, 0.3, 6, 45} {
			mletest.CheckDerivatives(t, model, []float64{z}, no)
			mletest.CheckDerivatives(t, model, []float64{z}, yes)
			if mass := mletest.Mass(model, []float64{z}); math.Abs(mass-1) > 1e-14 {
				t.Errorf("%T at %v: the chances add up to %v", model, z, mass)
			}
		}
		mletest.CheckAgainstSimulation(t, model, []float64{0.7}, 1, 50_000)
	}
}

func TestSeparation(t *testing.T) {
	const n = 300
	random := rand.New(rand.NewPCG(1, 1))
	x := append([][]float64{nil}, numeric.Columns(4, n)...)
	noise := make([]float64, n)
	for i := range noise {
		x[1][i], x[2][i], x[3][i], x[4][i] = 2000+random.NormFloat64(), 1e6*random.NormFloat64(), random.NormFloat64(), Indicator(i%50 == 0)
		noise[i] = Indicator(i%100 < 50 == (i%3 == 0) || i == 0) * Indicator(i != 50)
	}
	for name, c := range map[string]struct {
		y    func(i int) bool
		want *Separation
	}{
		"none":          {func(i int) bool { return noise[i] == 1 }, nil},
		"nearly":        {func(i int) bool { return i != 50 && (i == 0 || x[3][i] > 0 != (i < 12)) }, nil},
		"one variable":  {func(i int) bool { return x[1][i] > 2000.5 }, &Separation{[]int{1}, n}},
		"a combination": {func(i int) bool { return x[2][i]/1e6+x[3][i] > 0.2 }, &Separation{[]int{2, 3}, n}},
		"a rare dummy":  {func(i int) bool { return x[4][i] == 1 || noise[i] == 1 }, &Separation{[]int{4}, 6}},
	} {
		y := make([]float64, n)
		for i := range y {
			y[i] = Indicator(c.y(i))
		}
		if got := Separate(y, x); (got == nil) != (c.want == nil) || got != nil && (got.Rows != c.want.Rows || !slices.Equal(got.Columns, c.want.Columns)) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
