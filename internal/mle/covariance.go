package mle

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"refit/internal/numeric"
)

// A Covariance chooses how the estimates' covariance is estimated. Its zero
// value is the inverse of the observed information.
type Covariance struct {
	Information Information
	// Sandwich puts the scores' cross-products between two inverses of the information.
	Sandwich bool
	// Adjusted multiplies a sandwich by n/(n-1), or by G/(G-1) for G clusters.
	Adjusted bool
	Clusters []numeric.Groups
}

// ErrSingular says that an information matrix has no inverse.
var ErrSingular = errors.New("the information matrix is singular")

// Covariance estimates the covariance of all the parameters at an interior maximum. Fixed ones have zeros.
func (l *Likelihood) Covariance(at Maximum, kind Covariance) (*numeric.Factored, error) {
	if l.Free() == 0 {
		return numeric.NoVariance(len(l.slot)), nil
	}
	x, information := l.coordinates(at.Theta), at.observed
	if information == nil || kind.Information != Observed {
		information = l.evaluate(x, kind.Information).information
	}
	inverse, ok := numeric.Invert(information)
	if !ok {
		return nil, ErrSingular
	}
	var meat *mat.SymDense
	switch {
	case kind.Clusters != nil:
		meat = numeric.ClusterProducts(l.Free(), l.weights, kind.Clusters, kind.Adjusted, l.scores(x))
	case kind.Sandwich:
		// A repeated row counts once for each repetition, but a sampling weight is squared.
		squared := *l
		squared.weights = numeric.Product(l.weights, l.problem.Weights)
		if meat = squared.evaluate(x, OuterProduct).information; kind.Adjusted {
			meat.ScaleSym(l.count/(l.count-1), meat)
		}
	default:
		return numeric.NewFactored(l.jacobian(), inverse), nil
	}
	// Multiplied out, the sandwich would lose digits as the fourth power of the terms' condition number.
	return numeric.NewFactored(numeric.Times(l.jacobian(), inverse), meat), nil
}

// ScoreStatistic is gᵀI⁻¹g at theta. It is NaN if the information is not positive definite.
func (l *Likelihood) ScoreStatistic(theta []float64, kind Information) float64 {
	p := l.evaluate(l.coordinates(theta), kind)
	if math.IsInf(p.logLik, -1) {
		return math.NaN()
	}
	return numeric.Quadratic(p.gradient, p.information)
}

// StandardScores returns the rows' scores at a maximum, as columns, in
// coordinates whose observed information is the identity. Parameters on a kink
// or a boundary, and flat directions, are left out.
func (l *Likelihood) StandardScores(at Maximum) [][]float64 {
	if l.Free() == 0 {
		return nil
	}
	x := l.coordinates(at.Theta)
	moving := slices.DeleteFunc(numeric.Span(0, l.Free()), func(slot int) bool {
		return at.Status != OnRidge && slices.Contains(numeric.Pick(l.slot, at.Involved), slot)
	})
	if len(moving) == 0 {
		return nil
	}
	whitener := l.whitener(moving)
	values, vectors, _ := numeric.Eigen(numeric.Sandwich(whitener, numeric.Part(l.evaluate(x, Observed).information, moving)))
	var directions [][]float64
	for i, value := range values {
		if value > flat*l.total/l.count {
			direction := make([]float64, l.Free())
			for j, step := range numeric.Apply(whitener.T(), mat.Col(nil, i, vectors)) {
				direction[moving[j]] = step / math.Sqrt(value)
			}
			directions = append(directions, direction)
		}
	}
	out := numeric.Columns(len(directions), l.problem.Rows)
	numeric.SumRows(l.problem.Rows, 0, func() numeric.Adder {
		source := l.scores(x)()
		return func(_ []float64, from, to int) {
			block := source(from, to)
			for i, direction := range directions {
				numeric.Combine(out[i][from:to], block, direction, 0)
			}
		}
	})
	return out
}
