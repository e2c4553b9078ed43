// Package counts holds the Poisson and negative binomial models, and the Poisson's fit with fixed effects.
package counts

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"refit/internal/mle"
	"refit/internal/numeric"
)

// Poisson has ℓ = yη - exp(η) - ln Γ(y+1), for any y ≥ 0.
type Poisson struct{}

// Evaluate fills the block.
func (Poisson) Evaluate(b *mle.Block) {
	index, curvature := b.Index[0][:b.Rows], b.Hessian(0, 0)[:b.Rows]
	numeric.ExpTo(curvature, index)
	for i, y := range b.Y[0][:b.Rows] {
		mean := curvature[i]
		b.LogLik[i], b.Score[0][i], curvature[i] = logPoisson(y, index[i], mean), y-mean, -mean
	}
}

// tabled is the count below which functions of it are kept in tables.
const tabled = 256

func isTabled(y float64) bool { return y < tabled && y == float64(int(y)) }

var logFactorials, saturatedCounts = func() (factorials, own [tabled]float64) {
	for y := range tabled {
		factorials[y], _ = math.Lgamma(float64(y + 1))
		own[y] = saturated(float64(y))
	}
	return factorials, own
}()

func logPoisson(y, index, mean float64) float64 {
	if isTabled(y) {
		return y*index - mean - logFactorials[int(y)]
	}
	// With a huge count those three terms would cancel.
	gap := index - math.Log(y)
	return Saturated(y) - y*(math.Expm1(gap)-gap)
}

// Saturated is the Poisson log-likelihood of a count at a mean equal to it.
func Saturated(y float64) float64 {
	if isTabled(y) {
		return saturatedCounts[int(y)]
	}
	return saturated(y)
}

func saturated(y float64) float64 {
	switch {
	case y == 0:
		return 0
	case y < stirlingFrom:
		logFactorial, _ := math.Lgamma(y + 1)
		return y*math.Log(y) - y - logFactorial
	}
	return -numeric.LogRootTwoPi - math.Log(y)/2 - stirling(1/y).value
}

// Outcomes visits two values with the right mean and variance. That is exact for the
// information, since the score is linear in y, and costs the same however large the mean.
func (Poisson) Outcomes(index []float64, visit func(y []float64, weight float64)) {
	mean := math.Exp(index[0])
	at := func(y, chance float64) { visit([]float64{y}, chance/math.Exp(logPoisson(y, index[0], mean))) }
	if mean < 1 {
		at(0, 1/(1+mean))
		at(1+mean, mean/(1+mean))
		return
	}
	at(mean-math.Sqrt(mean), 0.5)
	at(mean+math.Sqrt(mean), 0.5)
}

// Draw gives a count.
func (Poisson) Draw(index []float64, random *rand.Rand, y []float64) {
	y[0] = drawPoisson(math.Exp(index[0]), random)
}

func drawPoisson(mean float64, random *rand.Rand) float64 {
	if mean < 1e10 {
		return distuv.Poisson{Lambda: mean, Src: random}.Rand()
	}
	// Here the exact method's test loses its digits, and the skewness is below 1e-5.
	return math.Round(mean + math.Sqrt(mean)*random.NormFloat64())
}

// Measures describes how well a Poisson model's means fit. The sums are weighted.
type Measures struct {
	LogLik     float64
	NullLogLik float64 // of one rate for all rows
	Deviance   float64
	Pearson    float64 // Σ(y-μ)²/μ
}

// Measure takes each row's log mean, offset included. offset and weights may be nil.
func Measure(y, index, offset, weights []float64) Measures {
	logRate := LogRate(y, offset, weights)
	sums := numeric.SumRows(len(y), 4, func() numeric.Adder {
		scratch := numeric.Columns(2, numeric.BlockRows)
		return func(sums []float64, from, to int) {
			means, nullMeans := scratch[0][:to-from], scratch[1][:to-from]
			for i := range nullMeans {
				nullMeans[i] = logRate + offsetAt(offset, from+i)
			}
			numeric.ExpTo(nullMeans, nullMeans)
			numeric.ExpTo(means, index[from:to])
			for i := from; i < to; i++ {
				w, mean, null := numeric.At(weights, i), means[i-from], logRate+offsetAt(offset, i)
				logLik := logPoisson(y[i], index[i], mean)
				sums[0] += w * logLik
				sums[1] += w * logPoisson(y[i], null, nullMeans[i-from])
				sums[2] += w * 2 * (Saturated(y[i]) - logLik)
				if y[i] != mean { // both may be zero
					sums[3] += w * (y[i] - mean) * (y[i] - mean) / mean
				}
			}
		}
	})
	return Measures{LogLik: sums[0], NullLogLik: sums[1], Deviance: max(0, sums[2]), Pearson: sums[3]}
}

func offsetAt(offset []float64, row int) float64 {
	if offset == nil {
		return 0
	}
	return offset[row]
}

// LogRate is the constant that fits best beside an offset.
func LogRate(y, offset, weights []float64) float64 {
	if offset == nil {
		return math.Log(numeric.WeightedMean(y, weights))
	}
	largest := math.Inf(-1)
	for _, value := range offset {
		largest = max(largest, value)
	}
	var events, exposure float64
	for i := range y {
		events += numeric.At(weights, i) * y[i]
		exposure += numeric.At(weights, i) * math.Exp(offset[i]-largest)
	}
	return math.Log(events/exposure) - largest
}
