package binary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/numeric"
)

// A Separation is a combination of columns that predicts some rows' outcomes
// without error and says nothing of the others, so that no maximum exists.
type Separation struct {
	// Columns lists a smallest set of columns that separates, apart from the constant.
	Columns []int
	// Rows counts the rows predicted perfectly by them.
	Rows int
}

// Separate looks for complete or quasi-complete separation, and returns nil if there is none.
func Separate(y []float64, columns [][]float64) *Separation {
	kept := numeric.Span(0, len(columns))
	rows := separatedRows(y, columns)
	if rows == 0 {
		return nil
	}
	// Columns are given up in ever smaller batches, for as long as the rest still separates.
	for batch := max(1, len(kept)/2); batch >= 1; batch /= 2 {
		for end := len(kept); end > 0; end -= batch {
			leaving := kept[max(0, end-batch):end]
			rest := slices.DeleteFunc(slices.Clone(kept), func(j int) bool { return columns[j] != nil && slices.Contains(leaving, j) })
			if len(rest) == len(kept) {
				continue
			}
			if still := separatedRows(y, numeric.Pick(columns, rest)); still > 0 {
				kept, rows = rest, still
			}
		}
	}
	return &Separation{slices.DeleteFunc(kept, func(j int) bool { return columns[j] == nil }), rows}
}

// separatedRows counts the rows that some combination of the columns predicts perfectly.
func separatedRows(y []float64, columns [][]float64) int {
	left := make([]int32, len(y))
	for i := range left {
		left[i] = int32(i)
	}
	// One direction may leave on its edge rows that a second would separate.
	for range columns {
		margins := separatingMargins(numeric.Pick(y, left), numeric.PickRows(columns, left))
		if margins == nil {
			break
		}
		var edge []int32
		for i, margin := range margins {
			if margin <= marginTolerance {
				edge = append(edge, left[i])
			}
		}
		if left = edge; len(left) == 0 {
			break
		}
	}
	return len(y) - len(left)
}

const marginTolerance = 1e-9

// separatingMargins finds a direction d with aᵢ·d ≥ 0 for every signed row aᵢ
// = (2yᵢ-1)xᵢ and > 0 for some, and returns the aᵢ·d; or nil if there is none.
//
// By Stiemke's lemma there is none exactly when Σ(1+λᵢ)aᵢ = 0 for some λ ≥ 0.
// Lawson and Hanson's non-negative least squares finds the shortest such sum,
// which, if it is not zero, is the direction.
func separatingMargins(y []float64, columns [][]float64) []float64 {
	signed := signedRows(y, columns)
	if len(signed) == 0 {
		return nil
	}
	sum := make([]float64, len(signed))
	for j, column := range signed {
		sum[j] = floats.SumCompensated(column)
	}
	var active [][]float64
	var lambda []float64
	direction := sum
	for range 100 + 30*len(signed) {
		length := floats.Norm(direction, 2)
		if length < 1e-9*math.Sqrt(float64(len(y))) {
			return nil
		}
		margins := numeric.Predict(len(y), signed, floats.ScaleTo(make([]float64, len(sum)), 1/length, direction))
		worst := floats.MinIdx(margins)
		if margins[worst] >= -marginTolerance {
			if floats.Max(margins) <= marginTolerance {
				return nil
			}
			return margins
		}
		row := make([]float64, len(signed))
		for j, column := range signed {
			row[j] = -column[worst]
		}
		active, lambda, direction = refitActive(append(active, row), append(lambda, 0), sum)
	}
	return nil
}

// signedRows returns the rows aᵢ in an orthonormal basis of the columns, each of unit length.
func signedRows(y []float64, columns [][]float64) [][]float64 {
	var basis numeric.Basis
	var independent, signed [][]float64
	for j, column := range numeric.Compress(len(y), columns, nil) {
		if basis.Add(column, numeric.Dependent) {
			independent = append(independent, columns[j])
		}
	}
	for _, coefficients := range basis.Inverse() {
		signed = append(signed, numeric.Predict(len(y), independent, coefficients))
	}
	for i := range y {
		length := 0.0
		for _, column := range signed {
			length += column[i] * column[i]
		}
		for _, column := range signed {
			if length > 0 {
				column[i] *= (2*y[i] - 1) / math.Sqrt(length)
			}
		}
	}
	return signed
}

// refitActive fits the target on the active vectors with positive weights,
// dropping those whose weight would turn negative, and returns the residual too.
func refitActive(active [][]float64, lambda, target []float64) ([][]float64, []float64, []float64) {
	for {
		var basis numeric.Basis
		for i := 0; i < len(active); i++ {
			if !basis.Add(active[i], 1e-13) {
				active, lambda = slices.Delete(active, i, i+1), slices.Delete(lambda, i, i+1)
				i--
			}
		}
		coordinates, residual := basis.Split(target)
		solution := basis.Solve(coordinates)
		share, blocking := 1.0, -1
		for i, value := range solution {
			if value <= 0 && !(lambda[i]/(lambda[i]-value) > share) {
				share, blocking = max(0, lambda[i]/(lambda[i]-value+1e-300)), i
			}
		}
		if blocking < 0 {
			return active, solution, residual
		}
		for i := range lambda {
			lambda[i] += share * (solution[i] - lambda[i])
		}
		active, lambda = slices.Delete(active, blocking, blocking+1), slices.Delete(lambda, blocking, blocking+1)
	}
}
