// Package binary holds the logit and probit models, their measures of fit, and the test for separation.
package binary

import (
	"math"
	"math/rand/v2"

	"refit/internal/mle"
	"refit/internal/numeric"
)

// A Model is P(y = 1) = F(x'β) for a symmetric distribution F.
type Model interface {
	mle.Model
	mle.Integrable
	mle.Simulator
	// Chances stores F of each index in dst.
	Chances(dst, index []float64)
}

type outcomes struct{}

var no, yes = []float64{0}, []float64{1}

// Outcomes visits 0 and 1.
func (outcomes) Outcomes(_ []float64, visit func(y []float64, weight float64)) {
	visit(no, 1)
	visit(yes, 1)
}

// Indicator is 1 for true and 0 for false.
func Indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// Probit has ℓ = ln Φ(q·z), with q = 2y - 1.
type Probit struct{ outcomes }

// Evaluate fills the block.
func (Probit) Evaluate(b *mle.Block) { evaluate(b, numeric.LogPhiTo) }

// Chances stores Φ of each index in dst.
func (Probit) Chances(dst, index []float64) {
	var density [numeric.BlockRows]float64
	for from := 0; from < len(index); from += len(density) {
		numeric.NormalTo(dst[from:], density[:], index[from:min(len(index), from+len(density))])
	}
}

// Draw adds a normal error to the index.
func (Probit) Draw(index []float64, random *rand.Rand, y []float64) {
	y[0] = Indicator(index[0]+random.NormFloat64() >= 0)
}

// Logit has ℓ = -ln(1 + exp(-q·z)), with q = 2y - 1.
type Logit struct{ outcomes }

// Evaluate fills the block.
func (Logit) Evaluate(b *mle.Block) { evaluate(b, numeric.LogLogisticTo) }

// Chances stores the logistic function of each index in dst.
func (Logit) Chances(dst, index []float64) {
	for i, z := range index {
		dst[i] = -z
	}
	numeric.ExpTo(dst[:len(index)], dst[:len(index)])
	for i := range index {
		dst[i] = 1 / (1 + dst[i])
	}
}

// Draw adds a logistic error to the index.
func (Logit) Draw(index []float64, random *rand.Rand, y []float64) {
	y[0] = Indicator(index[0]+math.Log(random.ExpFloat64()/random.ExpFloat64()) >= 0)
}

// evaluate applies ln F, with its two derivatives, to the indices signed by the outcomes.
func evaluate(b *mle.Block, logF func(value, slope, curvature, z []float64)) {
	if b.Scratch == nil {
		b.Scratch = numeric.Columns(2, numeric.BlockRows)
	}
	scratch := b.Scratch.([][]float64)
	signs := scratch[0][:b.Rows]
	for i, y := range b.Y[0][:b.Rows] {
		signs[i] = 2*y - 1
	}
	slope := b.Score[0][:b.Rows]
	logF(b.LogLik[:b.Rows], slope, b.Hessian(0, 0)[:b.Rows], numeric.Multiply(scratch[1], signs, b.Index[0][:b.Rows]))
	numeric.Multiply(slope, slope, signs)
}
