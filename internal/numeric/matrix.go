package numeric

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/parallel"
)

// Transpose turns columns into rows.
func Transpose(columns [][]float64) [][]float64 {
	if len(columns) == 0 {
		return nil
	}
	rows := Columns(len(columns[0]), len(columns))
	for j, column := range columns {
		for i, x := range column {
			rows[i][j] = x
		}
	}
	return rows
}

// FromRows makes a matrix of its rows, of which there must be some.
func FromRows(rows [][]float64) *mat.Dense {
	m := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		m.SetRow(i, row)
	}
	return m
}

// FromColumns makes a matrix of its columns, of which there must be some.
func FromColumns(columns [][]float64) *mat.Dense { return FromRows(Transpose(columns)) }

// Times multiplies matrices from left to right.
func Times(first mat.Matrix, rest ...mat.Matrix) *mat.Dense {
	product := mat.DenseCopyOf(first)
	for _, factor := range rest {
		var next mat.Dense
		next.Mul(product, factor)
		product = &next
	}
	return product
}

// Apply multiplies a matrix by a vector.
func Apply(m mat.Matrix, v []float64) []float64 {
	var out mat.VecDense
	out.MulVec(m, mat.NewVecDense(len(v), v))
	return out.RawVector().Data
}

// Sandwich is A·S·Aᵀ.
func Sandwich(a mat.Matrix, s mat.Symmetric) *mat.SymDense {
	if s.SymmetricDim() >= 32 {
		return largeSandwich(mat.DenseCopyOf(a), mat.DenseCopyOf(s))
	}
	product := Times(a, s, a.T())
	n, _ := product.Dims()
	return mat.NewSymDense(n, product.RawMatrix().Data)
}

// largeSandwich takes inner products of rows, which the kernels do several times as fast as gonum multiplies.
func largeSandwich(a, s *mat.Dense) *mat.SymDense {
	rowsOf := func(m *mat.Dense) (rows [][]float64) {
		for i := range m.RawMatrix().Rows {
			rows = append(rows, m.RawRowView(i))
		}
		return rows
	}
	outer, inner := rowsOf(a), rowsOf(s)
	n := len(outer)
	out := make([]float64, n*n)
	parallel.For(n, func(i int) {
		half := make([]float64, len(inner))
		AddDots(half, outer[i], inner)
		AddDots(out[i*n+i:], half, outer[i:])
	})
	return mat.NewSymDense(n, out)
}

// Diagonal makes a diagonal matrix with one value.
func Diagonal(n int, value float64) *mat.SymDense {
	m := mat.NewSymDense(n, nil)
	for i := range n {
		m.SetSym(i, i, value)
	}
	return m
}

// Scaled returns factor times a symmetric matrix.
func Scaled(factor float64, s mat.Symmetric) *mat.SymDense {
	var out mat.SymDense
	out.ScaleSym(factor, s)
	return &out
}

// Part returns some rows and the same columns of a symmetric matrix.
func Part(s mat.Symmetric, at []int) *mat.SymDense {
	var out mat.SymDense
	out.SubsetSym(s, at)
	return &out
}

// Span lists the integers in [from, to).
func Span(from, to int) []int {
	span := make([]int, to-from)
	for i := range span {
		span[i] = from + i
	}
	return span
}

// Whiten returns a lower-triangular W with W·S·Wᵀ = I, so that WᵀW = S⁻¹. It
// fails if, in some variable, at most tolerance of the variance is its own.
func Whiten(s mat.Symmetric, tolerance float64) (*mat.Dense, bool) {
	n := s.SymmetricDim()
	lower, whitener := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		// A row of Cholesky's factor, and then the same row of its inverse.
		row, inverse := lower.RawRowView(i), whitener.RawRowView(i)[:i+1]
		for j := range i {
			above := lower.RawRowView(j)
			row[j] = (s.At(j, i) - Dot(row[:j], above[:j])) / above[j]
			AddScaled(inverse[:j+1], -row[j], whitener.RawRowView(j)[:j+1])
		}
		square := s.At(i, i) - Dot(row[:i], row[:i])
		if !(square > max(0, tolerance*s.At(i, i))) || math.IsInf(square, 0) {
			return nil, false
		}
		row[i], inverse[i] = math.Sqrt(square), 1
		floats.Scale(1/row[i], inverse)
	}
	return whitener, true
}

// Invert inverts a positive definite matrix.
func Invert(s mat.Symmetric) (*mat.SymDense, bool) {
	whitener, ok := Whiten(s, 1e-15)
	if !ok {
		return nil, false
	}
	var inverse mat.SymDense
	inverse.SymOuterK(1, whitener.T())
	return &inverse, true
}

// Quadratic is vᵀS⁻¹v, or NaN if S is singular.
func Quadratic(v []float64, s mat.Symmetric) float64 {
	whitener, ok := Whiten(s, 1e-13)
	if !ok {
		return math.NaN()
	}
	white := Apply(whitener, v)
	return Dot(white, white)
}

// Eigen returns a symmetric matrix's eigenvalues in ascending order, and its
// eigenvectors as columns. It fails only if the matrix is not finite.
func Eigen(s mat.Symmetric) (values []float64, vectors *mat.Dense, ok bool) {
	var decomposition mat.EigenSym
	if sum := mat.Sum(s); math.IsNaN(sum-sum) || !decomposition.Factorize(s, true) {
		return nil, nil, false
	}
	vectors = &mat.Dense{}
	decomposition.VectorsTo(vectors)
	return decomposition.Values(nil), vectors, true
}
