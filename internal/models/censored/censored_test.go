package censored

import (
	"math"
	"testing"

	"refit/internal/mle/mletest"
)

func TestTobit(t *testing.T) {
	index := []float64{0.6, 1.3}
	for _, model := range []Tobit{{0, math.Inf(1)}, {-1, 2}, {math.Inf(-1), 1}} {
		for _, y := range []float64{-1, 0.5, 2} {
			mletest.CheckDerivatives(t, model, index, []float64{y})
		}
		mletest.CheckDerivatives(t, Response(model.Uncensored), index, nil)
		mletest.CheckAgainstSimulation(t, model, index, 1, 30_000)
		mean := 0.0
		model.Outcomes(index, func(y []float64, weight float64) {
			mean += y[0] * weight * math.Exp(mletest.At(model, index, y).LogLik[0])
		})
		if got := mletest.At(Response(model.Mean), index, nil).LogLik[0]; math.Abs(got-mean) > 1e-9 || math.Abs(mletest.Mass(model, index)-1) > 1e-9 {
			t.Errorf("%v: the mean is %v, and by quadrature %v", model, got, mean)
		}
	}
}

func TestHeckman(t *testing.T) {
	index := []float64{0.3, 1, 2, -0.7}
	mletest.CheckDerivatives(t, Heckman{}, index, []float64{0, math.NaN()})
	mletest.CheckDerivatives(t, Heckman{}, index, []float64{1, 2.5})
	mletest.CheckAgainstSimulation(t, Heckman{}, index, 2, 30_000)
	var mass, sum float64
	Heckman{}.Outcomes(index, func(y []float64, weight float64) {
		chance := y[0] * weight * math.Exp(mletest.At(Heckman{}, index, y).LogLik[0])
		mass, sum = mass+chance, sum+y[1]*chance
	})
	if got := mletest.At(Response(Selected), index, nil).LogLik[0]; math.Abs(got-sum/mass) > 1e-9 {
		t.Errorf("the mean where selected is %v, and by quadrature %v", got, sum/mass)
	}
}
