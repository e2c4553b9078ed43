package linear

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
)

// Each way of solving for the fixed effects must give the regression on their dummies.
func TestEveryRouteEqualsDummies(t *testing.T) {
	defer func(direct, fill, cells int) { directLevels, mostFill, mostCells = direct, fill, cells }(directLevels, mostFill, mostCells)
	routes := map[string][3]int{"table": {2000, 0, 1 << 30}, "groups": {2000, 0, 0}, "sparse": {0, 1 << 20, 0}, "on the rows": {0, 0, 0}}
	for _, levels := range [][]int{{60, 8}, {60, 5, 3}, {150, 120}} {
		for _, isWeighted := range []bool{false, true} {
			p := panel(400, 2, levels...)
			for i := 0; isWeighted && i < len(p.Y); i++ {
				p.Weights = append(p.Weights, 1+math.Sin(float64(i))*0.9)
			}
			p.Covariance.Kind = HC1
			want := mustEstimate(t, withDummies(p))
			for name, limits := range routes {
				directLevels, mostFill, mostCells = limits[0], limits[1], limits[2]
				got := mustEstimate(t, p)
				for j, estimate := range got.Coefficients {
					ratio := got.Covariance.At(j, j) / want.Covariance.At(j, j)
					if !(math.Abs(estimate-want.Coefficients[j]) <= 1e-10 && math.Abs(ratio-1) <= 1e-9) {
						t.Errorf("%s, levels %v, weighted %v: coefficient %d is %v, want %v; the variances' ratio is %v",
							name, levels, isWeighted, j, estimate, want.Coefficients[j], ratio)
					}
				}
			}
		}
	}
}

// A large mean must cost no digits.
func TestRemovingTwoFactorsEqualsRemovingAny(t *testing.T) {
	p := trending(0)
	for shift, weights := range map[float64][]float64{0: nil, 1e6: p.Weights} {
		e := weightedEffects([]Factor{{Groups: p.Absorb[0].Groups}, p.Absorb[2]}, weights)
		got := large.Clone(p.Y)
		floats.AddConst(shift, got)
		want := large.Clone(got)
		floats.AddConst(-shift, want)
		own, others := e.removeTwo(got)
		wantOwn, wantOthers, err := e.removeAny(want)
		if err != nil {
			t.Fatal(err)
		}
		floats.AddConst(shift, wantOwn[0])
		if !floats.EqualApprox(slices.Concat(got, own[0], others), slices.Concat(want, wantOwn[0], wantOthers), 1e-12) {
			t.Errorf("with a mean of %v, the residuals differ by %g", shift, floats.Distance(got, want, math.Inf(1)))
		}
	}
}
