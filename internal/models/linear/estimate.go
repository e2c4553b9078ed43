package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// Estimate fits a linear model. A column that is a combination of earlier ones is left out.
func Estimate(p Problem) (*Fit, error) {
	s, err := newSpace(p)
	if err != nil {
		return nil, err
	}
	f := &Fit{space: s, y: s.units[len(s.units)-1], N: s.count, Absorbed: s.absorbed}
	regressors := s.newBasis()
	for _, j := range s.candidates(nil, s.units[:len(p.X)], p.Preference) {
		if !regressors.Add(s.units[j], numeric.Dependent) {
			continue
		}
		if slices.Contains(p.Endogenous, j) {
			f.endogenous = append(f.endogenous, len(f.x))
		} else {
			f.z = append(f.z, s.units[j])
		}
		if regressors.Novelty(len(f.x)) < 1e-6 {
			f.Fragile = append(f.Fragile, j)
		}
		f.Kept, f.x = append(f.Kept, j), append(f.x, s.units[j])
	}
	switch f.K = len(f.x) + s.absorbed; {
	case len(f.x) == 0:
		return nil, ErrNoRegressors
	case f.N <= float64(f.K):
		return nil, ErrTooFewRows
	case p.Estimator == OLS:
		err = f.leastSquares(regressors)
	default:
		err = f.instrumented()
	}
	if err != nil {
		return nil, err
	}
	f.summarize()
	return f, nil
}

// candidates lists, in their own order, the columns that add to some vectors when taken in order of preference.
// Without a preference it lists them all.
func (s *space) candidates(given, columns []vector, preference []int) (kept []int) {
	if preference == nil {
		return numeric.Span(0, len(columns))
	}
	basis := s.span(given)
	for _, j := range preference {
		if basis.Add(columns[j], numeric.Dependent) {
			kept = append(kept, j)
		}
	}
	slices.Sort(kept)
	return kept
}

// isRounding reports whether a residual is no more than the outcome's rounding error.
func (f *Fit) isRounding(residual vector) bool {
	return f.dot(residual, residual) <= 1e-26*f.dot(f.y, f.y)
}

func (f *Fit) leastSquares(regressors *numeric.Basis) error {
	coordinates, residual := regressors.Split(f.y)
	f.Coefficients, f.residual = regressors.Solve(coordinates), residual
	spread, err := f.spread(f.problem.Covariance, regressors.Q, moment{regressors.Q, residual})
	if err != nil {
		return err
	}
	f.Covariance = numeric.NewFactored(numeric.FromColumns(regressors.Inverse()), spread)
	if first := f.constants(); first < len(f.x) {
		// In the orthonormal basis the test keeps its digits however collinear the slopes are.
		slopes := numeric.Span(first, len(f.x))
		f.Slopes = fTest(numeric.Quadratic(coordinates[first:], numeric.Part(spread, slopes)), len(slopes), f.freedom(len(f.x)))
	}
	return nil
}

// HasDominantRow reports whether some row's weight has brought its leverage so near to 1 that HC3 may lose its digits.
// A heavy row that a parameter of its own fits exactly counts too, since rounding hides the difference.
func (f *Fit) HasDominantRow() bool {
	const ratio = 1e6
	weights := f.problem.Weights
	if weights == nil || f.problem.Covariance.Kind != HC3 {
		return false
	}
	heavy := ratio * slices.Min(weights)
	if slices.Max(weights) <= heavy {
		return false
	}
	leverages, _ := f.leverages(f.span(f.z).Q) // the covariance has had them
	for i, h := range leverages {
		if weights[i] > heavy && 1-h*weights[i] < 1/ratio {
			return true
		}
	}
	return false
}

// constants is 1 if the model has an intercept, which then comes first, and otherwise 0.
func (f *Fit) constants() int {
	if f.problem.X[f.Kept[0]] == nil {
		return 1
	}
	return 0
}

func (f *Fit) summarize() {
	p := f.problem
	f.DF, f.RSS = f.freedom(len(f.x)), f.dot(f.residual, f.residual)
	total, constants := f.dot(f.y, f.y), float64(f.constants())
	f.WithinR2 = math.NaN()
	if f.effects != nil {
		f.WithinR2, constants = 1-f.RSS/total, 1
		total = numeric.WeightedSquares(p.Y, numeric.WeightedMean(p.Y, f.weights), f.weights)
	} else if constants == 1 {
		_, centred := f.span(f.x[:1]).Split(f.y)
		total = f.dot(centred, centred)
	}
	f.Exact = f.isRounding(f.residual)
	if f.R2 = 1 - f.RSS/total; total <= 1e-26*f.dot(f.y, f.y) {
		f.R2 = math.NaN()
	}
	f.AdjustedR2 = 1 - (1-f.R2)*(f.N-constants)/(f.N-float64(f.K))
	if f.Sigma = math.Sqrt(f.RSS / (f.N - float64(f.K))); p.Covariance.Large {
		f.Sigma = math.Sqrt(f.RSS / f.N)
	}
	f.LogLik = -f.N / 2 * (math.Log(2*math.Pi*f.RSS/f.N) + 1)
	for i, w := range p.Weights {
		f.LogLik += numeric.At(p.Frequency, i) * math.Log(w) / 2
	}
	if p.Estimator != OLS {
		f.TestSlopes(f.Covariance, f.DF)
	} else if f.Slopes.DF == 0 {
		f.Slopes = Test{Statistic: math.NaN(), P: math.NaN()}
	}
}

// TestSlopes sets Slopes from a covariance of the coefficients.
func (f *Fit) TestSlopes(covariance *numeric.Factored, df float64) {
	f.Slopes = Test{Statistic: math.NaN(), P: math.NaN()}
	slopes := numeric.Span(f.constants(), len(f.x))
	if len(slopes) == 0 {
		return
	}
	gradients := numeric.Columns(len(slopes), len(f.Coefficients))
	for i, j := range slopes {
		gradients[i][j] = 1
	}
	wald, _ := covariance.Quadratic(numeric.Pick(f.Coefficients, slopes), gradients)
	f.Slopes = fTest(wald, len(slopes), df)
}

// Residuals returns each row's residual, net of the fixed effects.
func (f *Fit) Residuals() []float64 {
	return f.onRows(f.residual)
}

// FixedEffects returns the effects of each absorbed factor.
// Only their sums over the factors are determined.
func (f *Fit) FixedEffects() ([]absorb.FactorEffects, error) {
	rest := numeric.Predict(len(f.problem.Y), numeric.Pick(f.problem.X, f.Kept), f.Coefficients[:len(f.Kept)])
	return f.effects.Sweep(floats.SubTo(rest, f.problem.Y, rest))
}
