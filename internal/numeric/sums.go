package numeric

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
	"refit/internal/parallel"
)

// An Adder adds the contribution of rows [from, to), at most a block, to sums.
type Adder func(sums []float64, from, to int)

// SumRows adds up size numbers over the rows, in parallel. Each goroutine makes its own Adder.
func SumRows(rows, size int, newAdder func() Adder) []float64 {
	// Large sums take fewer parts, to bound the memory that they need.
	return sumParts(parallel.SplitRows(rows, BlockRows*(1+size>>12)), size, newAdder)
}

// SumRowsSparsely is SumRows for rows that each add to few of many sums, where more parts would cost more than the rows.
func SumRowsSparsely(rows, size int, newAdder func() Adder) []float64 {
	const parts = 8
	return sumParts(parallel.SplitRows(rows, BlockRows*(1+max(rows/parts, size)/BlockRows)), size, newAdder)
}

func sumParts(split parallel.Split, size int, newAdder func() Adder) []float64 {
	parts := make([][]float64, split.Parts())
	parallel.With(len(parts), newAdder, func(add Adder, part int) {
		parts[part] = large.Make[float64](size)
		for from, to := split.Bounds(part); from < to; from += BlockRows {
			add(parts[part], from, min(to, from+BlockRows))
		}
	})
	if len(parts) == 0 {
		return large.Make[float64](size)
	}
	for _, part := range parts[1:] {
		floats.Add(parts[0], part)
	}
	return parts[0]
}

// A BlockSource returns the rows [from, to), at most a block, of some columns.
// What it returns is valid until its next call.
type BlockSource func(from, to int) [][]float64

// Stored serves blocks of columns that are in memory.
func Stored(columns [][]float64) func() BlockSource {
	return func() BlockSource {
		block := make([][]float64, len(columns))
		return func(from, to int) [][]float64 {
			for j, column := range columns {
				block[j] = Slice(column, from, to)
			}
			return block
		}
	}
}

// CrossProducts is Σ wᵢ xᵢ xᵢᵀ over the rows of k columns; weights may be nil.
func CrossProducts(rows, k int, weights []float64, newSource func() BlockSource) *mat.SymDense {
	return mat.NewSymDense(k, SumRows(rows, k*k, func() Adder {
		source, scratch := newSource(), make([]float64, BlockRows)
		return func(sums []float64, from, to int) {
			block := source(from, to)
			for j, column := range block {
				if weights != nil {
					column = Multiply(scratch, column, weights[from:to])
				}
				AddDots(sums[j*k+j:], column, block[j:])
			}
		}
	}))
}

// WeightedSquares is Σ w·(x - centre)². weights may be nil.
func WeightedSquares(column []float64, centre float64, weights []float64) float64 {
	return SumRows(len(column), 1, func() Adder {
		scratch := Columns(2, BlockRows)
		return func(sums []float64, from, to int) {
			gaps := scratch[0][:copy(scratch[0], column[from:to])]
			AddScaled(gaps, -centre, Slice(nil, from, to))
			sums[0] += Dot(gaps, Multiply(scratch[1], gaps, Slice(weights, from, to)))
		}
	})[0]
}
