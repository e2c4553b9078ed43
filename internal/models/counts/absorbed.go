package counts

import (
	"context"
	"errors"
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// Absorbed is a Poisson model with at least one set of fixed effects.
type Absorbed struct {
	Y       []float64
	X       [][]float64
	Factors []absorb.Factor
	// Offset is added to the index, and Weights multiply the rows' log-likelihoods. Either may be nil.
	Offset, Weights []float64
}

// The ways in which it cannot be fitted.
var (
	ErrCollinear = errors.New("a term is all but explained by the fixed effects and the other terms")
	ErrUnsettled = errors.New("the search did not converge")
)

// Take returns the model on some rows, which are distinct.
func (p Absorbed) Take(rows []int32) Absorbed {
	if len(rows) == len(p.Y) && slices.IsSorted(rows) {
		return p
	}
	out := Absorbed{
		Y: numeric.Pick(p.Y, rows), X: numeric.PickRows(p.X, rows),
		Offset: numeric.Pick(p.Offset, rows), Weights: numeric.Pick(p.Weights, rows),
	}
	for _, factor := range p.Factors {
		out.Factors = append(out.Factors, factor.Take(rows))
	}
	return out
}

// Solve maximizes the likelihood, in which no row may be separated, by Newton's method: each step is
// weighted least squares on the swept data. It returns the coefficients, and each row's log mean.
func (p Absorbed) Solve(ctx context.Context, mostSteps int) (coefficients, index []float64, err error) {
	// The error after a step is about the step's square.
	const settled = 1e-5
	rows, regression := len(p.Y), absorb.NewReweighted(p.X, p.Factors)
	coefficients, index = make([]float64, len(p.X)), p.start()
	mean, target, weights := large.Make[float64](rows), large.Make[float64](rows), large.Make[float64](rows)
	negligible := 1e-12 * leastPositive(p.Y)
	for range mostSteps {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		parallel.Rows(rows, func(from, to int) {
			numeric.ExpTo(mean[from:to], index[from:to])
			for i := from; i < to; i++ {
				if mean[i] < 1e-200 {
					mean[i] = 1e-200
				}
				target[i], weights[i] = p.Y[i]/mean[i]-1, numeric.At(p.Weights, i)*mean[i]
			}
		})
		step, moves, err := regression.Fit(target, weights)
		if err != nil {
			return nil, nil, err
		}
		if regression.Independent() < len(p.X) {
			return nil, nil, ErrCollinear
		}
		largest := 0.0
		for i, move := range moves {
			if size := math.Abs(move); !(size <= largest) && (p.Y[i] > 0 || mean[i] > negligible || move > 1) {
				largest = max(largest, size)
			}
		}
		if !(largest < math.Inf(1)) {
			break
		}
		share := 1.0
		for share*largest > 1 && !(p.gain(mean, moves, share) > 0) { // a shorter step always gains
			share /= 2
		}
		numeric.AddScaled(coefficients, share, step)
		numeric.AddScaled(index, share, moves)
		if largest < settled {
			return coefficients, index, nil
		}
	}
	return nil, nil, ErrUnsettled
}

func leastPositive(values []float64) float64 {
	least := math.Inf(1)
	for _, value := range values {
		if value > 0 && value < least {
			least = value
		}
	}
	return least
}

// start gives each level in turn the intercept that fits its total.
func (p Absorbed) start() []float64 {
	index, mean := large.Make[float64](len(p.Y)), large.Make[float64](len(p.Y))
	logRate := LogRate(p.Y, p.Offset, p.Weights)
	for i := range index {
		index[i] = logRate + offsetAt(p.Offset, i)
	}
	for _, factor := range p.Factors {
		numeric.ExpTo(mean, index)
		shifts, expected := large.Make[float64](factor.Count), large.Make[float64](factor.Count)
		for i, level := range factor.Of {
			shifts[level] += numeric.At(p.Weights, i) * p.Y[i]
			expected[level] += numeric.At(p.Weights, i) * max(mean[i], 1e-200)
		}
		for level, observed := range shifts {
			shifts[level] = math.Log(observed / expected[level])
		}
		for i, level := range factor.Of {
			index[i] += shifts[level]
		}
	}
	return index
}

// gain is the rise in the log-likelihood over a share of a step.
func (p Absorbed) gain(mean, moves []float64, share float64) float64 {
	return numeric.SumRows(len(p.Y), 1, func() numeric.Adder {
		return func(sums []float64, from, to int) {
			for i := from; i < to; i++ {
				move := share * moves[i]
				sums[0] += numeric.At(p.Weights, i) * (p.Y[i]*move - mean[i]*math.Expm1(move))
			}
		}
	})[0]
}
