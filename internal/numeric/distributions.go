// Package numeric holds the special functions and the blocked kernels that the estimators share.
//
// Sums over rows run in fixed blocks in a fixed order, so they have the same
// bits on any number of cores. In a list of columns, nil is a column of ones.
package numeric

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const (
	// LogRootTwoPi is ln √(2π).
	LogRootTwoPi = 0.918938533204672741780329736406
	invRootTwoPi = 0.398942280401432677939946059934
	invRootTwo   = 1 / math.Sqrt2
	// farTail is where z + φ(z)/Φ(z) starts to lose digits.
	farTail = -8
)

// Density is the standard normal density φ.
func Density(z float64) float64 { return invRootTwoPi * math.Exp(-z*z/2) }

// Phi is the standard normal distribution function Φ.
func Phi(z float64) float64 { return math.Erfc(-z*invRootTwo) / 2 }

// PhiInverse is the standard normal quantile.
func PhiInverse(p float64) float64 { return mathext.NormalQuantile(p) }

// LogPhi returns ln Φ(z), its derivative λ = φ(z)/Φ(z), and its second
// derivative -λ(z+λ), all accurate however far z is in either tail.
func LogPhi(z float64) (value, slope, curvature float64) {
	if z < farTail {
		// Laplace's continued fraction gives z+λ without cancellation.
		excess := 0.0
		for k := 24.0; k >= 1; k-- {
			excess = k / (excess - z)
		}
		slope = excess - z
		return -z*z/2 - LogRootTwoPi - math.Log(slope), slope, -slope * excess
	}
	p := Phi(-math.Abs(z))
	if z > 0 {
		p, value = 1-p, math.Log1p(-p)
	} else {
		value = math.Log(p)
	}
	slope = Density(z) / p
	return value, slope, -slope * (z + slope)
}

// Logistic is 1/(1+exp(-z)).
func Logistic(z float64) float64 { return 1 / (1 + math.Exp(-z)) }

// LogLogistic returns the logarithm of Logistic(z) and its two derivatives, accurate in both tails.
func LogLogistic(z float64) (value, slope, curvature float64) {
	small := math.Exp(-math.Abs(z))
	larger := 1 / (1 + small)
	if slope = larger; z > 0 {
		slope *= small
	}
	return min(z, 0) - math.Log1p(small), slope, -small * larger * larger
}

// ChiSquaredTail is the chance that a chi-squared variable exceeds x.
func ChiSquaredTail(x, df float64) float64 {
	switch {
	case math.IsNaN(x) || !(df > 0):
		return math.NaN()
	case x <= 0:
		return 1
	case math.IsInf(x, 1):
		return 0
	}
	return mathext.GammaIncRegComp(df/2, x/2)
}

// FTail is the chance that an F variable exceeds x. With infinite df2, df1·F is chi-squared.
func FTail(x, df1, df2 float64) float64 {
	switch {
	case math.IsNaN(x) || !(df1 > 0 && df2 > 0):
		return math.NaN()
	case df2 > 1e9 || x <= 0 || math.IsInf(x, 1):
		return ChiSquaredTail(x*df1, df1)
	}
	if lower := df1 * x / (df2 + df1*x); x < 1 {
		return 1 - mathext.RegIncBeta(df1/2, df2/2, lower)
	}
	return mathext.RegIncBeta(df2/2, df1/2, df2/(df2+df1*x))
}

// FCritical is the value that an F variable exceeds with the given chance.
func FCritical(chance, df1, df2 float64) float64 {
	if !(df1 > 0 && df2 > 0) {
		return math.NaN()
	}
	high := 1.0
	for FTail(high, df1, df2) > chance {
		high *= 2
	}
	return Bisect(0, high, func(x float64) bool { return FTail(x, df1, df2) > chance })
}

// TwoSided is the two-sided p-value of a t statistic; infinite df gives the normal's.
func TwoSided(t, df float64) float64 { return FTail(t*t, 1, df) }

// Critical is the half-width, in standard errors, of a two-sided interval.
func Critical(level, df float64) float64 {
	if math.IsInf(df, 1) {
		return -PhiInverse((1 - level) / 2)
	}
	return math.Sqrt(FCritical(1-level, 1, df))
}

// Bisect finds, to the last bit, where a condition that holds at from and not at to stops holding.
func Bisect(from, to float64, holds func(float64) bool) float64 {
	for {
		middle := from + (to-from)/2
		switch {
		case middle == from || middle == to || math.IsNaN(middle):
			return middle
		case holds(middle):
			from = middle
		default:
			to = middle
		}
	}
}
