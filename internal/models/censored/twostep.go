package censored

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/models/linear"
	"refit/internal/numeric"
)

// A Selection is the data of a selection model. Y and X matter only where Selected is 1.
type Selection struct {
	Selected, Y        []float64
	Z, X               [][]float64
	Weights, Frequency []float64
}

// A TwoStep is Heckman's (1979) estimate: a probit, then least squares with the inverse Mills ratio.
type TwoStep struct {
	Gamma, Beta        []float64
	Sigma, Rho, Lambda float64
	// Truncated says that the estimate of ρ fell outside [-1, 1], and was put on that bound.
	Truncated bool

	data Selection
	// By row, and zero where not selected: X with the ratio, the residual, and δ = ratio·(ratio + z'γ).
	regressors      [][]float64
	residual, delta []float64
}

// The ways in which the two steps fail.
var (
	ErrProbit = errors.New("the selection probit has no maximum")
	ErrMills  = errors.New("the inverse Mills ratio is collinear with the outcome's terms")
)

// Resample returns the data on some rows, each repeated as often as frequency says.
func (s Selection) Resample(rows []int32, frequency []float64) Selection {
	return Selection{numeric.Pick(s.Selected, rows), numeric.Pick(s.Y, rows), numeric.PickRows(s.Z, rows), numeric.PickRows(s.X, rows), numeric.Pick(s.Weights, rows), frequency}
}

// TwoStep fits the model.
func (s Selection) TwoStep(ctx context.Context) (*TwoStep, error) {
	n := len(s.Selected)
	problem := mle.Problem{Model: binary.Probit{}, Rows: n, Y: [][]float64{s.Selected}, Weights: s.Weights, Frequency: s.Frequency}
	problem.AddIndex(make([]string, len(s.Z)), mle.Index{Columns: s.Z})
	probit := mle.New(problem, mle.Restrictions{}).Search(ctx, [][]float64{make([]float64, len(s.Z))}, mle.Settings{})[0]
	if probit.Status != mle.Interior {
		return nil, ErrProbit
	}
	t := &TwoStep{Gamma: probit.Theta, data: s, delta: make([]float64, n)}
	ratio, y := make([]float64, n), make([]float64, n)
	for i, z := range numeric.Predict(n, s.Z, t.Gamma) {
		if s.Selected[i] == 1 {
			_, slope, curvature := numeric.LogPhi(z)
			ratio[i], t.delta[i], y[i] = slope, -curvature, s.Y[i]
		}
	}
	for _, column := range append(slices.Clone(s.X), ratio) {
		t.regressors = append(t.regressors, numeric.Product(column, s.Selected))
	}
	fit, err := linear.Estimate(linear.Problem{Y: y, X: t.regressors, Weights: s.Weights, Frequency: s.Frequency})
	if err != nil || len(fit.Kept) < len(t.regressors) {
		return nil, ErrMills
	}
	t.Beta, t.Lambda, t.residual = fit.Coefficients[:len(s.X)], fit.Coefficients[len(s.X)], fit.Residuals()
	selected := numeric.Product(s.Selected, numeric.Product(s.Weights, s.Frequency))
	t.Sigma = math.Sqrt(fit.RSS/numeric.Total(selected, n) + t.Lambda*t.Lambda*numeric.WeightedMean(t.delta, selected))
	if t.Truncated = math.Abs(t.Lambda) > t.Sigma; t.Truncated {
		t.Sigma = math.Abs(t.Lambda)
	}
	t.Rho = t.Lambda / t.Sigma
	return t, nil
}

// Covariance is that of γ, β and λ, in this order, allowing for the first step.
// With a positive factor it is that many times the sandwich, by rows or by clusters.
//
// The second step's error is B·(X'e + λ·X'ΔZ·(γ̂-γ)), where B = (X'X)⁻¹ and Δ holds δ.
func (t *TwoStep) Covariance(factor float64, clusters []numeric.Groups) (*numeric.Factored, error) {
	s, n := t.data, len(t.delta)
	l, k, weights := len(s.Z), len(t.regressors), numeric.Product(s.Weights, s.Frequency)
	score, information := t.probitDerivatives()
	// In these combinations of Z and X, the probit's information and X'X are both the identity.
	z, toGamma, okZ := numeric.Orthonormalize(n, s.Z, numeric.Product(weights, information))
	x, toBeta, okX := numeric.Orthonormalize(n, t.regressors, weights)
	if !okZ || !okX {
		return nil, ErrMills
	}
	shrunk := mat.DenseCopyOf(numeric.CrossProducts(n, l+k, numeric.Product(weights, t.delta), numeric.Stored(slices.Concat(z, x))))
	influence := mat.NewDense(l+k, l+k, nil)
	influence.Slice(0, l, 0, l).(*mat.Dense).Copy(toGamma)
	influence.Slice(l, l+k, 0, l).(*mat.Dense).Scale(t.Lambda, numeric.Times(toBeta, shrunk.Slice(l, l+k, 0, l)))
	influence.Slice(l, l+k, l, l+k).(*mat.Dense).Copy(toBeta)

	if factor == 0 {
		meat := numeric.Diagonal(l+k, 1)
		for i := l; i < l+k; i++ {
			for j := i; j < l+k; j++ {
				meat.SetSym(i, j, t.Sigma*t.Sigma*(meat.At(i, j)-t.Rho*t.Rho*shrunk.At(i, j)))
			}
		}
		return numeric.NewFactored(influence, meat), nil
	}
	var scores [][]float64
	for _, column := range z {
		scores = append(scores, numeric.Product(column, score))
	}
	for _, column := range x {
		scores = append(scores, numeric.Product(column, t.residual))
	}
	if clusters != nil {
		return numeric.NewFactored(influence, numeric.ClusterProducts(l+k, weights, clusters, true, numeric.Stored(scores))), nil
	}
	meat := numeric.CrossProducts(n, l+k, numeric.Product(weights, s.Weights), numeric.Stored(scores))
	return numeric.NewFactored(influence, numeric.Scaled(factor, meat)), nil
}

// probitDerivatives gives each row's score and observed information in the selection's index.
func (t *TwoStep) probitDerivatives() (score, information []float64) {
	for i, z := range numeric.Predict(len(t.delta), t.data.Z, t.Gamma) {
		sign := 2*t.data.Selected[i] - 1
		_, slope, curvature := numeric.LogPhi(sign * z)
		score, information = append(score, sign*slope), append(information, -curvature)
	}
	return score, information
}
