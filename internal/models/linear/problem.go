// Package linear holds least squares and the instrumental-variable estimators.
//
// One pass compresses the data to a small triangle that keeps every length
// and angle. Estimates and classical tests come from that triangle alone; only
// robust covariances go back to the rows.
package linear

import (
	"errors"
	"fmt"
	"slices"

	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// An Estimator is a way of fitting a linear model.
type Estimator int

// The estimators.
const (
	OLS Estimator = iota
	TwoStage
	LIML
	GMM
	ControlFunction
)

// A Problem is a linear model with its data. A nil column is the constant.
type Problem struct {
	Estimator Estimator
	Y         []float64
	X         [][]float64
	// Endogenous lists the columns of X that the Instruments stand in for.
	Endogenous  []int
	Instruments [][]float64
	// Preference and InstrumentPreference, if set, order the columns of X and the Instruments
	// by how much they are wanted. Of columns that are collinear, the least wanted is left out.
	Preference, InstrumentPreference []int
	// Absorb holds fixed effects, which are swept out of every column.
	Absorb []absorb.Factor
	// Weights are precision weights, and Frequency counts each row's repetitions. Either may be nil.
	Weights, Frequency []float64
	Covariance         Covariance
}

// A Covariance chooses the standard errors. Its zero value is classical, with small-sample corrections.
type Covariance struct {
	Kind     Kind
	Clusters []numeric.Groups
	Periods  *Periods
	// Large drops the small-sample factors, and refers statistics to the normal distribution.
	Large bool
}

// A Kind is a kind of covariance.
type Kind int

// The kinds of covariance.
const (
	Classical Kind = iota
	HC0
	HC1
	HC2
	HC3
	Clustered
	NeweyWest
)

// A Fit is an estimated linear model.
type Fit struct {
	// Kept lists the columns of X that have a coefficient, and KeptInstruments the instruments used.
	Kept, KeptInstruments []int
	// Fragile lists the kept columns that are all but a combination of earlier ones.
	Fragile []int
	// Coefficients follows Kept. A control function adds one for each endogenous column's residual.
	Coefficients []float64
	Covariance   *numeric.Factored
	// N counts observations, K parameters with the absorbed ones, and Absorbed those alone.
	N           float64
	K, Absorbed int
	// DF is the degrees of freedom of t and F statistics; infinite without small-sample corrections.
	DF                      float64
	RSS, R2, AdjustedR2     float64
	WithinR2, Sigma, LogLik float64
	Slopes                  Test // that every slope is zero
	Kappa                   float64
	// Exact says that the residuals are no more than rounding error.
	Exact bool

	*space
	y          vector
	x, z       []vector // the kept regressors; the exogenous ones, then the instruments
	endogenous []int    // positions in x
	residual   vector
}

// A Test is an F test or, if DF2 is zero, a chi-squared test.
type Test struct {
	Statistic, DF, DF2, P float64
}

// The ways in which a problem cannot be fitted.
var (
	ErrNoRegressors = errors.New("no regressor is left")
	ErrNoEndogenous = errors.New("no endogenous regressor is left")
	ErrTooFewRows   = errors.New("there are no more rows than parameters")
	ErrWeightMatrix = errors.New("the GMM weight matrix is singular")
	ErrNoMinimum    = errors.New("LIML's criterion is least at an infinite coefficient")
)

// An UnidentifiedError names an endogenous column that the instruments leave unexplained.
type UnidentifiedError struct {
	Column int
	// Order says that there are too few instruments, rather than the wrong ones.
	Order bool
	// Instruments lists those that add something to the exogenous regressors.
	Instruments []int
}

func (e *UnidentifiedError) Error() string {
	return fmt.Sprintf("regressor %d has no instrument", e.Column+1)
}

// An ExogenousError names an endogenous column that the instruments predict exactly.
type ExogenousError struct{ Column int }

func (e *ExogenousError) Error() string {
	return fmt.Sprintf("regressor %d is a combination of the instruments", e.Column+1)
}

// Resample returns the problem on some rows, each repeated as often as frequency says.
func (p Problem) Resample(rows []int32, frequency []float64) Problem {
	p.Y, p.Weights, p.Frequency = numeric.Pick(p.Y, rows), numeric.Pick(p.Weights, rows), frequency
	p.X, p.Instruments = numeric.PickRows(p.X, rows), numeric.PickRows(p.Instruments, rows)
	p.Absorb, p.Covariance.Clusters = slices.Clone(p.Absorb), slices.Clone(p.Covariance.Clusters)
	for f, factor := range p.Absorb {
		p.Absorb[f] = factor.Take(rows)
	}
	for c, groups := range p.Covariance.Clusters {
		p.Covariance.Clusters[c] = numeric.Renumber(numeric.Pick(groups.Of, rows))
	}
	return p
}
