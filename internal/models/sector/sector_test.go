package sector

import (
	"math"
	"math/rand/v2"
	"testing"

	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/mle/mletest"
	"refit/internal/models/game"
)

var (
	choices = [][]float64{{0.4, -0.3, 0.38, 0.82, 0.66}, {-0.2, 0.5, -0.6, 0.9, -0.3}, {0.1, 0.2, 2.5, 0.3, 0.1}}
	hours   = [][]float64{{0.4, 0.3, 0.38, 0.82, 0.85, 0.32, 0.66}, {-0.2, 0.5, -0.6, 0.9, 2, 1, -0.3}}
	wages   = []float64{0.7, 0.2, -0.3, 0.1, 1.5, 0.2, 1.4, 0.65, 0.85, 0.32, 0.6, 0.15, 0.4, -0.67, -0.45}
)

func TestDerivatives(t *testing.T) {
	for _, cell := range game.Cells {
		for _, index := range choices {
			mletest.CheckDerivatives(t, Choice{}, index, cell)
		}
		y := []float64{0.9 * cell[0], 0.3 * cell[1], 2.1, 1.7}
		for _, index := range hours {
			mletest.CheckDerivatives(t, Hours{}, index, y[:2])
		}
		mletest.CheckDerivatives(t, Wages{}, wages, y)
	}
	mletest.CheckDerivatives(t, MeanHours{Wages{}, 1}, wages, nil)
}

func TestLikelihoodsMatchSimulatedWorkers(t *testing.T) {
	for _, index := range choices {
		mletest.CheckAgainstSimulation(t, Choice{}, index, 2, 30_000)
		if mass := mletest.Mass(Choice{}, index); math.Abs(mass-1) > 1e-12 {
			t.Errorf("at %v the cells add up to %v", index, mass)
		}
	}
	for _, index := range hours {
		mletest.CheckAgainstSimulation(t, Hours{}, index, 2, 30_000)
		if mass := mletest.Mass(Hours{}, index); math.Abs(mass-1) > 1e-5 {
			t.Errorf("at %v the density integrates to %v", index, mass)
		}
		mean := 0.0
		Hours{}.Outcomes(index, func(y []float64, weight float64) {
			mean += y[1] * weight * math.Exp(mletest.At(Hours{}, index, y).LogLik[0])
		})
		if got := mletest.At(MeanHours{Hours{}, 1}, index, nil).LogLik[0]; math.Abs(got-mean) > 1e-5 {
			t.Errorf("at %v the mean hours are %v, and by quadrature %v", index, got, mean)
		}
	}
	mletest.CheckAgainstSimulation(t, Wages{}, wages, 4, 50_000)
}

// No point of a grid may give more earnings, net of the cost of work, than the hours solved for.
func TestSolveMaximizesTheWorkersGain(t *testing.T) {
	random, theta, psi, sigma := rand.New(rand.NewPCG(1, 1)), wages[Theta:], wages[Psi], wages[Sigma:]
	for range 40 {
		v := [2]float64{0.5 + random.NormFloat64(), 0.5 + random.NormFloat64()}
		gain := func(h ...float64) float64 {
			total := -math.Expm1(psi*(h[0]+h[1])) / psi
			for k := range 2 {
				total -= math.Exp((psi+theta[k])*sigma[k]*v[k]) * math.Expm1(-theta[k]*h[k]) / theta[k]
			}
			return total
		}
		h := solve(v, crowding(wages))
		best := gain(sigma[0]*h[0], sigma[1]*h[1])
		for h0 := 0.0; h0 < 4; h0 += 0.02 {
			for h1 := 0.0; h1 < 1.5; h1 += 0.01 {
				if gain(h0, h1) > best+1e-12 {
					t.Fatalf("at %v the hours (%v, %v) beat %v", v, h0, h1, h)
				}
			}
		}
	}
}

// Inputs: Lemieux (2020), table 4, column 1. Expected values: his table 5. Both are
// printed to four decimals, so the inputs' rounding allows an error of about 0.0003.
func TestTableFiveFollowsFromTableFour(t *testing.T) {
	index := make([]float64, WageIndices)
	index[Theta+1], index[Psi], index[Sigma], index[Sigma+1], index[SigmaR] = 1.4365, 0.6457, 0.8480, 0.3194, 0.5998
	of := func(f func([]mle.Var) mle.Var) float64 { return inference.Differentiate(index, f).Value }
	coefficient := func(k int, gamma, reservation float64) float64 {
		return reservation*index[SigmaR] + gamma*of(func(v []mle.Var) mle.Var { return Unit(v, k) })
	}
	elasticity := func(k, wage int, both bool, mean float64) float64 {
		return of(func(v []mle.Var) mle.Var { return HoursSlope(v, k, wage, both) }) / mean
	}
	for i, c := range [][2]float64{
		{coefficient(0, 0.0682, 0.0706), 0.0796}, {coefficient(1, 0.0047, 0.0706), 0.0455},
		{coefficient(0, -0.9635, 0.2208), -0.3951}, {coefficient(1, -0.8559, 0.2208), -0.4368},
		{elasticity(0, 0, false, 1.48193), 1.0451}, {elasticity(1, 1, false, 0.31178), 1.5404},
		{elasticity(0, 0, true, 1.01020), 2.2222}, {elasticity(1, 1, true, 0.20552), 3.3873},
		{elasticity(0, 1, true, 1.01020), -0.6891}, {elasticity(1, 0, true, 0.20552), -3.3873},
	} {
		if math.Abs(c[0]-c[1]) > 0.0003 {
			t.Errorf("figure %d is %.5f, and printed as %v", i, c[0], c[1])
		}
	}
}
