package linear

import (
	"math/rand/v2"

	"refit/internal/mle"
)

// Gaussian is the linear model as a likelihood, for simulating it and for
// comparing it with others. Its indices are the mean and σ.
type Gaussian struct{}

// Evaluate fills the block.
func (Gaussian) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var {
		return index[0].Affine(-1, y[0]).Div(index[1]).LogDensity().Sub(index[1].Log())
	})
}

// Draw adds a normal error to the mean.
func (Gaussian) Draw(index []float64, random *rand.Rand, y []float64) {
	y[0] = index[0] + index[1]*random.NormFloat64()
}
