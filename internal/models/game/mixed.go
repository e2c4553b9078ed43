package game

import (
	"math"

	"refit/internal/mle"
	"refit/internal/numeric"
)

// A ramp is one player's band of errors, ε = -Δ - β·t for t from 0 to 1. Across it
// the other player acts with chance t, which leaves this one indifferent.
type ramp struct {
	delta, beta mle.Var
	acts        bool // whether the other player acts, in the cell at hand
}

func (r ramp) at(t float64) mle.Var { return r.delta.AddScaled(t, r.beta).Neg() }

func (r ramp) chance(t float64) float64 {
	if r.acts {
		return t
	}
	return 1 - t
}

// line gives that chance as slope·(shift + ε).
func (r ramp) line() (slope, shift mle.Var) {
	if r.acts {
		return r.beta.Into(-1), r.delta
	}
	return r.beta.Into(1), r.delta.Add(r.beta)
}

// width is |β|.
func (r ramp) width() mle.Var { return r.beta.Affine(math.Copysign(1, r.beta.Value), 0) }

// thin is the |β| below which the closed forms, which divide by β, lose their derivatives' digits.
const thin = 0.03

// mixedShare integrates a cell's chance under the mixed equilibrium over the rectangle that has no pure one.
func mixedShare(index []mle.Var, cell int, delicate bool) mle.Var {
	x, y, rho := ramp{index[0], index[nashBeta], cell&1 == 1}, ramp{index[1], index[nashBeta+1], cell>>1 == 1}, index[nashRho]
	if math.Abs(x.beta.Value) > math.Abs(y.beta.Value) {
		x, y = y, x
	}
	switch {
	case x.beta.Value == 0:
		return rho.Constant(0)
	case math.Abs(x.beta.Value) < thin:
		return sliced(x, y, rho, 8)
	case delicate:
		return sliced(x, y, rho, 48)
	}
	return closed(x, y, rho)
}

// closed uses the moments of the orthant below (a, b), where A and B are F's derivatives:
// E[X] = -A - ρB, E[Y] = -B - ρA, and E[XY] = ρ(F - aA - bB) + (1-ρ²)·density.
func closed(x, y ramp, rho mle.Var) mle.Var {
	slopeX, shiftX := x.line()
	slopeY, shiftY := y.line()
	s, sum := rho.Complement(), rho.Constant(0)
	for i := range 2 {
		for j := range 2 {
			a, b := x.at(float64(i)), y.at(float64(j))
			givenA := b.Sub(rho.Mul(a)).Div(s)
			f, alongA, alongB := mle.Orthant(a, b, rho), a.Density().Mul(givenA.Phi()), b.Density().Mul(a.Sub(rho.Mul(b)).Div(s).Phi())
			product := rho.Mul(f.Sub(a.Mul(alongA)).Sub(b.Mul(alongB))).Add(s.Mul(a.Density()).Mul(givenA.Density()))
			moment := shiftX.Mul(shiftY).Mul(f).Sub(shiftY.Mul(alongA.Add(rho.Mul(alongB)))).Sub(shiftX.Mul(alongB.Add(rho.Mul(alongA)))).Add(product)
			sum = sum.AddScaled(float64((1-2*i)*(1-2*j)), moment)
		}
	}
	return sum.Mul(slopeX).Mul(slopeY).Neg() // the β have opposite signs, which turns the rectangle over
}

// sliced integrates across x by quadrature, and along y given x.
func sliced(x, y ramp, rho mle.Var, nodes int) mle.Var {
	s, sum, rule := rho.Complement(), rho.Constant(0), numeric.Legendre(nodes)
	for i, t := range rule.Nodes {
		at := x.at(t)
		sum = sum.AddScaled(rule.Weights[i]*x.chance(t), at.Density().Mul(y.along(rho.Mul(at), s)))
	}
	return sum.Mul(x.width())
}

// along integrates the ramp's chance against a normal density.
func (r ramp) along(mean, s mle.Var) mle.Var {
	standard := func(t float64) mle.Var { return r.at(t).Sub(mean).Div(s) }
	if math.Abs(r.beta.Value) < thin {
		sum, rule := s.Constant(0), numeric.Legendre(8)
		for i, t := range rule.Nodes {
			sum = sum.AddScaled(rule.Weights[i]*r.chance(t), standard(t).Density())
		}
		return sum.Mul(r.width()).Div(s)
	}
	low, high := standard(0), standard(1)
	if low.Value > high.Value {
		low, high = high, low
	}
	slope, shift := r.line()
	return slope.Mul(shift.Add(mean).Mul(mle.Between(low, high)).Add(s.Mul(low.Density().Sub(high.Density()))))
}
