package stages

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/censored"
	"refit/internal/models/sector"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

type sectorChoice struct{ pair }

func (m sectorChoice) stems() []string { return m.stemsWith("psi0", "psi1", "rho") }

func (sectorChoice) model(*prepared) mle.Model { return sector.Choice{} }

func (sectorChoice) indices(s *prepared) error {
	return s.buildPair(scalar("psi0", mle.Real), scalar("psi1", mle.Real), scalar("rho", mle.Correlation))
}

// crowdingStarts holds ψ₀, ψ₁ and ρ. Crowding out and a positive correlation offset each other.
var crowdingStarts = [][]float64{
	{0.3, 0.3, 0.3}, {0, 0, 0}, {0.7, 0.7, 0.65}, {0.2, 1, 0.5}, {1, 0.2, 0.5}, {-0.5, -0.5, -0.5}, {-0.5, 0.7, 0}, {0.7, -0.5, 0}, {0.1, 2, 0.7}, {2, 0.1, 0.7},
}

func (sectorChoice) starts(ctx context.Context, s *prepared, l *mle.Likelihood) (starts [][]float64, err error) {
	coefficients, _, err := s.pilots(ctx, l)
	for _, scalars := range crowdingStarts {
		starts = append(starts, slices.Concat(coefficients[0], coefficients[1], scalars))
	}
	return starts, err
}

func (m sectorChoice) responses(s *prepared) []response { return m.responsesOf(s, sector.Choice{}) }

func (sectorChoice) finish(f *fitted) error {
	f.setCells()
	f.checkCrowding(sector.Choice{})
	return nil
}

// structural estimates a function of a model's lone parameters, which it is given in their indices' places.
func (f *fitted) structural(of func(index, theta []mle.Var) mle.Var) inference.Function {
	return inference.Differentiate(f.Values, func(theta []mle.Var) mle.Var {
		index, at := make([]mle.Var, len(f.parts)), 0
		for a, p := range f.parts {
			if index[a] = theta[0].Constant(0); p.design == nil {
				index[a] = theta[at]
			}
			at += len(p.names)
		}
		return of(index, theta)
	})
}

func (f *fitted) delta(function inference.Function) estimate {
	return estimateOf(f.At(f.result.Level).Delta(function))
}

// checkCrowding reports how far the fit is inside the coherent region, and any sign against the theory.
func (f *fitted) checkCrowding(model sector.Model) {
	f.result.Conditions.Add("1-psi0*psi1", f.delta(f.structural(func(index, _ []mle.Var) mle.Var { return model.Reduce(index).Slack() })))
	for k := range 2 {
		if psi := f.structural(func(index, _ []mle.Var) mle.Var { return model.Reduce(index).Psi[k] }).Value; psi < 0 {
			f.log.Warn("%s is negative (%s), which contradicts the theory: work in one sector would make work in the other more attractive", fmt.Sprint("psi", k), psi)
		}
	}
}

type sectorHours struct{ pair }

func (m sectorHours) requests() []request { return m.requestsOf(limited) }

func (m sectorHours) stems() []string { return m.stemsWith("psi0", "psi1", "sigma0", "sigma1", "rho") }

func (sectorHours) model(*prepared) mle.Model { return sector.Hours{} }

func (s *prepared) checkHours() error {
	for _, eq := range s.equations[:2] {
		if row := slices.IndexFunc(eq.y, func(h float64) bool { return h < 0 }); row >= 0 {
			return eq.at(eq.parsed.Outcome).Errorf("%s is negative (%s) at %s, but hours are 0 or more", eq.name, text.Number(eq.y[row]), s.frame.Table.Place(row)).
				WithHint(`if that is a code for missing, say so under "missing" in a clean stage`)
		}
	}
	return nil
}

func hoursScalars() []part {
	return []part{scalar("psi0", mle.Real), scalar("psi1", mle.Real), scalar("sigma0", mle.Positive), scalar("sigma1", mle.Positive), scalar("rho", mle.Correlation)}
}

func (sectorHours) indices(s *prepared) error {
	if err := s.checkHours(); err != nil {
		return err
	}
	return s.buildPair(hoursScalars()...)
}

// hoursStarts begins from a tobit for each sector.
func (s *prepared) hoursStarts(ctx context.Context, count int) (starts [][]float64, err error) {
	if err := s.checkCells(); err != nil {
		return nil, err
	}
	var gamma [2][]float64
	var sigma [2]float64
	for k, eq := range s.equations[:2] {
		problem := mle.Problem{Model: censored.Tobit{Right: math.Inf(1)}, Rows: s.rows(), Y: [][]float64{eq.y}, Weights: s.weights, Frequency: s.frequency}
		problem.AddIndex(eq.design.Names(), mle.Index{Columns: eq.matrix, Root: eq.root, Unit: s.spreadOf(eq)})
		problem.AddScalar("sigma", mle.Positive, 1)
		coefficients, spread := leastSquares(eq.y, eq.matrix)
		theta := mle.New(problem, mle.Restrictions{}).Search(ctx, [][]float64{append(coefficients, spread)}, mle.Settings{})[0].Theta
		gamma[k], sigma[k] = theta[:len(coefficients)], theta[len(coefficients)]
		floats.Scale(1/sigma[k], gamma[k])
	}
	for _, scalars := range crowdingStarts[:count] {
		starts = append(starts, slices.Concat(gamma[0], gamma[1], scalars[:2], sigma[:], scalars[2:]))
	}
	return starts, nil
}

func (sectorHours) starts(ctx context.Context, s *prepared, _ *mle.Likelihood) ([][]float64, error) {
	return s.hoursStarts(ctx, 8)
}

// hoursResponses gives each sector's mean hours, then the cells.
func hoursResponses(s *prepared, model sector.Model) []response {
	responses := pair{}.responsesOf(s, sector.Cells{Of: model})
	for k := range 2 {
		responses[k] = response{name: responses[k].name, of: sector.MeanHours{Of: model, Sector: k}}
	}
	return responses
}

func (sectorHours) responses(s *prepared) []response { return hoursResponses(s, sector.Hours{}) }

func (sectorHours) finish(f *fitted) error {
	f.setCells()
	f.checkCrowding(sector.Hours{})
	return nil
}

// meanHours is the mean of a sector's hours in a cell.
func (s *prepared) meanHours(k int, both bool) float64 {
	own, other := s.equations[k].y, s.equations[1-k].y
	rows := data.Where(s.rows(), func(row int) bool { return own[row] > 0 && other[row] > 0 == both })
	return numeric.WeightedMean(numeric.Pick(own, rows), numeric.Pick(s.combined(), rows))
}

// An estimateGrid holds estimates by column, then by row.
type estimateGrid = pipeline.Map[pipeline.Map[estimate]]
