// Package inference holds the tests, effects and resampling that every model shares.
package inference

import (
	"errors"
	"math"

	"refit/internal/numeric"
)

// Estimates is a fit's parameters with their covariance, which is nil if the theory backs none.
type Estimates struct {
	Values     []float64
	Covariance *numeric.Factored
	// DF is the degrees of freedom of t statistics; infinite for normal ones.
	DF float64
}

// A Function is a function of the parameters, evaluated with its gradient at the estimates.
type Function struct {
	Value    float64
	Gradient []float64
}

// An Interval is an estimate with its standard error, its test against zero and its confidence bounds.
type Interval struct {
	Estimate, SE, Statistic, P, Low, High float64
}

// An Intervaller makes intervals at one level.
type Intervaller struct {
	Estimates
	critical float64
}

// At prepares intervals at a confidence level.
func (e Estimates) At(level float64) Intervaller {
	return Intervaller{e, numeric.Critical(level, e.DF)}
}

// Parameter returns one parameter's interval.
func (v Intervaller) Parameter(i int) Interval {
	if v.Covariance == nil {
		return v.interval(v.Values[i], math.NaN())
	}
	return v.interval(v.Values[i], v.Covariance.At(i, i))
}

// Delta returns a function's interval, by the delta method.
func (v Intervaller) Delta(f Function) Interval {
	if v.Covariance == nil {
		return v.interval(f.Value, math.NaN())
	}
	return v.interval(f.Value, v.Covariance.Variance(f.Gradient))
}

func (v Intervaller) interval(estimate, variance float64) Interval {
	se := math.Sqrt(variance)
	statistic := estimate / se
	if se == 0 {
		statistic = math.NaN()
	}
	return Interval{estimate, se, statistic, numeric.TwoSided(statistic, v.DF), estimate - v.critical*se, estimate + v.critical*se}
}

// ErrRedundant says that a restriction adds nothing to the ones before it, or cannot vary at all.
var ErrRedundant = errors.New("a restriction is redundant")

// Wald is the chi-squared statistic for the hypothesis that every function is
// zero. With ErrRedundant it returns the position of the restriction at fault.
func (e Estimates) Wald(restrictions []Function) (statistic float64, at int, err error) {
	values, gradients := make([]float64, len(restrictions)), make([][]float64, len(restrictions))
	for i, f := range restrictions {
		values[i], gradients[i] = f.Value, f.Gradient
	}
	statistic, at = e.Covariance.Quadratic(values, gradients)
	if math.IsNaN(statistic) {
		return statistic, at, ErrRedundant
	}
	return statistic, 0, nil
}
