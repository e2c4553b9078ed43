package linear

import (
	"gonum.org/v1/gonum/floats"

	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// Explain solves a problem by least squares without judging it: it may have no regressor, and no row to spare.
// A column that is a combination of earlier ones gets zero. effects is as Fit.FixedEffects gives it.
func Explain(p Problem) (coefficients []float64, effects []absorb.FactorEffects, err error) {
	s, err := newSpace(p)
	if err != nil {
		return nil, nil, err
	}
	basis := s.newBasis()
	var kept []int
	for j := range p.X {
		if basis.Add(s.units[j], numeric.Dependent) {
			kept = append(kept, j)
		}
	}
	coordinates, _ := basis.Split(s.units[len(s.units)-1])
	coefficients = make([]float64, len(p.X))
	for i, coefficient := range basis.Solve(coordinates) {
		coefficients[kept[i]] = coefficient
	}
	if s.effects != nil {
		rest := numeric.Predict(len(p.Y), p.X, coefficients)
		effects, err = s.effects.Sweep(floats.SubTo(rest, p.Y, rest))
	}
	return coefficients, effects, err
}
