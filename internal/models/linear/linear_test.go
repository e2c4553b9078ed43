package linear

import (
	"math"
	"math/rand/v2"
	"testing"

	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// panel draws a regression with fixed effects that are correlated with the regressors.
func panel(rows, regressors int, levels ...int) Problem {
	random := rand.New(rand.NewPCG(1, 1))
	p := Problem{Y: make([]float64, rows), X: numeric.Columns(regressors, rows)}
	for _, count := range levels {
		of := make([]int32, rows)
		for i := range of {
			of[i] = int32(random.IntN(count))
			p.Y[i] += math.Sin(float64(of[i]))
		}
		p.Absorb = append(p.Absorb, absorb.Factor{Groups: numeric.Renumber(of)})
	}
	for i, effect := range p.Y {
		for j, column := range p.X {
			column[i] = effect + random.NormFloat64()
			p.Y[i] += float64(j+1) * column[i]
		}
		p.Y[i] += random.NormFloat64()
	}
	return p
}

func mustEstimate(tb testing.TB, p Problem) *Fit {
	tb.Helper()
	fit, err := Estimate(p)
	if err != nil {
		tb.Fatal(err)
	}
	return fit
}

// With this few rows per level the levels fall into several connected sets, which costs degrees of freedom.
func TestAbsorbingEqualsDummies(t *testing.T) {
	p := panel(140, 2, 90, 70)
	dummies := Problem{Y: p.Y, X: p.X}
	for _, groups := range p.Absorb {
		columns := numeric.Columns(groups.Count, len(p.Y))
		for i, level := range groups.Of {
			columns[level][i] = 1
		}
		dummies.X = append(dummies.X, columns...)
	}
	want := mustEstimate(t, dummies)
	defer func(limit int) { absorb.DirectLevels = limit }(absorb.DirectLevels)
	for _, absorb.DirectLevels = range []int{2000, 0} {
		got := mustEstimate(t, p)
		if got.K != want.K || got.K >= len(dummies.X)-1 {
			t.Errorf("limit %d: %d parameters, want %d of %d", absorb.DirectLevels, got.K, want.K, len(dummies.X))
		}
		for j, estimate := range got.Coefficients {
			if math.Abs(estimate-want.Coefficients[j]) > 1e-10 || math.Abs(got.Covariance.At(j, j)/want.Covariance.At(j, j)-1) > 1e-9 {
				t.Errorf("limit %d: coefficient %d is %v, want %v", absorb.DirectLevels, j, estimate, want.Coefficients[j])
			}
		}
	}
}

// Large data go through cross-products unless they are ill-conditioned; shifting a regressor must not show.
func TestTheFastRouteIsGuarded(t *testing.T) {
	p := panel(50_000, 3)
	p.X = append([][]float64{nil}, p.X...)
	want := mustEstimate(t, p)
	p.X[1] = numeric.Predict(len(p.Y), p.X[:2], []float64{1e6, 1})
	for j, got := range mustEstimate(t, p).Coefficients[1:] {
		if math.Abs(got-want.Coefficients[j+1]) > 1e-8 {
			t.Errorf("slope %d is %v, want %v", j, got, want.Coefficients[j+1])
		}
	}
}

func BenchmarkTwoFixedEffects1M(b *testing.B) {
	p := panel(1_000_000, 10, 100_000, 1000)
	for b.Loop() {
		mustEstimate(b, p)
	}
}
