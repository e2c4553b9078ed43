// Package mle is the likelihood engine that every model shares.
//
// A model is one row's log-likelihood as a function of a few indices, such as
// x'γ or ρ, with derivatives in those indices only. The engine does the rest:
// the chain rule, restrictions, weights, the search for the maximum, and
// covariances. Parameter vectors are always whole and on their natural scale.
package mle

import (
	"math/rand/v2"

	"refit/internal/numeric"
)

// A Model gives rows' log-likelihoods. Where the indices are outside the model's
// domain it gives -Inf or NaN.
type Model interface {
	Evaluate(*Block)
}

// An Integrable model can average over its own outcomes, which the expected information needs.
type Integrable interface {
	// Outcomes visits outcomes y and weights such that Σ weight·exp(ℓ(y))·f(y)
	// is the mean of a smooth f, at the given indices.
	Outcomes(index []float64, visit func(y []float64, weight float64))
}

// A Simulator draws one row's outcomes into y, from the economic model itself and not from its likelihood.
type Simulator interface {
	Draw(index []float64, random *rand.Rand, y []float64)
}

// A Block is some rows, at most numeric.BlockRows, for a model to evaluate.
type Block struct {
	Rows int
	// Order is how many derivatives are wanted: 0, 1 or 2.
	Order int
	// Index and Y hold a column for each index and each outcome.
	Index, Y [][]float64
	// LogLik and Score are for the model to fill; Score has a column for each index.
	// With several indices, Score and Hessian start at zero.
	LogLik []float64
	Score  [][]float64
	// Scratch is the model's own, and lasts from block to block.
	Scratch any

	hessian [][]float64
}

// NewBlock allocates a block.
func NewBlock(indices, outcomes int) *Block {
	return &Block{
		Index: numeric.Columns(indices, numeric.BlockRows), Y: make([][]float64, outcomes),
		LogLik: make([]float64, numeric.BlockRows), Score: numeric.Columns(indices, numeric.BlockRows),
	}
}

// Hessian is the column of second derivatives in two indices, for the model to fill.
func (b *Block) Hessian(i, j int) []float64 {
	if i < j {
		i, j = j, i
	}
	return b.Hessians()[i*(i+1)/2+j]
}

// Hessians lists those columns in the order (0,0), (1,0), (1,1), (2,0) and so on.
// With many indices they are most of a block's memory, so they are made when they are first needed.
func (b *Block) Hessians() [][]float64 {
	if b.hessian == nil {
		b.makeHessians()
	}
	return b.hessian
}

func (b *Block) makeHessians() {
	b.hessian = numeric.Columns(len(b.Score)*(len(b.Score)+1)/2, numeric.BlockRows)
}

// Evaluate has the model fill the block's first rows.
func (b *Block) Evaluate(model Model, rows, order int) {
	b.Rows, b.Order = rows, order
	if order > 1 && b.hessian == nil {
		b.makeHessians()
	}
	for _, columns := range [][][]float64{b.Score, b.hessian}[:order] {
		for _, column := range columns {
			if len(b.Index) > 1 {
				clear(column[:rows])
			}
		}
	}
	model.Evaluate(b)
}

// A Domain is the set of values that a parameter may take.
type Domain int

// The domains.
const (
	Real        Domain = iota
	Positive           // searched as its logarithm
	Correlation        // searched as its inverse hyperbolic tangent
	Kinked             // any number, but the likelihood has a kink at zero
)

// MaxCorrelation is as near to ±1 as the search goes.
const MaxCorrelation = 0.9999

// Contains reports whether a value is in the domain.
func (d Domain) Contains(x float64) bool {
	return !(d == Positive && x <= 0 || d == Correlation && (x <= -1 || x >= 1))
}

// A Parameter is one unknown of a model.
type Parameter struct {
	Name   string
	Domain Domain
}

// An Index is Σ θ[Parameters[j]]·Columns[j]. A nil column is a constant.
type Index struct {
	Parameters []int
	Columns    [][]float64
	// Dummies, if set, holds the columns that are numeric.Coded. Only a model of one index may have them.
	Dummies *numeric.Dummies
	// Offset, if set, is added to the sum.
	Offset []float64
	// Unit is the size of a change that matters; zero means 1.
	Unit float64
	// Root may hold numeric.Compress of the columns, under the problem's weights, to save a pass.
	Root [][]float64
}

// Values returns the index in its first rows.
func (x Index) Values(rows int, theta []float64) []float64 {
	values := x.Dummies.Predict(rows, x.Columns, numeric.Pick(theta, x.Parameters))
	if x.Offset != nil {
		numeric.AddScaled(values, 1, x.Offset[:rows])
	}
	return values
}

// A Layout is a model's parameters, and how they make its indices.
type Layout struct {
	Parameters []Parameter
	Indices    []Index
	// Cuts lists lone parameters that must rise, and of which only the distances from the first index matter.
	Cuts []int
}

// AddIndex adds an index with a parameter for each named column.
func (l *Layout) AddIndex(names []string, index Index) {
	index.Parameters = numeric.Span(len(l.Parameters), len(l.Parameters)+len(names))
	for _, name := range names {
		l.Parameters = append(l.Parameters, Parameter{Name: name})
	}
	l.Indices = append(l.Indices, index)
}

// AddScalar adds an index that is one parameter.
func (l *Layout) AddScalar(name string, domain Domain, unit float64) {
	l.AddIndex([]string{name}, Index{Columns: [][]float64{nil}, Unit: unit})
	l.Parameters[len(l.Parameters)-1].Domain = domain
}

// Names lists the parameters' names.
func (l *Layout) Names() []string {
	names := make([]string, len(l.Parameters))
	for i, parameter := range l.Parameters {
		names[i] = parameter.Name
	}
	return names
}

// Values returns each index in every row.
func (l *Layout) Values(rows int, theta []float64) [][]float64 {
	values := make([][]float64, len(l.Indices))
	for a, index := range l.Indices {
		values[a] = index.Values(rows, theta)
	}
	return values
}

// A Problem is a model with its data.
type Problem struct {
	Model Model
	Layout
	Rows int
	Y    [][]float64
	// Weights are sampling weights, and Frequency counts each row's repetitions. Either may be nil.
	Weights, Frequency []float64
}

// Restrictions fixes some parameters and ties others together, by their positions.
type Restrictions struct {
	Fixed map[int]float64
	Equal [][]int
}
