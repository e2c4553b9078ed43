package inference_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"refit/internal/inference"
	"refit/internal/numeric"
)

// The expected values are worked by hand from these estimates.
func twoEstimates(df float64) inference.Estimates {
	return inference.Estimates{Values: []float64{3, 1}, Covariance: numeric.NewFactored(numeric.Diagonal(2, 1), mat.NewSymDense(2, []float64{4, 1, 1, 2})), DF: df}
}

func function(value float64, gradient ...float64) inference.Function {
	return inference.Function{Value: value, Gradient: gradient}
}

func TestIntervals(t *testing.T) {
	const z = 1.959963984540054 // the normal's 97.5th percentile
	normal := twoEstimates(math.Inf(1)).At(0.95)
	for name, c := range map[string]struct{ got, want inference.Interval }{
		"a parameter": {
			normal.Parameter(0),
			inference.Interval{
				Estimate: 3, SE: 2, Statistic: 1.5, P: math.Erfc(1.5 / math.Sqrt2), Low: 3 - 2*z, High: 3 + 2*z,
			},
		},
		"a difference, of variance 2 + 4 - 2": {
			normal.Delta(function(-2, -1, 1)),
			inference.Interval{
				Estimate: -2, SE: 2, Statistic: -1, P: math.Erfc(1 / math.Sqrt2), Low: -2 - 2*z, High: -2 + 2*z,
			},
		},
		"t with one degree of freedom, which is Cauchy's, with quartiles at ±1": {
			twoEstimates(1).At(0.5).Parameter(0),
			inference.Interval{Estimate: 3, SE: 2, Statistic: 1.5, P: 1 - 2*math.Atan(1.5)/math.Pi, Low: 1, High: 5},
		},
	} {
		fields := func(i inference.Interval) []float64 {
			return []float64{i.Estimate, i.SE, i.Statistic, i.P, i.Low, i.High}
		}
		for i, want := range fields(c.want) {
			if !near(fields(c.got)[i], want, 1e-10) {
				t.Errorf("%s: got %+v, want %+v", name, c.got, c.want)
				break
			}
		}
	}
}

func TestNoTestWithoutAVariance(t *testing.T) {
	bare := inference.Estimates{Values: []float64{3}, DF: math.Inf(1)}.At(0.95)
	for name, got := range map[string]inference.Interval{
		"a parameter without a covariance": bare.Parameter(0),
		"a function without a covariance":  bare.Delta(function(3, 1)),
		"a constant":                       twoEstimates(10).At(0.95).Delta(function(3, 0, 0)),
	} {
		if got.Estimate != 3 || !math.IsNaN(got.Statistic) || !math.IsNaN(got.P) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestWald(t *testing.T) {
	first, second, gap := function(3, 1, 0), function(1, 0, 1), function(2, 1, -1)
	for name, c := range map[string]struct {
		restrictions []inference.Function
		want         float64
	}{
		"one":           {[]inference.Function{first}, 9.0 / 4},
		"a difference":  {[]inference.Function{gap}, 4.0 / 4},
		"both":          {[]inference.Function{first, second}, (2*9 - 2*3 + 4*1) / 7.0},
		"both restated": {[]inference.Function{gap, second}, (2*9 - 2*3 + 4*1) / 7.0},
	} {
		got, _, err := twoEstimates(10).Wald(c.restrictions)
		if err != nil || !near(got, c.want, 1e-13) {
			t.Errorf("%s: got %v (%v), want %v", name, got, err, c.want)
		}
	}
	for want, restrictions := range [][]inference.Function{
		{function(1, 0, 0), first},
		{first, function(6, 2, 0), second},
		{first, second, gap},
	} {
		_, at, err := twoEstimates(10).Wald(restrictions)
		if !errors.Is(err, inference.ErrRedundant) || at != want {
			t.Errorf("restriction %d is blamed (%v), want %d", at, err, want)
		}
	}
}
