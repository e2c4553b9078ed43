package numeric

import (
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/parallel"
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
	// Two running sums keep the processor busy. Each gathers, exactly, what its additions lose to rounding.
	var even, odd, lostEven, lostOdd float64
	for i := 1; i < len(column); i += 2 {
		even, lostEven = addExactly(even, lostEven, column[i-1])
		odd, lostOdd = addExactly(odd, lostOdd, column[i])
	}
	if len(column)%2 == 1 {
		even, lostEven = addExactly(even, lostEven, column[len(column)-1])
	}
	sum, lost := addExactly(even, lostEven+lostOdd, odd)
	return sum + lost
}

// addExactly is Knuth's two-sum.
func addExactly(sum, lost, x float64) (newSum, newLost float64) {
	newSum = sum + x
	taken := newSum - sum
	return newSum, lost + ((sum - (newSum - taken)) + (x - taken))
}

// IsFinite is false of NaN and the infinities.
func IsFinite[T ~float64](x T) bool { return math.Abs(float64(x)) <= math.MaxFloat64 }

// WeightedMean is the mean of x under weights, which may be nil.
func WeightedMean(x, weights []float64) float64 {
	return Total(Product(x, weights), len(x)) / Total(weights, len(x))
}

// Combine stores Σ coefficients[j]·columns[j][from:from+len(dst)] in dst, which is at most a block.
// It passes over Coded columns.
func Combine(dst []float64, columns [][]float64, coefficients []float64, from int) {
	clear(dst)
	var scales [4]float64
	var some [4][]float64
	n := 0
	for j, c := range coefficients {
		if c == 0 || IsCoded(columns[j]) {
			continue
		}
		scales[n], some[n] = c, Slice(columns[j], from, from+len(dst))
		if n++; n == len(some) {
			addCombination(dst, scales[:], some[:])
			n = 0
		}
	}
	addCombination(dst, scales[:n], some[:n])
}

// Predict returns Σ coefficients[j]·columns[j].
func Predict(rows int, columns [][]float64, coefficients []float64) []float64 {
	out := large.Make[float64](rows)
	parallel.Rows(rows, func(from, to int) {
		for ; from < to; from += BlockRows {
			Combine(out[from:min(to, from+BlockRows)], columns, coefficients, from)
		}
	})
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
	pick := func(j int) {
		if out[j] = Coded; !IsCoded(columns[j]) {
			out[j] = Pick(columns[j], rows)
		}
	}
	if len(rows) < 1<<15 {
		for j := range columns {
			pick(j)
		}
		return out
	}
	parallel.For(len(columns), pick)
	return out
}
