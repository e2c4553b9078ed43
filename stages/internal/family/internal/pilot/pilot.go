// Package pilot holds the simple fits that several families start their searches from.
package pilot

import (
	"cmp"
	"context"

	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/models/linear"
	"refit/stages/internal/fit"
)

// Probit fits a probit of an equation's outcome on an index.
func Probit(ctx context.Context, s *fit.Sample, eq *fit.Equation, index fit.Index) mle.Maximum {
	var layout mle.Layout
	layout.AddIndex(index.Names, mle.Index{Columns: index.Matrix, Root: index.Root})
	likelihood := mle.New(s.Problem(binary.Probit{}, layout, eq), mle.Restrictions{})
	return likelihood.Search(ctx, [][]float64{make([]float64, len(index.Names))}, mle.Settings{})[0]
}

// LeastSquares returns the coefficients, zero for any that cannot be estimated, and the residuals' deviation.
func LeastSquares(y []float64, x [][]float64) (coefficients []float64, sigma float64) {
	coefficients = make([]float64, len(x))
	solved, err := linear.Estimate(linear.Problem{Y: y, X: x})
	if err != nil {
		return coefficients, 1
	}
	for i, j := range solved.Kept {
		coefficients[j] = solved.Coefficients[i]
	}
	return coefficients, cmp.Or(solved.Sigma, 1)
}
