// Package mletest checks a model against itself, for the models' tests.
package mletest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/mle"
)

// At evaluates one row.
func At(model mle.Model, index, y []float64) *mle.Block {
	b := mle.NewBlock(len(index), len(y))
	for a, value := range index {
		b.Index[a][0] = value
	}
	for o := range y {
		b.Y[o] = y[o : o+1]
	}
	b.Evaluate(model, 1, 2)
	return b
}

// CheckDerivatives compares a row's score and Hessian with central differences,
// which with this step are good to about six digits.
func CheckDerivatives(t *testing.T, model mle.Model, index, y []float64) {
	t.Helper()
	const step = 1e-5
	here := At(model, index, y)
	compare := func(what string, a int, got, up, down float64) {
		t.Helper()
		if want := (up - down) / (2 * step); !(math.Abs(got-want) <= 2e-5*(1+math.Abs(want))) {
			t.Errorf("%T at %v, outcome %v: the %s in index %d is %v, want %v", model, index, y, what, a, got, want)
		}
	}
	for a := range index {
		moved := slices.Clone(index)
		moved[a] += step
		up := At(model, moved, y)
		moved[a] -= 2 * step
		down := At(model, moved, y)
		compare("score", a, here.Score[a][0], up.LogLik[0], down.LogLik[0])
		for b := range index {
			compare("Hessian", a, here.Hessian(a, b)[0], up.Score[b][0], down.Score[b][0])
		}
	}
}

// CheckAgainstSimulation draws outcomes from the economic model. If the likelihood is their
// density, each score has mean zero, and the mean of its square is that of minus its Hessian.
// Both must hold within five standard errors.
func CheckAgainstSimulation(t *testing.T, model interface {
	mle.Model
	mle.Simulator
}, index []float64, outcomes, draws int,
) {
	t.Helper()
	random, y := rand.New(rand.NewPCG(7, 7)), make([]float64, outcomes)
	b := mle.NewBlock(len(index), outcomes)
	for o := range y {
		b.Y[o] = y[o : o+1]
	}
	for a, value := range index {
		b.Index[a][0] = value
	}
	sums, squares := make([]float64, 2*len(index)), make([]float64, 2*len(index))
	for range draws {
		model.Draw(index, random, y)
		b.Evaluate(model, 1, 2)
		for a := range index {
			score := b.Score[a][0]
			for k, x := range []float64{score, score*score + b.Hessian(a, a)[0]} {
				sums[2*a+k], squares[2*a+k] = sums[2*a+k]+x, squares[2*a+k]+x*x
			}
		}
	}
	for i, sum := range sums {
		if !(math.Abs(sum) <= 5*math.Sqrt(squares[i])+1e-6) {
			t.Errorf("%T at %v: identity %d of index %d is off by %.1f standard errors", model, index, 1+i%2, i/2, sum/math.Sqrt(squares[i]))
		}
	}
}

// Mass adds up the likelihood over all the model's outcomes, which should give 1.
func Mass(model interface {
	mle.Model
	mle.Integrable
}, index []float64,
) (total float64) {
	model.Outcomes(index, func(y []float64, weight float64) { total += weight * math.Exp(At(model, index, y).LogLik[0]) })
	return total
}
