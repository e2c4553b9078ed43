package numeric_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"refit/internal/numeric"
)

// By hand: A·C·Aᵀ is {{4, 5, 1}, {5, 8, 3}, {1, 3, 2}}, and the second parameter is the sum of the others.
func threeParameters() *numeric.Factored {
	return numeric.NewFactored(mat.NewDense(3, 2, []float64{1, 0, 1, 1, 0, 1}), mat.NewSymDense(2, []float64{4, 1, 1, 2}))
}

func TestFactoredIsTheProductOfItsParts(t *testing.T) {
	f := threeParameters()
	for i, row := range [][]float64{{4, 5, 1}, {5, 8, 3}, {1, 3, 2}} {
		for j, want := range row {
			if math.Abs(f.At(i, j)-want) > 1e-14 {
				t.Errorf("cell %d, %d is %v, want %v", i, j, f.At(i, j), want)
			}
		}
	}
	if got := f.Variance([]float64{1, 0, -2}); math.Abs(got-8) > 1e-14 {
		t.Errorf("the variance is %v, want 8", got)
	}
	if got := f.Variance([]float64{0.1, -0.1, 0.1}); got != 0 {
		t.Errorf("what cancels has the variance %v", got)
	}
}

func TestFactoredQuadraticFindsTheRedundantValue(t *testing.T) {
	f, first, second, third := threeParameters(), []float64{1, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 1}
	if got, _ := f.Quadratic([]float64{3, 1}, [][]float64{first, third}); math.Abs(got-16.0/7) > 1e-14 {
		t.Errorf("the statistic is %v, want 16/7", got)
	}
	if got, at := f.Quadratic([]float64{3, 1, 4}, [][]float64{first, third, second}); !math.IsNaN(got) || at != 2 {
		t.Errorf("the statistic is %v, with value %d redundant", got, at)
	}
}

// Multiplied out, the two parameters would be perfectly correlated, and their difference have no variance.
func TestFactoredKeepsTheDigitsOfADifference(t *testing.T) {
	f := numeric.NewFactored(mat.NewDense(2, 2, []float64{1e9, 0, 1e9, 1}), numeric.Diagonal(2, 1))
	if got := f.Variance([]float64{1, -1}); got != 1 {
		t.Errorf("the variance is %v, want 1", got)
	}
}
