package sector

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"refit/internal/mle"
	engine "refit/internal/models/sector"
	"refit/internal/numeric"
	"refit/stages/internal/family/internal/pair"
	"refit/stages/internal/family/internal/pilot"
	"refit/stages/internal/fit"
)

// Starts fits the hours alone, which leaves open only how much a log wage moves
// them. It tries several values of that, and fits the reservation wage to each.
func (Wages) Starts(ctx context.Context, f *fit.Fit) ([][]float64, error) {
	hoursNames, hours, err := fitHoursAlone(ctx, *f.Sample)
	if err != nil {
		return nil, err
	}
	scalars := hours[len(hours)-len(hoursScalars()):]
	psi, sigma, rho := scalars[:2], scalars[2:4], max(-0.9, min(0.9, scalars[4]))
	// costShare is ψ/(ψ+θₖ), kept inside what the theory allows.
	costShare := func(k int) float64 { return max(0.1, min(0.95, psi[k]*sigma[k]/sigma[pair.Other(k)])) }
	names := f.Names()
	var starts [][]float64
	for _, wageUnit := range []float64{0.5, 0.2, 1.2} {
		theta := make([]float64, len(names))
		for i, name := range names {
			if at := slices.Index(hoursNames, name); at >= 0 {
				theta[i] = hours[at]
			}
		}
		cost := wageUnit * costShare(0) / sigma[0]
		theta0, theta1 := cost/costShare(0)-cost, cost/costShare(1)-cost
		const sigmaR, sigmaM = 1, 1 // until fitReservation sets them
		copy(theta[slices.Index(names, "theta0"):], []float64{theta0, theta1, cost, sigma[0], sigma[1], sigmaR, sigmaM, rho})
		starts = append(starts, fitReservation(f.Likelihood.Problem(), f.Likelihood.Restrict(theta)))
	}
	return starts, nil
}

// fitHoursAlone fits the model without wages, on a copy of the sample.
func fitHoursAlone(ctx context.Context, s fit.Sample) (names []string, theta []float64, err error) {
	first, second := s.Equations[0], s.Equations[1]
	s.Indices = append([]fit.Index{first.Index(first.Name + "."), second.Index(second.Name + ".")}, hoursScalars()...)
	layout, err := s.Layout(nil)
	if err != nil {
		return nil, nil, err
	}
	starts, err := startsFromTobits(ctx, &s, crowdingStarts[:2])
	if err != nil {
		return nil, nil, err
	}
	likelihood := mle.New(s.Problem(engine.Hours{}, layout, first, second), mle.Restrictions{})
	return layout.Names(), likelihood.Refit(ctx, starts, mle.Settings{}).Theta, nil
}

// fitReservation sets the reservation wage's parameters from the wage residuals that the others imply.
func fitReservation(problem mle.Problem, theta []float64) []float64 {
	index := problem.Values(problem.Rows, theta)
	hours, logWage := problem.Y[:2], problem.Y[firstWageEquation:]
	scalar := func(a int) float64 { return index[a][0] }
	// The first-order condition gives (ψ+θₖ)σₖ(gₖ + uₖ) from the hours.
	residual := func(k, row int) float64 {
		psi, fall, sigma := scalar(engine.Psi), scalar(engine.Theta+k), scalar(engine.Sigma+k)
		own, other := hours[k][row], hours[pair.Other(k)][row]
		return logWage[k][row] + fall*own/2 - (psi+fall)*(own-sigma*index[engine.Wedge+k][row]) - psi*other
	}
	var rows []int32
	var residuals, gaps []float64
	for row := range problem.Rows {
		for k := range 2 {
			if hours[k][row] > 0 {
				rows, residuals = append(rows, int32(row)), append(residuals, residual(k, row))
			}
		}
		if hours[0][row] > 0 && hours[1][row] > 0 { // then only measurement error parts the two
			gaps = append(gaps, residual(0, row)-residual(1, row))
		}
	}
	reservation := problem.Indices[engine.Reservation]
	coefficients, spread := pilot.LeastSquares(residuals, numeric.PickRows(reservation.Columns, rows))
	for j, at := range reservation.Parameters {
		theta[at] = coefficients[j]
	}
	set := func(a int, value float64) { theta[problem.Indices[a].Parameters[0]] = value }
	noise := math.Sqrt(stat.MomentAbout(2, gaps, 0, nil) / 2)
	set(engine.SigmaR, spread)
	set(engine.SigmaM, max(noise, spread/10))
	set(engine.RhoR, -0.3)
	set(engine.RhoR+1, -0.3*scalar(engine.Rho))
	return theta
}
