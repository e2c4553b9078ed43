package binary

import (
	"math"

	"refit/internal/numeric"
)

// Measures describes how well probabilities p fit outcomes y. Sums and means are weighted.
type Measures struct {
	NullLogLik         float64 // of a constant probability
	SSR                float64 // Σ(y-p)²
	WeightedSSR        float64 // Σ(y-p)²/(p(1-p))
	EfronR2            float64 // 1 - SSR/Σ(y-ȳ)²
	SquaredCorrelation float64
	Wrong              float64 // the rows with y ≠ 1[p ≥ ½]
}

// Measure compares outcomes with the probabilities that index·coefficients gives.
// chances must be a symmetric distribution function; weights may be nil.
func Measure(y, weights []float64, columns [][]float64, coefficients []float64, chances func(dst, index []float64)) Measures {
	mean := numeric.WeightedMean(y, weights)
	sums := numeric.SumRows(len(y), 6, func() numeric.Adder {
		scratch := numeric.Columns(2, numeric.BlockRows)
		return func(sums []float64, from, to int) {
			index, lesser := scratch[0][:to-from], scratch[1][:to-from]
			numeric.Combine(index, columns, coefficients, from)
			numeric.MinusAbsTo(lesser, index)
			chances(lesser, lesser) // the smaller of p and 1-p keeps its digits
			var ssr, weighted, wrong, first, second, cross float64
			for i, w := range numeric.Slice(weights, from, to) {
				predicted := numeric.IsPositive(index[i])
				missed := math.Abs(y[from+i] - predicted)
				residual, p := math.Abs(missed-lesser[i]), math.Abs(predicted-lesser[i])-mean
				ssr += w * residual * residual
				weighted += w * residual / math.Abs(1-missed-lesser[i])
				wrong += w * missed
				first, second, cross = first+w*p, second+w*p*p, cross+w*p*(y[from+i]-mean)
			}
			numeric.AddScaled(sums, 1, []float64{ssr, weighted, wrong, first, second, cross})
		}
	})
	total := numeric.Total(weights, len(y))
	spreadY, spreadP := total*mean*(1-mean), sums[4]-sums[3]*sums[3]/total
	m := Measures{
		NullLogLik: NullLogLik(mean, total), SSR: sums[0], WeightedSSR: sums[1], Wrong: sums[2],
		EfronR2: 1 - sums[0]/spreadY, SquaredCorrelation: sums[5] * sums[5] / (spreadY * spreadP),
	}
	if spreadP <= 1e-14*total {
		m.SquaredCorrelation = math.NaN()
	}
	return m
}

// MeasureChances is Measure for probabilities that are given.
func MeasureChances(y, weights, p []float64) Measures {
	logOdds := make([]float64, len(p))
	for i := range p {
		logOdds[i] = math.Log(p[i] / (1 - p[i]))
	}
	return Measure(y, weights, [][]float64{logOdds}, []float64{1}, Logit{}.Chances)
}

// NullLogLik is the log-likelihood of a constant probability, equal to the share of ones.
func NullLogLik(share, total float64) float64 {
	return total * (share*math.Log(share) + (1-share)*math.Log1p(-share))
}
