package numeric

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Factored is a covariance A·C·Aᵀ, kept as its parts. C is the covariance in coordinates that are
// far from collinear, and A turns those into the parameters.
//
// Multiplying them out would square the regressors' condition number: with a quartic in
// raw years, the variance of a slope would then have no correct digit.
type Factored struct {
	Outer *mat.Dense    // A
	Core  *mat.SymDense // C, with ±1 or 0 on its diagonal; under two-way clustering it may be indefinite
}

// NewFactored makes the covariance outer·core·outerᵀ.
func NewFactored(outer mat.Matrix, core mat.Symmetric) *Factored {
	size := core.SymmetricDim()
	f := &Factored{mat.DenseCopyOf(outer), mat.NewSymDense(size, nil)}
	scales := make([]float64, size)
	for j := range scales {
		scales[j] = cmp.Or(math.Sqrt(math.Abs(core.At(j, j))), 1)
		for i := range j + 1 {
			f.Core.SetSym(i, j, core.At(i, j)/scales[i]/scales[j])
		}
	}
	for i := range f.Size() {
		floats.Mul(f.Outer.RawRowView(i), scales)
	}
	return f
}

// NoVariance is the covariance of parameters that are all fixed.
func NoVariance(size int) *Factored { return NewFactored(mat.NewDense(size, 1, nil), Diagonal(1, 1)) }

// Size is the number of parameters.
func (f *Factored) Size() int {
	rows, _ := f.Outer.Dims()
	return rows
}

// Through is the covariance of a matrix times the parameters.
func (f *Factored) Through(m mat.Matrix) *Factored { return &Factored{Times(m, f.Outer), f.Core} }

// At is the covariance of two parameters.
func (f *Factored) At(i, j int) float64 {
	if i == j {
		return f.varianceAlong(f.Outer.RawRowView(i))
	}
	return Dot(f.Outer.RawRowView(i), Apply(f.Core, f.Outer.RawRowView(j)))
}

// cancelled is the share of a sum's terms below which what is left of it is rounding error.
const cancelled = 1e-14

// combine returns Aᵀ·weights, and the length that it would have if nothing cancelled.
func (f *Factored) combine(weights []float64) (sum []float64, gross float64) {
	sum = make([]float64, f.Core.SymmetricDim())
	for i, weight := range weights {
		if weight != 0 {
			row := f.Outer.RawRowView(i)
			AddScaled(sum, weight, row)
			gross += math.Abs(weight) * floats.Norm(row, 2)
		}
	}
	return sum, gross
}

// Variance is that of a weighted sum of the parameters. It is exactly zero if they cancel.
func (f *Factored) Variance(weights []float64) float64 {
	sum, gross := f.combine(weights)
	if floats.Norm(sum, 2) <= cancelled*gross && !math.IsInf(gross, 0) {
		return 0
	}
	return f.varianceAlong(sum)
}

// varianceAlong is exactly zero in a direction that the core lacks, as that of a cluster's own mean.
func (f *Factored) varianceAlong(direction []float64) float64 {
	variance, gross := Dot(direction, Apply(f.Core, direction)), 0.0
	for j, along := range direction {
		gross += along * along * math.Abs(f.Core.At(j, j))
	}
	if math.Abs(variance) < cancelled*gross {
		return 0
	}
	return variance
}

// Quadratic is vᵀ(G·V·Gᵀ)⁻¹v, for values v with the gradients G. If G·V·Gᵀ is singular it is NaN,
// and at is the first value that has no variance beyond the ones before it.
func (f *Factored) Quadratic(values []float64, gradients [][]float64) (statistic float64, at int) {
	// The same steps that make the gradients orthonormal, in the core's coordinates, are taken with the values.
	size := f.Core.SymmetricDim()
	basis := Basis{Measured: size}
	for i, gradient := range gradients {
		sum, gross := f.combine(gradient)
		if !basis.Add(append(sum, values[i]), cancelled*gross/floats.Norm(sum, 2)) {
			return math.NaN(), i
		}
	}
	directions, along := make([][]float64, len(values)), make([]float64, len(values))
	for i, q := range basis.Q {
		directions[i], along[i] = q[:size], q[size]
	}
	covariance := Sandwich(FromRows(directions), f.Core)
	statistic = Quadratic(along, covariance)
	for math.IsNaN(statistic) && at < len(values)-1 {
		if math.IsNaN(Quadratic(along[:at+1], Part(covariance, Span(0, at+1)))) {
			break
		}
		at++
	}
	return statistic, at
}

// Orthonormalize returns combinations of some columns that are orthonormal under the weights, and the matrix
// whose columns hold their coefficients. It fails if the columns are dependent.
func Orthonormalize(rows int, columns [][]float64, weights []float64) (combined [][]float64, coefficients *mat.Dense, ok bool) {
	var basis Basis
	for _, image := range Compress(rows, columns, weights) {
		if !basis.Add(image, Dependent) {
			return nil, nil, false
		}
	}
	inverse := basis.Inverse()
	for _, each := range inverse {
		combined = append(combined, Predict(rows, columns, each))
	}
	return combined, FromColumns(inverse), true
}
