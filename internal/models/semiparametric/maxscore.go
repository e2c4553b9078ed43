package semiparametric

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/numeric"
)

// MaxScore maximizes the share of rows with 1[x'β ≥ 0] = y (Manski 1975).
type MaxScore struct {
	Y []float64
	X [][]float64
	// Normalized is the column whose coefficient stays as it starts, at 1 or -1.
	Normalized int
	Weights    []float64 // may be nil
}

// Score is the weighted share of rows predicted correctly.
func (m MaxScore) Score(beta []float64) float64 {
	return m.scoreOf(numeric.Predict(len(m.Y), m.X, beta))
}

func (m MaxScore) scoreOf(index []float64) (score float64) {
	for i, z := range index {
		if (z >= 0) == (m.Y[i] == 1) {
			score += numeric.At(m.Weights, i)
		}
	}
	return score / numeric.Total(m.Weights, len(index))
}

// Directions returns changes in the free coefficients that move the index by
// uncorrelated amounts, each with a mean square of one.
func (m MaxScore) Directions() [][]float64 {
	free := slices.Delete(numeric.Span(0, len(m.X)), m.Normalized, m.Normalized+1)
	var basis numeric.Basis
	for _, root := range numeric.Compress(len(m.Y), numeric.Pick(m.X, free), nil) {
		basis.Add(root, 0)
	}
	directions := basis.Inverse()
	for j, direction := range directions {
		floats.Scale(math.Sqrt(float64(len(m.Y))), direction)
		directions[j] = slices.Insert(direction, m.Normalized, 0)
	}
	return directions
}

// Shake moves coefficients at random, so that the index changes by about size.
func Shake(beta []float64, directions [][]float64, size float64, random *rand.Rand) []float64 {
	moved := slices.Clone(beta)
	for _, direction := range directions {
		numeric.AddScaled(moved, size*random.NormFloat64()/math.Sqrt(float64(len(directions))), direction)
	}
	return moved
}

// Climb makes exact line searches in random directions, until patience of them
// in a row gain nothing. It never ends below its start.
func (m MaxScore) Climb(ctx context.Context, start []float64, directions [][]float64, patience int, random *rand.Rand) (beta []float64, score float64) {
	beta, index := start, numeric.Predict(len(m.Y), m.X, start)
	score = m.scoreOf(index)
	var breaks, gains []float64 // where each row's prediction flips along the line, and what that gains
	for idle := 0; idle < patience && len(directions) > 0 && ctx.Err() == nil; idle++ {
		direction := Shake(make([]float64, len(beta)), directions, 1, random)
		if random.IntN(3) == 0 { // moving one coefficient alone suits dummies
			alone := random.IntN(len(beta))
			clear(direction[:alone])
			clear(direction[alone+1:])
		}
		breaks, gains = breaks[:0], gains[:0]
		for i, slope := range numeric.Predict(len(m.Y), m.X, direction) {
			if slope != 0 {
				breaks, gains = append(breaks, -index[i]/slope), append(gains, math.Copysign(numeric.At(m.Weights, i), slope*(m.Y[i]-0.5)))
			}
		}
		trial := floats.AddScaledTo(direction, beta, bestStep(breaks, gains), direction)
		moved := numeric.Predict(len(m.Y), m.X, trial)
		// Equal scores are taken too, which walks across a plateau.
		if value := m.scoreOf(moved); value >= score {
			if value > score+1e-14 {
				idle = -1
			}
			beta, index, score = trial, moved, value
		}
	}
	return beta, score
}

// bestStep returns the middle of the best interval between breakpoints; of equals, the nearest to zero.
func bestStep(breaks, gains []float64) (step float64) {
	order := numeric.Order(breaks)
	best, running := math.Inf(-1), 0.0
	for i := 0; i+1 < len(breaks); i++ {
		running += gains[order[i]]
		from, to := breaks[order[i]], breaks[order[i+1]]
		if middle := (from + to) / 2; to-from > 1e-9*math.Abs(to) && (running > best || running == best && math.Abs(middle) < math.Abs(step)) {
			best, step = running, middle
		}
	}
	return step
}

// Subset returns the problem on some rows.
func (m MaxScore) Subset(rows []int32) MaxScore {
	return MaxScore{numeric.Pick(m.Y, rows), numeric.PickRows(m.X, rows), m.Normalized, numeric.Pick(m.Weights, rows)}
}

// SubsampleFactor turns the distance between a subsample's estimate and the full
// sample's into a draw of the latter's error. The rate is the cube root (Kim and
// Pollard 1990), and the subsample is part of the sample, not independent of it.
func SubsampleFactor(size, rows int) float64 {
	share := float64(size) / float64(rows)
	return math.Cbrt(share) / math.Sqrt(1-share)
}
