package absorb

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
)

// plainSteps is how long a search goes on before it is worth making a sketch. It is a variable for tests.
var plainSteps = 60

// search finds c by conjugate gradients, for a column that is rid of the main factor. If it takes more from
// the column itself, it adds that to the coefficients: own for the main factor's, and others for the rest.
func (e *Effects) search(demeaned []float64, own [][]float64, others []float64) ([]float64, error) {
	goal := 1e-26 * numeric.WeightedSquares(demeaned, 0, e.weights)
	addEach(own, e.main.remove(demeaned)) // no search can reduce what rounding has left of the main factor
	scratch := sync.OnceValue(func() []float64 { return large.Make[float64](len(demeaned)) })
	onRows := descent{scale: floats.DivTo(make([]float64, e.levels), slices.Repeat([]float64{1}, e.levels), e.totals)}
	onRows.times = func(dst, direction []float64) {
		clear(scratch())
		e.subtract(scratch(), direction)
		e.main.remove(scratch())
		floats.ScaleTo(dst, -1, e.gather(scratch()))
	}
	if s := e.reduced(); s != nil {
		// S has rounding errors of its own, so it only leads the way, and the rows have the last word.
		right := e.gather(demeaned)
		lead, size := descent{times: s.times, scale: s.inverse}.solve(right, goal/4, plainSteps)
		if size > goal/4 {
			onRows.guide = s.sketch().solve
			more, _ := descent{s.times, onRows.scale, onRows.guide}.solve(right, goal/4, 2*e.levels)
			floats.Add(lead, more)
		}
		e.subtract(demeaned, lead)
		floats.Add(others, lead)
		addEach(own, e.main.remove(demeaned))
	}
	c, size := onRows.solve(e.gather(demeaned), goal, 10*e.levels+1000)
	if size > 1e6*goal {
		return nil, ErrEffectsUnsure
	}
	return c, nil
}

// A descent is a way of solving S·c = right by conjugate gradients.
type descent struct {
	times func(dst, x []float64)
	// scale weighs the remainder's squares. guide roughly solves the system; without one, scale does that too.
	scale []float64
	guide func(dst, right []float64)
}

// solve goes on until the remainder's weighted squares add up to a goal. It leaves the remainder in right, and returns that sum too.
func (d descent) solve(right []float64, goal float64, mostSteps int) (c []float64, size float64) {
	vectors := numeric.Columns(3, len(right))
	c, direction, image := vectors[0], vectors[1], vectors[2]
	for step, previous := 0, math.Inf(1); ; step++ {
		guided := numeric.Multiply(image, right, d.scale)
		if size = numeric.Dot(right, guided); !(size > goal) || step > mostSteps {
			return c, size
		}
		if d.guide != nil {
			d.guide(guided, right)
		}
		along := numeric.Dot(right, guided)
		floats.AddScaledTo(direction, guided, along/previous, direction)
		d.times(image, direction)
		curvature := numeric.Dot(direction, image)
		if !(curvature > 0) {
			return c, size
		}
		numeric.AddScaled(c, along/curvature, direction)
		numeric.AddScaled(right, -along/curvature, image)
		previous = along
	}
}
