package numeric

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
	"refit/internal/parallel"
)

// WellConditioned is the condition number, of columns scaled to unit length,
// up to which their cross-products keep about ten digits.
const WellConditioned = 1000

// cheap is the work, in rows times columns squared, that is not worth saving.
const cheap = 1 << 18

// Compress returns the columns of an upper-triangular R with RᵀR = XᵀWX. They
// have as many rows as X has columns, yet the same lengths and angles as X's
// columns, so any regression among them has the same coefficients.
//
// Large, well-conditioned data go through their cross-products, and all others
// through Householder reflections.
func Compress(rows int, columns [][]float64, weights []float64) [][]float64 {
	if len(columns) == 0 || columns[0] != nil {
		return compress(rows, len(columns), weights, Stored(columns))
	}
	if root := byCrossProducts(rows, len(columns), weights, Stored(columns)); root != nil {
		return root
	}
	// Beside a constant, a column near its mean throughout, as a year is, keeps more digits without that mean.
	means := make([]float64, len(columns))
	for j, column := range columns {
		if column != nil && rows > 0 {
			if mean := WeightedMean(column, weights); IsFinite(mean) {
				means[j] = mean
			}
		}
	}
	root := householder(rows, len(columns), weights, func() BlockSource {
		block := Columns(len(columns), BlockRows)
		return func(from, to int) [][]float64 {
			for j, column := range columns {
				block[j] = append(block[j][:0], Slice(column, from, to)...)
				AddScaled(block[j], -means[j], Slice(nil, from, to))
			}
			return block
		}
	})
	for j, mean := range means {
		root[j][0] += mean * root[0][0]
	}
	return root
}

func compress(rows, k int, weights []float64, newSource func() BlockSource) [][]float64 {
	if k == 0 {
		return nil
	}
	if root := byCrossProducts(rows, k, weights, newSource); root != nil {
		return root
	}
	return householder(rows, k, weights, newSource)
}

// byCrossProducts gives nil unless that saves time and loses nothing.
func byCrossProducts(rows, k int, weights []float64, newSource func() BlockSource) [][]float64 {
	var cholesky mat.Cholesky
	if rows*k*k > cheap && cholesky.Factorize(CrossProducts(rows, k, weights, newSource)) {
		root, upper := Columns(k, k), cholesky.RawU()
		for j, column := range root {
			mat.Col(column, j, upper)
		}
		if Condition(root) <= WellConditioned {
			return root
		}
	}
	return nil
}

// Condition estimates from above how far the columns are from orthogonal: it
// is 1 if they are, and infinite if they are dependent.
func Condition(columns [][]float64) float64 {
	basis := Basis{}
	for _, column := range columns {
		if !basis.Add(column, 1e-14) {
			return math.Inf(1)
		}
	}
	worst := 0.0
	for j, row := range Transpose(basis.Inverse()) {
		worst = max(worst, floats.Norm(row, 2)*floats.Norm(columns[j], 2))
	}
	return worst
}

func householder(rows, k int, weights []float64, newSource func() BlockSource) [][]float64 {
	split := parallel.SplitRows(rows, BlockRows*(1+k/16))
	roots := make([][][]float64, split.Parts())
	parallel.With(len(roots), func() [][]float64 { return Columns(k+1, BlockRows) }, func(scratch [][]float64, part int) {
		roots[part] = Columns(k, k)
		block, source := make([][]float64, k), newSource()
		for from, end := split.Bounds(part); from < end; from += BlockRows {
			to := min(end, from+BlockRows)
			scale := scratch[k][:to-from]
			for i := range scale {
				scale[i] = math.Sqrt(At(weights, from+i))
			}
			for j, column := range source(from, to) {
				block[j] = Multiply(scratch[j], column, scale)
			}
			annihilate(roots[part], block)
		}
	})
	if len(roots) == 0 {
		return Columns(k, k)
	}
	for _, root := range roots[1:] {
		annihilate(roots[0], root)
	}
	return roots[0]
}

// annihilate folds a block of rows into a triangle, and spoils the block.
func annihilate(root, block [][]float64) {
	for j, column := range block {
		below := floats.Norm(column, 2)
		// Each copy of a column leaves 1e-16 of the last one's rounding error, until that has too few digits to reflect by.
		if below < 1e-280 {
			continue
		}
		diagonal := -math.Copysign(math.Hypot(root[j][j], below), root[j][j])
		head := root[j][j] - diagonal
		for i := range column {
			column[i] /= head
		}
		for c := j + 1; c < len(block); c++ {
			step := -head / diagonal * (root[c][j] + Dot(column, block[c]))
			root[c][j] -= step
			AddScaled(block[c], -step, column)
		}
		root[j][j] = diagonal
	}
}

// Dependent is the share of a column's length below which what is left of it,
// after the earlier columns, is taken for rounding error.
const Dependent = 1e-10

// A Basis is an orthonormal basis grown by Gram-Schmidt: the vectors added are Q·R.
type Basis struct {
	// Measured, if set, is how many leading elements count in lengths and
	// angles. The others are carried through the same operations.
	Measured int
	Q        [][]float64
	r        [][]float64 // by column
}

func (b *Basis) measured(v []float64) []float64 {
	if b.Measured > 0 {
		return v[:b.Measured]
	}
	return v
}

// Length is a vector's length.
func (b *Basis) Length(v []float64) float64 { return floats.Norm(b.measured(v), 2) }

// Split returns a vector's coordinates in the basis, and what is left of it.
func (b *Basis) Split(v []float64) (coordinates, rest []float64) {
	coordinates, rest = make([]float64, len(b.Q)), large.Clone(v)
	for range 2 { // the second sweep removes what rounding left
		for j, q := range b.Q {
			if along := Dot(b.measured(q), b.measured(rest)); along != 0 {
				coordinates[j] += along
				AddScaled(rest, -along, q)
			}
		}
	}
	return coordinates, rest
}

// Add extends the basis, unless at most tolerance of the vector's length is new.
func (b *Basis) Add(v []float64, tolerance float64) bool {
	coordinates, rest := b.Split(v)
	length := b.Length(rest)
	if !(length > tolerance*b.Length(v)) {
		return false
	}
	for i := range rest {
		rest[i] /= length
	}
	b.Q, b.r = append(b.Q, rest), append(b.r, append(coordinates, length))
	return true
}

// Novelty is the share of the j-th vector's length that was new when it was added.
func (b *Basis) Novelty(j int) float64 { return b.r[j][j] / floats.Norm(b.r[j], 2) }

// Solve converts coordinates in the basis to coefficients on the vectors added.
func (b *Basis) Solve(coordinates []float64) []float64 {
	x := append([]float64(nil), coordinates...)
	for j := len(x) - 1; j >= 0; j-- {
		if x[j] != 0 {
			x[j] /= b.r[j][j]
			AddScaled(x[:j], -x[j], b.r[j][:j])
		}
	}
	return x
}

// Inverse returns the columns of R⁻¹: each basis vector's coefficients on the vectors added.
func (b *Basis) Inverse() [][]float64 {
	inverse := Columns(len(b.Q), len(b.Q))
	for j, unit := range inverse {
		unit[j] = 1
		inverse[j] = b.Solve(unit)
	}
	return inverse
}
