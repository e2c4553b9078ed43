package stages

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/game"
	"refit/internal/models/sector"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

type sectorWages struct {
	pair
	LogWages    []expression `json:"log_wages" spec:"required" doc:"The logarithm of each sector's average wage, needed only where that sector is worked."`
	Reservation terms        `json:"reservation" spec:"required" doc:"The terms of the log reservation wage, as ~ terms."`
	Wedges      []terms      `json:"wedges,omitzero" doc:"Terms of the equations, such as -log(1 - tax rate), that move the choice but not the gross wage."`
}

const reservationRole = "reservation"

var wageScalars = []string{"theta0", "theta1", "psi", "sigma0", "sigma1", "sigma_r", "sigma_m", "rho01", "rho0r", "rho1r"}

func (m sectorWages) requests() []request {
	requests := m.requestsOf(limited)
	for k, wage := range m.LogWages {
		requests = append(requests, request{terms: terms{wage.written, &formula.Formula{Outcome: wage.node}}, gate: new(k)})
	}
	return append(requests, request{terms: m.Reservation, role: reservationRole})
}

func (m sectorWages) check(p *pipeline.Planner) bool {
	ok := m.pair.check(p)
	if len(m.LogWages) != 2 {
		p.Errorf(p.At("log_wages"), "log_wages takes two columns, one for each sector").WithHint("list them in the order of the equations")
		return false
	}
	for _, list := range m.Wedges {
		for _, term := range list.parsed.Terms {
			if ok && !slices.ContainsFunc(slices.Concat(m.Equations[0].parsed.Terms, m.Equations[1].parsed.Terms), term.Same) {
				p.Errorf(list.at(term[0]), "%s is not a term of either equation", term.Name()).WithHint("%s", text.Suggest(term.Name(), "terms", m.Equations[0].stems("")))
			}
		}
	}
	return ok
}

func (m sectorWages) stems() []string {
	return m.stemsWith(slices.Concat(m.Reservation.stems(reservationRole+"."), wageScalars)...)
}

func (sectorWages) model(*prepared) mle.Model { return sector.Wages{} }

func (m sectorWages) indices(s *prepared) error {
	if err := s.checkHours(); err != nil {
		return err
	}
	if err := s.buildPair(); err != nil {
		return err
	}
	isWedge := func(r formula.Regressor) bool {
		return r.Term != nil && slices.ContainsFunc(allTerms(m.Wedges), r.Term.Same)
	}
	isGross := func(r formula.Regressor) bool { return !isWedge(r) }
	reservation := s.equations[4]
	if err := s.buildIndependent(reservation, reservationRole+"."); err != nil {
		return err
	}
	s.parts = []part{s.parts[0].only(isGross), s.parts[1].only(isGross), s.parts[0].only(isWedge), s.parts[1].only(isWedge), reservation.part(reservationRole + ".")}
	for _, name := range wageScalars {
		p := scalar(name, mle.Real).in(1 / s.spreadOf(s.equations[0])) // θ and ψ are per hour
		if strings.HasPrefix(name, "sigma") {
			p = scalar(name, mle.Positive)
		} else if strings.HasPrefix(name, "rho") {
			p = scalar(name, mle.Correlation)
		}
		s.parts = append(s.parts, p)
	}
	return nil
}

// starts fits the hours alone, which leaves open only how much a log wage moves
// them; it tries several values of that, and fits the reservation wage to each.
func (m sectorWages) starts(ctx context.Context, s *prepared, l *mle.Likelihood) ([][]float64, error) {
	simpler := *s
	simpler.parts = append([]part{s.equations[0].part(s.equations[0].name + "."), s.equations[1].part(s.equations[1].name + ".")}, hoursScalars()...)
	layout, err := simpler.layout(nil)
	if err != nil {
		return nil, err
	}
	origins, err := s.hoursStarts(ctx, 2)
	if err != nil {
		return nil, err
	}
	problem := mle.Problem{Model: sector.Hours{}, Layout: layout, Rows: s.rows(), Y: l.Problem().Y[:2], Weights: s.weights, Frequency: s.frequency}
	hours := mle.New(problem, mle.Restrictions{}).Refit(ctx, origins, mle.Settings{}).Theta
	reduced := hours[len(hours)-5:]
	psi, sigma := reduced[:2], reduced[2:4]
	var starts [][]float64
	for _, unit := range []float64{0.5, 0.2, 1.2} {
		theta := make([]float64, len(s.names()))
		for i, name := range s.names() {
			if at := slices.Index(layout.Names(), name); at >= 0 {
				theta[i] = hours[at]
			}
		}
		index := theta[len(theta)-len(wageScalars):]                                            // from sector.Theta on
		share := func(k int) float64 { return max(0.1, min(0.95, psi[k]*sigma[k]/sigma[1-k])) } // ψ/(ψ+θₖ)
		cost := unit * share(0) / sigma[0]
		copy(index, []float64{cost/share(0) - cost, cost/share(1) - cost, cost, sigma[0], sigma[1], 1, 1, max(-0.9, min(0.9, reduced[4]))})
		starts = append(starts, s.fitReservation(l, l.Restrict(theta)))
	}
	return starts, nil
}

