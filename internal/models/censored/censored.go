// Package censored holds the tobit and Heckman's selection model.
package censored

import (
	"math"
	"math/rand/v2"

	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/models/game"
	"refit/internal/numeric"
)

// Tobit sees x'β + σε only between Left and Right, which may be infinite. Its indices are x'β and σ.
type Tobit struct{ Left, Right float64 }

func standard(index []mle.Var, y float64) mle.Var { return index[0].Affine(-1, y).Div(index[1]) }

// Evaluate fills the block.
func (t Tobit) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var {
		switch {
		case y[0] <= t.Left:
			return standard(index, t.Left).LogPhi()
		case y[0] >= t.Right:
			return standard(index, t.Right).Neg().LogPhi()
		}
		return standard(index, y[0]).LogDensity().Sub(index[1].Log())
	})
}

// Draw censors a normal variable.
func (t Tobit) Draw(index []float64, random *rand.Rand, y []float64) {
	y[0] = max(t.Left, min(t.Right, index[0]+index[1]*random.NormFloat64()))
}

// Outcomes visits the limits, and the values between them by quadrature.
func (t Tobit) Outcomes(index []float64, visit func(y []float64, weight float64)) {
	for _, limit := range []float64{t.Left, t.Right} {
		if !math.IsInf(limit, 0) {
			visit([]float64{limit}, 1)
		}
	}
	numeric.OverNormal(index[0], index[1], t.Left, t.Right, 40, func(y, weight float64) { visit([]float64{y}, weight) })
}

// A Response is a function of a model's indices.
type Response func(index []mle.Var) mle.Var

// Evaluate fills the block with it.
func (r Response) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, _ []float64) mle.Var { return r(index) })
}

// limits standardizes the two limits; one that is infinite is as good as 40.
func (t Tobit) limits(index []mle.Var) (low, high mle.Var) {
	low, high = index[0].Constant(-40), index[0].Constant(40)
	if !math.IsInf(t.Left, 0) {
		low = standard(index, t.Left)
	}
	if !math.IsInf(t.Right, 0) {
		high = standard(index, t.Right)
	}
	return low, high
}

// Chance is the probability of not being censored.
func (t Tobit) Chance(index []mle.Var) mle.Var { return mle.Between(t.limits(index)) }

// Uncensored is the mean of the values that are not censored.
func (t Tobit) Uncensored(index []mle.Var) mle.Var {
	low, high := t.limits(index)
	return index[0].Add(index[1].Mul(low.Density().Sub(high.Density())).Div(mle.Between(low, high)))
}

// Mean is the mean of what is observed, limits included.
func (t Tobit) Mean(index []mle.Var) mle.Var {
	low, high := t.limits(index)
	mean := index[0].Mul(mle.Between(low, high)).Add(index[1].Mul(low.Density().Sub(high.Density())))
	if !math.IsInf(t.Left, 0) {
		mean = mean.AddScaled(t.Left, low.Phi())
	}
	if !math.IsInf(t.Right, 0) {
		mean = mean.AddScaled(t.Right, high.Neg().Phi())
	}
	return mean
}

// Heckman sees y = x'β + σε only where z'γ + u ≥ 0, and ε and u have correlation ρ.
// Its indices are z'γ, x'β, σ and ρ, and its outcomes the selection and y.
type Heckman struct{}

// Evaluate fills the block.
func (Heckman) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var {
		if y[0] == 0 {
			return index[0].Neg().LogPhi()
		}
		e, rho := standard(index[1:], y[1]), index[3]
		return e.LogDensity().Sub(index[2].Log()).Add(index[0].Add(rho.Mul(e)).Div(rho.Complement()).LogPhi())
	})
}

// Draw leaves y missing where the row is not selected.
func (Heckman) Draw(index []float64, random *rand.Rand, y []float64) {
	e := game.Errors(index[3], random)
	if y[0], y[1] = binary.Indicator(index[0]+e[0] >= 0), index[1]+index[2]*e[1]; y[0] == 0 {
		y[1] = math.NaN()
	}
}

// Outcomes visits the unselected case, and y by quadrature.
func (Heckman) Outcomes(index []float64, visit func(y []float64, weight float64)) {
	visit([]float64{0, 0}, 1)
	numeric.OverNormal(index[1], index[2], math.Inf(-1), math.Inf(1), 96, func(y, weight float64) { visit([]float64{1, y}, weight) })
}

// Selected is the mean of y where it is observed: x'β + λ·φ(z'γ)/Φ(z'γ). λ is σρ or, after two steps, a fifth index.
func Selected(index []mle.Var) mle.Var {
	lambda := index[len(index)-1]
	if len(index) == 4 {
		lambda = index[2].Mul(index[3])
	}
	return index[1].Add(lambda.Mul(index[0].LogDensity().Sub(index[0].LogPhi()).Exp()))
}
