package numeric

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
)

// BlockRows is the number of rows that are worked on together, few enough to stay in the fastest cache.
const BlockRows = 256

var ones = slices.Repeat([]float64{1}, BlockRows)

// Slice returns at most a block of a column, which may be nil for ones.
func Slice(column []float64, from, to int) []float64 {
	if column == nil {
		return ones[:to-from]
	}
	return column[from:to]
}

// At reads one row of a column, which may be nil for ones.
func At(column []float64, row int) float64 {
	if column == nil {
		return 1
	}
	return column[row]
}

// Columns allocates count columns of the given length.
func Columns(count, length int) [][]float64 {
	columns, space := make([][]float64, count), large.Make[float64](count*length)
	for j := range columns {
		columns[j] = space[j*length : (j+1)*length : (j+1)*length]
	}
	return columns
}

// Product returns the elementwise product of two columns, either of which may be nil for ones.
func Product(a, b []float64) []float64 {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return Multiply(large.Make[float64](len(a)), a, b)
}

// Total is the sum of a column, which may be nil for ones.
func Total(column []float64, rows int) float64 {
	if column == nil {
		return float64(rows)
	}
	return floats.SumCompensated(column)
}

// WeightedMean is the mean of x under weights, which may be nil.
func WeightedMean(x, weights []float64) float64 {
	return Total(Product(x, weights), len(x)) / Total(weights, len(x))
}

// Combine stores Σ coefficients[j]·columns[j][from:from+len(dst)] in dst, which is at most a block.
func Combine(dst []float64, columns [][]float64, coefficients []float64, from int) {
	clear(dst)
	for j, c := range coefficients {
		if c != 0 {
			AddScaled(dst, c, Slice(columns[j], from, from+len(dst)))
		}
	}
}

// Predict returns Σ coefficients[j]·columns[j].
func Predict(rows int, columns [][]float64, coefficients []float64) []float64 {
	out := large.Make[float64](rows)
	for from := 0; from < rows; from += BlockRows {
		Combine(out[from:min(rows, from+BlockRows)], columns, coefficients, from)
	}
	return out
}

// Pick returns the given elements; nil stays nil.
func Pick[T any, I int | int32](values []T, at []I) []T {
	if values == nil {
		return nil
	}
	out := large.Make[T](len(at))
	for i, position := range at {
		out[i] = values[position]
	}
	return out
}

// PickRows returns the given rows of each column.
func PickRows(columns [][]float64, rows []int32) [][]float64 {
	out := make([][]float64, len(columns))
	for j, column := range columns {
		out[j] = Pick(column, rows)
	}
	return out
}