// fitReservation sets the reservation wage's parameters from the wage residuals that the others imply.
func (s *prepared) fitReservation(l *mle.Likelihood, theta []float64) []float64 {
	problem := l.Problem()
	index, y := problem.Values(s.rows(), theta), problem.Y
	value := func(a int) float64 { return index[a][0] }
	residual := func(k, row int) float64 {
		own := value(sector.Psi) + value(sector.Theta+k)
		// (ψ+θₖ)σₖ(gₖ + uₖ), by the first-order condition
		return y[2+k][row] + value(sector.Theta+k)*y[k][row]/2 - own*(y[k][row]-value(sector.Sigma+k)*index[sector.Wedge+k][row]) - value(sector.Psi)*y[1-k][row]
	}
	var rows []int32
	var residuals, gaps []float64
	for row := range s.rows() {
		for k := range 2 {
			if y[k][row] > 0 {
				rows, residuals = append(rows, int32(row)), append(residuals, residual(k, row))
			}
		}
		if y[0][row] > 0 && y[1][row] > 0 {
			gaps = append(gaps, residual(0, row)-residual(1, row))
		}
	}
	reservation := problem.Indices[sector.Reservation]
	coefficients, spread := leastSquares(residuals, numeric.PickRows(reservation.Columns, rows))
	for j, at := range reservation.Parameters {
		theta[at] = coefficients[j]
	}
	noise := math.Sqrt(stat.MomentAbout(2, gaps, 0, nil) / 2)
	for a, start := range map[int]float64{sector.SigmaR: spread, sector.SigmaM: max(noise, spread/10), sector.RhoR: -0.3, sector.RhoR + 1: -0.3 * value(sector.Rho)} {
		theta[problem.Indices[a].Parameters[0]] = start
	}
	return theta
}

func (sectorWages) responses(s *prepared) []response { return hoursResponses(s, sector.Wages{}) }

func (m sectorWages) finish(f *fitted) error {
	point := f.setCells()
	f.checkCrowding(sector.Wages{})
	for i, name := range []string{"psi+theta0", "psi+theta1", "theta0+theta1", "theta0*theta1+theta0*psi+theta1*psi"} {
		condition := f.structural(func(index, _ []mle.Var) mle.Var { return sector.SecondOrder(index)[i] })
		if f.result.Conditions.Add(name, f.delta(condition)); condition.Value <= 0 {
			f.log.Warn("a second-order condition fails, since %s is not positive: at these estimates the hours are not the worker's best choice", name)
		}
	}
	wages := []string{f.equations[2].name, f.equations[3].name, reservationRole}
	f.wageEquations()
	f.wageEffects(point, wages)
	for _, number := range []int{2, 1, 3} {
		var byHours estimateGrid
		for k, eq := range f.equations[:2] {
			if game.Cells[number][k] == 0 {
				continue
			}
			var byWage pipeline.Map[estimate]
			for wage, name := range wages {
				if both := number == 3; both || wage != 1-k {
					mean := f.meanHours(k, both)
					byWage.Add(name, f.delta(f.structural(func(index, _ []mle.Var) mle.Var { return sector.HoursSlope(index, k, wage, both).Affine(1/mean, 0) })))
				}
			}
			byHours.Add(eq.name, byWage)
		}
		f.result.Elasticities.Add(cellNames[number], byHours)
	}
	return nil
}

// wageEquations gives βₖ = β_R + (ψ+θₖ)σₖγₖ, in which a term that an equation lacks has zero.
func (f *fitted) wageEquations() {
	for k, eq := range f.equations[:2] {
		var coefficients pipeline.Map[estimate]
		gross, reservation := f.parts[sector.Gross+k], f.parts[sector.Reservation]
		for _, term := range slices.Concat(gross.design.Names(), reservation.design.Names()) {
			if _, done := coefficients.Get(term); done {
				continue
			}
			coefficients.Add(term, f.delta(f.structural(func(index, theta []mle.Var) mle.Var {
				coefficient := func(p part) mle.Var {
					if at := slices.Index(p.design.Names(), term); at >= 0 {
						return theta[slices.Index(f.names(), p.names[at])]
					}
					return theta[0].Constant(0)
				}
				return coefficient(reservation).Add(sector.Unit(index, k).Mul(coefficient(gross)))
			})))
		}
		f.result.WageEquations.Add(eq.name, coefficients)
	}
}

// wageEffects gives the mean derivative of each cell's probability in the three log wages.
func (f *fitted) wageEffects(point inference.Point, wages []string) {
	for _, r := range f.stage.responses(f.prepared)[2:] {
		var slopes [2]inference.Function
		var byWage pipeline.Map[estimate]
		for k := range slopes {
			perWage := f.structural(func(index, _ []mle.Var) mle.Var { return sector.Unit(index, k).Into(1) })
			slopes[k] = point.Mean(inference.Partial{Of: r.of, Index: sector.Gross + k}, f.combined()).Times(perWage)
			byWage.Add(wages[k], f.delta(slopes[k]))
		}
		nothing := inference.Function{Gradient: data.Repeat(0.0, len(f.Values))}
		byWage.Add(wages[2], f.delta(nothing.Minus(slopes[0]).Minus(slopes[1])))
		f.result.WageEffects.Add(r.name, byWage)
	}
}
