package semiparametric

import (
	"slices"

	"refit/internal/numeric"
	"refit/internal/parallel"
)

// A regression is the kernel regression of a binary outcome on an index, by row.
type regression struct {
	// p leaves each row out; it is NaN for a row without neighbours.
	p []float64
	// slopes holds, for each column, the derivative of p in that column's coefficient.
	slopes [][]float64
}

// regress estimates E[y | z] at every row from the others. A row also counts
// for itself with the weight own, which may be nil for none.
func regress(kernel Kernel, bandwidth float64, z, y, weights, own []float64, columns [][]float64) regression {
	n, order := len(z), numeric.Order(z)
	u, w, classes := make([]float64, n), make([]float64, n), numeric.Columns(2, n)
	for i, row := range order {
		u[i], w[i] = (z[row]-z[order[n/2]])/bandwidth, numeric.At(weights, int(row))
		classes[int(y[row])][i] = w[i]
	}
	s, x := newSmoother(kernel, u), numeric.PickRows(columns, order)
	// Each outcome is summed apart: first its weights, then its weights times each column.
	values, slopes := make([][]float64, 2+2*len(x)), make([][]float64, 2+2*len(x))
	parallel.For(len(values), func(task int) {
		summed := classes[task%2]
		if task >= 2 {
			summed = numeric.Product(summed, x[task/2-1])
		}
		values[task], slopes[task] = s.sums(summed)
	})
	typical := numeric.Total(weights, n) / float64(n)
	r := regression{make([]float64, n), numeric.Columns(len(x), n)}
	for i, row := range order {
		outcome := int(y[row])
		if own != nil && own[row] > 0 {
			values[outcome][i] += own[row]
		} else if kernel == Gaussian && values[0][i]+values[1][i] < 1e-3*typical {
			for task := range values {
				values[task][i], slopes[task][i] = 0, 0
			}
			s.direct(i, w, func(j int, value, slope float64) {
				class := int(y[order[j]])
				values[class][i] += w[j] * value
				slopes[class][i] += w[j] * slope
				for c, column := range x {
					slopes[2+2*c+class][i] += w[j] * slope * column[j]
				}
			})
		}
		total := max(0, values[0][i]) + max(0, values[1][i])
		p := max(0, values[1][i]) / total
		r.p[row] = p
		for c, column := range x {
			moved := func(class int) float64 { return column[i]*slopes[class][i] - slopes[2+2*c+class][i] }
			r.slopes[c][row] = ((1-p)*moved(1) - p*moved(0)) / (total * bandwidth)
		}
	}
	return r
}

// Link estimates P(y = 1 | index) at some values of the index, from all the
// rows. It is NaN where a kernel with bounded support finds no row.
func Link(kernel Kernel, bandwidth float64, z, y, weights, at []float64) []float64 {
	all := make([]float64, len(z)+len(at))
	for i := range z {
		all[i] = numeric.At(weights, i)
	}
	return regress(kernel, bandwidth, slices.Concat(z, at), slices.Concat(y, make([]float64, len(at))), all, nil, nil).p[len(z):]
}
