package sector

import (
	"slices"

	"refit/data/formula"
	"refit/internal/mle"
	engine "refit/internal/models/sector"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/family/internal/pair"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
)

// Wages is the model that sees the hours and the wage in each sector.
type Wages struct {
	sectors
	LogWages    []option.Expression `json:"log_wages" spec:"required" doc:"The logarithm of each sector's average wage, needed only where that sector is worked."`
	Reservation option.Terms        `json:"reservation" spec:"required" doc:"The terms of the log reservation wage, as ~ terms."`
	Wedges      []option.Terms      `json:"wedges,omitzero" doc:"Terms of the equations, such as -log(1 - tax rate), that move the choice but not the gross wage."`
}

const reservationRole = "reservation"

// The positions of its equations, after the two of hours.
const (
	firstWageEquation   = 2
	reservationEquation = 4
)

// wageScalars lists the lone parameters, from engine.Theta on. θ and ψ are per hour, which sets their unit.
func wageScalars(perHour float64) []fit.Index {
	curvatures := []fit.Index{
		fit.Scalar("theta0", mle.Real, text.Say("Fall in the wage with hours, sector 0 (θ0)")),
		fit.Scalar("theta1", mle.Real, text.Say("Fall in the wage with hours, sector 1 (θ1)")),
		fit.Scalar("psi", mle.Real, text.Say("Rise in the cost of work (ψ)")),
	}
	for i := range curvatures {
		curvatures[i].Unit = perHour
	}
	return slices.Concat(curvatures, scales(), []fit.Index{
		fit.Scalar("sigma_r", mle.Positive, text.Say("Std. dev. of the reservation wage (σR)")),
		fit.Scalar("sigma_m", mle.Positive, text.Say("Std. dev. of measurement error (σm)")),
		fit.Scalar("rho01", mle.Correlation, text.Say("Correlation of the sectors' errors (ρ01)")),
		fit.Scalar("rho0r", mle.Correlation, text.Say("Correlation, sector 0 and reservation (ρ0R)")),
		fit.Scalar("rho1r", mle.Correlation, text.Say("Correlation, sector 1 and reservation (ρ1R)")),
	})
}

func (Wages) Examples() []string {
	return []string{"equations: [h0 ~ x + w, h1 ~ z + w], log_wages: [r0, r1], reservation: ~ x + z, wedges: w"}
}

func (m Wages) Formulas() []fit.Formula {
	formulas := m.FormulasOf(fit.Limited)
	for k, wage := range m.LogWages {
		alone := option.Terms{Written: wage.Written, Parsed: &formula.Formula{Outcome: wage.Node}}
		formulas = append(formulas, fit.Formula{Terms: alone, ObservedIf: new(k), Auxiliary: true})
	}
	return append(formulas, fit.Formula{Terms: m.Reservation, Role: reservationRole, Heading: text.Say("Log reservation wage")})
}

func (m Wages) Coefficients() []string {
	names := m.CoefficientsWith(m.Reservation.Coefficients(reservationRole + ".")...)
	for _, scalar := range wageScalars(1) {
		names = append(names, scalar.Names...)
	}
	return names
}

func (Wages) Describe() fit.Descriptor {
	return fit.Descriptor{Title: text.Say("Two sectors, hours and wages"), Admits: engine.Wages{}.Admits}
}

func (m Wages) Check(p *pipeline.Planner) bool {
	hasEquations := m.sectors.Check(p)
	if len(m.LogWages) != 2 {
		p.Errorf(p.At("log_wages"), "log_wages takes two columns, one for each sector").
			WithHint("list them in the order of the equations")
		return false
	}
	if !hasEquations {
		return false
	}
	terms := slices.Concat(m.Equations[0].Parsed.Terms, m.Equations[1].Parsed.Terms)
	for _, list := range m.Wedges {
		for _, wedge := range list.Parsed.Terms {
			if !slices.ContainsFunc(terms, wedge.Same) {
				p.Errorf(list.At(wedge[0]), "%s is not a term of either equation", wedge.Name()).
					WithHint("%s", text.Suggest(wedge.Name(), "terms", m.Equations[0].Coefficients("")))
			}
		}
	}
	return true
}

func (m Wages) Indices(s *fit.Sample) ([]fit.Index, error) {
	if err := checkHours(s); err != nil {
		return nil, err
	}
	whole, err := pair.Indices(s)
	if err != nil {
		return nil, err
	}
	isWedge := func(r formula.Regressor) bool {
		return r.Term != nil && slices.ContainsFunc(option.AllTerms(m.Wedges), r.Term.Same)
	}
	wedges0, gross0 := whole[0].Split(isWedge)
	wedges1, gross1 := whole[1].Split(isWedge)
	reservation, err := s.BuildIndex(s.Equations[reservationEquation], reservationRole+".")
	indices := []fit.Index{gross0, gross1, wedges0, wedges1, reservation}
	return append(indices, wageScalars(1/s.Spread(s.Equations[0]))...), err
}

func (Wages) Mathematics(*fit.Sample) fit.Mathematics { return engine.Wages{} }

func (Wages) Responses(f *fit.Fit) []fit.Response { return hoursResponses(f, engine.Wages{}) }
