package inference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/numeric"
)

// A survey has more rows than two blocks hold. Each index of its model is a + b·x + c·x².
type survey struct{ x, weights, theta []float64 }

var threeChoices = multinomial{[]float64{1, 2, 3}}

func newSurvey() survey {
	random := rand.New(rand.NewPCG(1, 2))
	s := survey{theta: []float64{0.2, 0.7, -0.3, -0.4, -0.5, 0.2}}
	for range 2*numeric.BlockRows + 37 {
		s.x = append(s.x, random.NormFloat64())
		s.weights = append(s.weights, 0.5+random.Float64())
	}
	return s
}

func layoutOf(columns ...[]float64) (layout mle.Layout) {
	for range 2 {
		layout.AddIndex([]string{"a", "b", "c"}, mle.Index{Columns: columns})
	}
	return layout
}

func (s survey) point() inference.Point {
	return inference.Point{Layout: layoutOf(nil, s.x, numeric.Product(s.x, s.x)), Rows: len(s.x), Theta: s.theta}
}

// slopes holds the columns' derivatives in x: 0, 1 and 2x.
func (s survey) slopes() mle.Layout {
	twice := make([]float64, len(s.x))
	for i, x := range s.x {
		twice[i] = 2 * x
	}
	return layoutOf(make([]float64, len(s.x)), nil, twice)
}

// lastChance is the chance of the outcome 3, written out without the engine.
func lastChance(theta []float64, x, shift float64) float64 {
	second := math.Exp(theta[0] + theta[1]*x + theta[2]*x*x + shift)
	third := math.Exp(theta[3] + theta[4]*x + theta[5]*x*x)
	return third / (1 + second + third)
}

func (s survey) average(weights []float64, of func(x float64) float64) float64 {
	var sum, total float64
	for i, x := range s.x {
		sum += numeric.At(weights, i) * of(x)
		total += numeric.At(weights, i)
	}
	return sum / total
}

// difference is a central difference at zero. One of another is good to about seven digits.
func difference(f func(shift float64) float64) float64 {
	const step = 1e-4
	return (f(step) - f(-step)) / (2 * step)
}

func checkFunction(t *testing.T, got inference.Function, theta []float64, want func(theta []float64) float64) {
	t.Helper()
	if !near(got.Value, want(theta), 1e-7) || len(got.Gradient) != len(theta) {
		t.Fatalf("got %v, want the value %v", got, want(theta))
	}
	for j := range theta {
		slope := difference(func(shift float64) float64 {
			moved := slices.Clone(theta)
			moved[j] += shift
			return want(moved)
		})
		if !near(got.Gradient[j], slope, 1e-6) {
			t.Errorf("the derivative in parameter %d is %v, want %v", j, got.Gradient[j], slope)
		}
	}
}

func TestPredict(t *testing.T) {
	s := newSurvey()
	got := s.point().Predict(chance(threeChoices, 3))
	for i, x := range s.x {
		if want := lastChance(s.theta, x, 0); !near(got[i], want, 1e-14) {
			t.Fatalf("row %d has %v, want %v", i, got[i], want)
		}
	}
}

func TestEffectsAgreeWithFiniteDifferences(t *testing.T) {
	s := newSurvey()
	point, response := s.point(), chance(threeChoices, 3)
	slope := func(theta []float64, x float64) float64 {
		return difference(func(shift float64) float64 { return lastChance(theta, x+shift, 0) })
	}
	for name, weights := range map[string][]float64{"plain": nil, "weighted": s.weights} {
		check := func(what string, got inference.Function, row func(theta []float64, x float64) float64) {
			t.Run(name+" "+what, func(t *testing.T) {
				checkFunction(t, got, s.theta, func(theta []float64) float64 {
					return s.average(weights, func(x float64) float64 { return row(theta, x) })
				})
			})
		}
		check("mean", point.Mean(response, weights), func(theta []float64, x float64) float64 {
			return lastChance(theta, x, 0)
		})
		check("slope", point.Slope(response, s.slopes(), nil, weights), slope)
		elasticity := point.Slope(inference.Log{Of: response}, s.slopes(), s.x, weights)
		check("elasticity", elasticity, func(theta []float64, x float64) float64 {
			return x * slope(theta, x) / lastChance(theta, x, 0)
		})
		partial := point.Mean(inference.Partial{Of: response, Index: 0}, weights)
		check("partial", partial, func(theta []float64, x float64) float64 {
			return difference(func(shift float64) float64 { return lastChance(theta, x, shift) })
		})
	}
}

// A block's scores are cleared only for several indices, so one index takes another path.
func TestEffectsOfOneIndex(t *testing.T) {
	s := newSurvey()
	point, slopes := s.point(), s.slopes()
	point.Indices, slopes.Indices = point.Indices[:1], slopes.Indices[:1]
	got := point.Slope(chance(multinomial{[]float64{4, 5}}, 5), slopes, nil, nil)
	checkFunction(t, got, s.theta, func(theta []float64) float64 {
		return s.average(nil, func(x float64) float64 {
			p := 1 / (1 + math.Exp(-theta[0]-theta[1]*x-theta[2]*x*x))
			return p * (1 - p) * (theta[1] + 2*theta[2]*x)
		})
	})
}

func TestFunctionsCombine(t *testing.T) {
	theta := []float64{1.5, -0.4, 2}
	ratio := inference.Differentiate(theta, func(v []mle.Var) mle.Var { return v[0].Div(v[2]) })
	growth := inference.Differentiate(theta, func(v []mle.Var) mle.Var { return v[1].Mul(v[0]).Exp() })
	checkFunction(t, ratio.Minus(growth), theta, func(v []float64) float64 { return v[0]/v[2] - math.Exp(v[1]*v[0]) })
	checkFunction(t, ratio.Times(growth), theta, func(v []float64) float64 { return v[0] / v[2] * math.Exp(v[1]*v[0]) })
}
