package data

import (
	"math"
	"slices"

	"refit/internal/large"
)

// Present returns a copy of values without the missing ones.
func Present(values []float64) []float64 {
	return slices.DeleteFunc(large.Clone(values), math.IsNaN)
}

// Sum adds values with Neumaier's compensation.
func Sum(values []float64) float64 {
	var sum, lost float64
	for _, x := range values {
		next := sum + x
		if math.Abs(sum) >= math.Abs(x) {
			lost += (sum - next) + x
		} else {
			lost += (x - next) + sum
		}
		sum = next
	}
	return sum + lost
}

// Mean is NaN for no values.
func Mean(values []float64) float64 { return Sum(values) / float64(len(values)) }

// Variance divides by n-1, and is NaN for fewer than two values.
func Variance(values []float64) float64 {
	if len(values) < 2 {
		return math.NaN()
	}
	mean, n := Mean(values), float64(len(values))
	var squares, drift float64
	for _, x := range values {
		squares += (x - mean) * (x - mean)
		drift += x - mean
	}
	return max(0, squares-drift*drift/n) / (n - 1)
}

// Quantile is R's type 7 quantile of sorted values, and NaN for none.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	position := p * float64(len(sorted)-1)
	below := int(position)
	if below >= len(sorted)-1 {
		return sorted[len(sorted)-1]
	}
	return sorted[below] + (position-float64(below))*(sorted[below+1]-sorted[below])
}
