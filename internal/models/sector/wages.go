package sector

import (
	"errors"
	"math"
	"math/rand/v2"

	"refit/internal/mle"
	"refit/internal/models/game"
	"refit/internal/numeric"
)

// Wages sees the hours, and the log average wage ln Wₖ - θₖhₖ/2 in each sector worked.
//
// Earnings are Wₖ(1 - exp(-θₖhₖ))/θₖ, and the cost of work is W_R(exp(ψ(h₀+h₁)) - 1)/ψ.
// Then ψₖ = ψ/(ψ+θₖ)·σ_other/σₖ, and the wage residual
//
//	eₖ = ln Rₖ + θₖhₖ/2 - x'β_R - (ψ+θₖ)σₖ(gₖ + uₖ)
//
// is the reservation wage's error plus an independent error of measurement.
type Wages struct{}

// The positions of its indices. A pair's second member follows its first.
const (
	Gross       = 0 // gₖ, which is mₖ without the wedges
	Wedge       = 2
	Reservation = 4 // x'β_R
	Theta       = 5
	Psi         = 7
	Sigma       = 8
	SigmaR      = 10
	SigmaM      = 11
	Rho         = 12
	RhoR        = 13
	WageIndices = 15
)

// Reduce gives the parameters that decide hours.
func (Wages) Reduce(index []mle.Var) Reduced {
	r := Reduced{Sigma: [2]mle.Var(index[Sigma:]), Rho: index[Rho]}
	for k := range 2 {
		r.M[k] = index[Gross+k].Add(index[Wedge+k])
		r.Psi[k] = index[Psi].Mul(r.Sigma[1-k]).Div(Unit(index, k))
	}
	return r
}

// Unit is (ψ+θₖ)σₖ, the change in a log wage that moves mₖ by one.
func Unit(index []mle.Var, k int) mle.Var { return index[Psi].Add(index[Theta+k]).Mul(index[Sigma+k]) }

// unexplained is the share of the reservation error's variance that u₀ and u₁ leave.
func unexplained(rho, rho0, rho1 float64) float64 {
	return 1 - rho0*rho0 - (rho1-rho*rho0)*(rho1-rho*rho0)/(1-rho*rho)
}

// Evaluate fills the block. Its outcomes are h₀, h₁, ln R₀ and ln R₁.
func (m Wages) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var {
		r := m.Reduce(index)
		if !(unexplained(r.Rho.Value, index[RhoR].Value, index[RhoR+1].Value) > 0) {
			return r.outside()
		}
		if !r.coherent() || y[0] == 0 && y[1] == 0 {
			return r.logCell(false, false)
		}
		w := r.reveal(y)
		residual := func(k int) mle.Var {
			return index[Theta+k].Affine(y[k]/2, y[2+k]).Sub(index[Reservation]).Sub(Unit(index, k).Mul(index[Gross+k].Add(w.u[k])))
		}
		// The reservation error is onU·u[k] + onZ·z, plus a part of its own.
		onU := index[SigmaR].Mul(index[RhoR+w.k])
		onZ := index[SigmaR].Mul(index[RhoR+1-w.k].Sub(r.Rho.Mul(index[RhoR+w.k]))).Div(w.s)
		e, noise := residual(w.k), index[SigmaM].Square()
		left, surprise := index[SigmaR].Square().Sub(onU.Square()), e.Sub(onU.Mul(w.u[w.k]))
		if !w.both {
			variance := left.Add(noise)
			share := onZ.Div(variance)
			return w.density.Add(logNormal(surprise, variance)).Add(w.z.Sub(share.Mul(surprise)).Div(share.Mul(onZ).Affine(-1, 1).Sqrt()).LogPhi())
		}
		// The two residuals' difference and mean are independent, and the change to them has a Jacobian of 1.
		gap := residual(1 - w.k).Sub(e)
		mean := surprise.AddScaled(0.5, gap).Sub(onZ.Mul(w.z))
		return w.density.Add(logNormal(gap, noise.Affine(2, 0))).Add(logNormal(mean, left.Sub(onZ.Square()).AddScaled(0.5, noise)))
	})
}

func logNormal(x, variance mle.Var) mle.Var {
	return x.Square().Div(variance).Add(variance.Log()).Affine(-0.5, -numeric.LogRootTwoPi)
}

func crowding(index []float64) (psi [2]float64) {
	for k := range psi {
		psi[k] = index[Psi] / (index[Psi] + index[Theta+k]) * index[Sigma+1-k] / index[Sigma+k]
	}
	return psi
}

// Admits refuses incoherent indices, and correlations that no three errors can have.
func (Wages) Admits(index []float64) error {
	if psi := crowding(index); !(psi[0]*psi[1] < 1) {
		return errors.New("psi² is not below (psi + theta0)(psi + theta1), so the worker's problem has no single solution")
	}
	if !(unexplained(index[Rho], index[RhoR], index[RhoR+1]) > 0) {
		return errors.New("rho01, rho0r and rho1r cannot all be correlations of three errors")
	}
	return nil
}

// Draw gives a worker wage offers, solves for the hours, and measures the wages with error.
func (Wages) Draw(index []float64, random *rand.Rand, y []float64) {
	rho, rho0, rho1 := index[Rho], index[RhoR], index[RhoR+1]
	u := game.Errors(rho, random)
	shock := ((rho0-rho*rho1)*u[0]+(rho1-rho*rho0)*u[1])/(1-rho*rho) + math.Sqrt(unexplained(rho, rho0, rho1))*random.NormFloat64()
	reservation := index[Reservation] + index[SigmaR]*shock
	h := solve([2]float64{index[Gross] + index[Wedge] + u[0], index[Gross+1] + index[Wedge+1] + u[1]}, crowding(index))
	for k := range 2 {
		offer := reservation + (index[Psi]+index[Theta+k])*index[Sigma+k]*(index[Gross+k]+u[k])
		y[k] = index[Sigma+k] * h[k]
		if y[2+k] = offer - index[Theta+k]*y[k]/2 + index[SigmaM]*random.NormFloat64(); y[k] == 0 {
			y[2+k] = math.NaN()
		}
	}
}

// SecondOrder returns what must be positive at the worker's optimum: ψ+θ₀, ψ+θ₁, θ₀+θ₁ and θ₀θ₁+θ₀ψ+θ₁ψ.
func SecondOrder(index []mle.Var) [4]mle.Var {
	psi, sum := index[Psi], index[Theta].Add(index[Theta+1])
	return [4]mle.Var{psi.Add(index[Theta]), psi.Add(index[Theta+1]), sum, index[Theta].Mul(index[Theta+1]).Add(sum.Mul(psi))}
}

// HoursSlope is the derivative of sector k's hours in a log wage: 0 or 1 for a
// sector's, and 2 for the reservation wage. both says that both sectors are worked.
func HoursSlope(index []mle.Var, k, wage int, both bool) mle.Var {
	conditions := SecondOrder(index)
	switch {
	case !both && wage == k:
		return conditions[k].Into(1)
	case !both && wage == 2:
		return conditions[k].Into(-1)
	case !both:
		return conditions[k].Constant(0)
	case wage == k:
		return conditions[1-k].Div(conditions[3])
	case wage == 2:
		return index[Theta+1-k].Neg().Div(conditions[3])
	}
	return index[Psi].Neg().Div(conditions[3])
}
