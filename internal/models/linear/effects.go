package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// effects sweeps fixed effects out of columns, without ever forming dummies.
//
// The factor with the most levels goes by subtracting group means. The others'
// coefficients then solve S·c = D'W·M·x, where D holds their dummies, M removes
// those means and S = D'W·M·D. A small S is factorized, and a large one solved by
// conjugate gradients.
type effects struct {
	factors []numeric.Groups
	weights []float64
	main    int       // the largest factor
	sizes   []float64 // its groups' total weights
	// Row i has level others[f][i] + offsets[f] among all the other factors' levels.
	others  [][]int32
	offsets []int
	levels  int
	totals  []float64   // those levels' total weights
	factor  [][]float64 // the rows of S's Cholesky factor; a redundant level has a zero diagonal
	rank    int
}

// directLevels is the largest S that is factorized. It is a variable for tests.
var directLevels = 2000

func newEffects(factors []numeric.Groups, weights []float64) *effects {
	e := &effects{factors: factors, weights: weights}
	for f, groups := range factors {
		if groups.Count > factors[e.main].Count {
			e.main = f
		}
	}
	for f, groups := range factors {
		sums := make([]float64, groups.Count)
		e.addSums(sums, groups.Of, nil)
		if f == e.main {
			e.sizes = sums
		} else {
			e.others, e.offsets = append(e.others, groups.Of), append(e.offsets, e.levels)
			e.levels, e.totals = e.levels+groups.Count, append(e.totals, sums...)
		}
	}
	if e.levels <= directLevels {
		e.factorize()
	} else {
		e.rank = rankByComponents(factors)
	}
	return e
}

// addSums adds each row's weighted value, or its weight if x is nil, to its group's sum.
func (e *effects) addSums(sums []float64, of []int32, x []float64) {
	weights := e.weights
	if x == nil {
		x, weights = weights, nil
	}
	switch {
	case x == nil:
		for _, group := range of {
			sums[group]++
		}
	case weights == nil:
		for i, group := range of {
			sums[group] += x[i]
		}
	default:
		for i, group := range of {
			sums[group] += weights[i] * x[i]
		}
	}
}

// demean removes the main factor's group means from x, and returns them.
func (e *effects) demean(x []float64) []float64 {
	means, of := make([]float64, len(e.sizes)), e.factors[e.main].Of
	e.addSums(means, of, x)
	floats.Div(means, e.sizes)
	for i, group := range of {
		x[i] -= means[group]
	}
	return means
}

// gather is D'W·x.
func (e *effects) gather(x []float64) []float64 {
	sums := make([]float64, e.levels)
	for f, of := range e.others {
		e.addSums(sums[e.offsets[f]:], of, x)
	}
	return sums
}

// subtract takes D·c from x.
func (e *effects) subtract(x, c []float64) {
	for f, of := range e.others {
		own := c[e.offsets[f]:]
		for i, level := range of {
			x[i] -= own[level]
		}
	}
}

// sweep replaces x by its residual, and returns each factor's coefficients.
func (e *effects) sweep(x []float64) ([][]float64, error) {
	means := e.demean(x)
	var c []float64
	if e.levels > 0 {
		var err error
		if c, err = e.solve(x); err != nil {
			return nil, err
		}
		e.subtract(x, c)
	}
	floats.Add(means, e.demean(x)) // with one factor, this removes the rounding error of large means
	var coefficients [][]float64
	for f, groups := range e.factors {
		if f == e.main {
			coefficients = append(coefficients, means)
		} else {
			coefficients, c = append(coefficients, c[:groups.Count]), c[groups.Count:]
		}
	}
	return coefficients, nil
}

// sweepAll returns the columns' residuals, and the lengths that they had.
func (e *effects) sweepAll(columns [][]float64) (swept [][]float64, lengths []float64, err error) {
	swept, lengths = make([][]float64, len(columns)), make([]float64, len(columns))
	return swept, lengths, parallel.Try(len(columns), func(j int) error {
		swept[j] = large.Clone(columns[j])
		lengths[j] = max(centredLength(swept[j], e.weights), 1e-5*math.Sqrt(numeric.Dot(swept[j], numeric.Product(swept[j], e.weights))))
		_, err := e.sweep(swept[j])
		return err
	})
}

func (e *effects) solve(demeaned []float64) ([]float64, error) {
	right := e.gather(demeaned)
	if e.factor != nil {
		return e.substitute(right), nil
	}
	// Conjugate gradients, preconditioned by the levels' weights.
	goal := 1e-26 * numeric.Dot(demeaned, numeric.Product(demeaned, e.weights))
	c, scratch := make([]float64, e.levels), large.Make[float64](len(demeaned))
	direction := floats.DivTo(make([]float64, e.levels), right, e.totals)
	size := numeric.Dot(right, direction)
	for iteration := 0; size > goal; iteration++ {
		clear(scratch)
		e.subtract(scratch, direction)
		e.demean(scratch)
		image := e.gather(scratch) // -S·direction
		curvature := -numeric.Dot(direction, image)
		if iteration > 10*e.levels+1000 || !(curvature > 0) {
			if size > 1e6*goal {
				return nil, ErrEffectsUnsure
			}
			break
		}
		numeric.AddScaled(c, size/curvature, direction)
		numeric.AddScaled(right, size/curvature, image)
		scaled, previous := floats.DivTo(image, right, e.totals), size
		size = numeric.Dot(right, scaled)
		floats.AddScaledTo(direction, scaled, size/previous, direction)
	}
	return c, nil
}
