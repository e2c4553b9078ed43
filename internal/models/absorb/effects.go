// Package absorb takes fixed effects out of columns, for least squares and for what reweights it.
package absorb

import (
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// Effects sweeps fixed effects out of columns, without ever forming dummies.
//
// The factor with the most parameters goes by subtracting each level's own mean and trends. The others'
// coefficients then solve S·c = D'W·M·x, where D holds their columns, M does that
// subtracting and S = D'W·M·D. A small S is factorized, and a large one solved by
// conjugate gradients.
type Effects struct {
	bases   []*levelBasis
	weights []float64
	main    *levelBasis // the largest factor
	// others holds the parts of all the other factors, and levels counts their columns.
	others  []placedPart
	levels  int
	totals  []float64       // the total weights of those columns' levels
	order   []int           // of the levels in factor
	factor  [][]float64     // the rows of S's Cholesky factor; a redundant level has a zero diagonal
	table   [][]float64     // see subtractTable
	reduced func() *reduced // S, if it is not factorized but is sparse
	// Rank counts the parameters.
	Rank int
}

// A placedPart is a part whose levels are among the unknowns c, from offset on.
type placedPart struct {
	*part
	owner  *levelBasis
	offset int
}

// DirectLevels is the largest S that is factorized. It is a variable for tests.
var DirectLevels = 2000

// The ways in which it fails.
var (
	ErrManyEffects   = errors.New("the leverage of so many fixed effects is out of reach")
	ErrEffectsUnsure = errors.New("the fixed effects could not be swept out accurately")
)

// New takes at least one factor. weights may be nil.
func New(factors []Factor, weights []float64) *Effects {
	bases := make([]*levelBasis, len(factors))
	parallel.For(len(factors), func(f int) { bases[f] = newLevelBasis(factors[f], weights) })
	return newEffects(bases, weights)
}

// IsFactorized reports whether S is, so that a sweep needs no search.
func (e *Effects) IsFactorized() bool { return e.factor != nil }

func newEffects(bases []*levelBasis, weights []float64) *Effects {
	e := &Effects{bases: bases, weights: weights, main: bases[0]}
	for _, b := range bases {
		if b.Count*len(b.parts) > e.main.Count*len(e.main.parts) {
			e.main = b
		}
	}
	for _, b := range bases {
		for k := 0; k < len(b.parts) && b != e.main; k++ {
			e.others = append(e.others, placedPart{b.parts[k], b, e.levels})
			e.totals = append(e.totals, b.sizes...)
			e.levels += b.Count
		}
	}
	if e.levels <= DirectLevels {
		e.factorize()
	} else {
		e.Rank, e.reduced = rankByComponents(bases), sync.OnceValue(e.reduce)
	}
	return e
}

// prepare forms a sparse S on all the cores, before they are shared among the columns.
func (e *Effects) prepare() {
	if e.reduced != nil {
		e.reduced()
	}
}

// gather is D'W·x.
func (e *Effects) gather(x []float64) []float64 {
	sums := make([]float64, e.levels)
	for _, other := range e.others {
		other.addSums(sums[other.offset:], x)
	}
	return sums
}

// subtract takes D·c from x.
func (e *Effects) subtract(x, c []float64) {
	for _, other := range e.others {
		other.subtract(x, c[other.offset:])
	}
}

// Sweep replaces x by its residual, and returns each factor's coefficients.
func (e *Effects) Sweep(x []float64) ([]FactorEffects, error) {
	own, c, err := e.remove(x)
	if err != nil {
		return nil, err
	}
	all := make([]FactorEffects, len(e.bases))
	for f, b := range e.bases {
		all[f].basis = b
		if b == e.main {
			all[f].coefficients = own
		}
		for _, other := range e.others {
			if other.owner == b {
				all[f].coefficients = append(all[f].coefficients, c[other.offset:][:b.Count])
			}
		}
	}
	return all, nil
}

// remove takes the fixed effects from x, and returns the main factor's coefficients and the others'.
func (e *Effects) remove(x []float64) (own [][]float64, c []float64, err error) {
	if e.table != nil && len(e.others) == 1 {
		own, c = e.removeTwo(x)
		return own, c, nil
	}
	return e.removeAny(x)
}

func (e *Effects) removeAny(x []float64) (own [][]float64, c []float64, err error) {
	own, c = e.main.remove(x), make([]float64, e.levels)
	for range e.passes() {
		step, err := e.solve(x, own, c)
		if err != nil {
			return nil, nil, err
		}
		if e.factor == nil && floats.Norm(step, 1) == 0 { // the search's lead has done it all
			break
		}
		e.subtract(x, step)
		floats.Add(c, step)
		addEach(own, e.main.remove(x)) // with one factor, this removes the rounding error of large means
	}
	return own, c, nil
}

// passes is how often a column is swept. Slopes can make S ill-conditioned, and a second pass wins back what its factor loses.
func (e *Effects) passes() int {
	hasSlopes := len(e.main.parts)+len(e.others) > len(e.bases)
	if hasSlopes && e.levels > 0 && e.factor != nil {
		return 2
	}
	return 1
}

// SweepAll returns the columns' residuals, and the lengths that they had.
func (e *Effects) SweepAll(columns [][]float64) (swept [][]float64, lengths []float64, err error) {
	swept, lengths = make([][]float64, len(columns)), make([]float64, len(columns))
	e.prepare()
	return swept, lengths, parallel.Try(len(columns), func(j int) error {
		swept[j] = large.Clone(columns[j])
		lengths[j] = LengthBeforeSweep(swept[j], e.weights)
		_, err := e.Sweep(swept[j])
		return err
	})
}

// sweepEach replaces each column by its residual, and returns what it took from each.
func (e *Effects) sweepEach(columns [][]float64) ([][]FactorEffects, error) {
	removed := make([][]FactorEffects, len(columns))
	e.prepare()
	return removed, parallel.Try(len(columns), func(j int) (err error) {
		removed[j], err = e.Sweep(columns[j])
		return err
	})
}

// LengthBeforeSweep is what a column's residual is compared with: its length about its mean, unless that is all but none.
func LengthBeforeSweep(column, weights []float64) float64 {
	sums := numeric.SumRows(len(column), 2, func() numeric.Adder {
		return func(sums []float64, from, to int) {
			numeric.AddDots(sums, numeric.Slice(weights, from, to), [][]float64{numeric.Slice(nil, from, to), column[from:to]})
		}
	})
	mean := sums[1] / sums[0]
	squares := numeric.WeightedSquares(column, mean, weights)
	return math.Sqrt(max(squares, 1e-10*(squares+sums[0]*mean*mean)))
}

// IsExplained reports whether a sweep has left of a column of some length only rounding error, in any direction.
func IsExplained(image []float64, length float64) bool { return !(floats.Norm(image, 2) > 1e-9*length) }

// solve finds c for a column that is rid of the main factor; see search for the other two.
func (e *Effects) solve(demeaned []float64, own [][]float64, others []float64) ([]float64, error) {
	if e.factor == nil {
		return e.search(demeaned, own, others)
	}
	return e.substitute(e.gather(demeaned)), nil
}
