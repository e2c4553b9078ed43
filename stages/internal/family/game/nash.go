package game

import (
	"context"
	"errors"
	"math"
	"strings"

	"refit/internal/inference"
	engine "refit/internal/models/game"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/family/internal/pair"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Nash is the game in which two players move at once.
type Nash struct {
	players
	IfTwo  *equilibriumChoice `json:"if_two_equilibria,omitzero" doc:"The chance that, of two equilibria, the one in which the first player acts is played: a number, or ~ terms to estimate it by a logit. Default: 0.5."`
	IfNone string             `json:"if_no_equilibrium,omitzero" oneof:"equal mixed" doc:"Where there is no pure equilibrium: equal shares for the four cells (the default), or the mixed equilibrium."`
}

// An equilibriumChoice is a fixed chance, or the terms that explain it.
type equilibriumChoice struct {
	Chance float64      `json:"chance"`
	Terms  option.Terms `json:"terms"`
}

func (c *equilibriumChoice) ParseText(written pipeline.Text) error {
	if strings.HasPrefix(written.Value, "~") {
		return c.Terms.ParseText(written)
	}
	chance, isNumber := pipeline.Literal{Text: written}.Number()
	if !isNumber || chance < 0 || chance > 1 {
		return written.At.Errorf("this must be a chance from 0 to 1, or terms after a ~").
			WithHint(`write 0.5, or "~ 1" to estimate it`)
	}
	c.Chance = chance
	return nil
}

const equilibriumRole = "equilibrium"

func (m Nash) estimatesChoice() bool { return m.IfTwo != nil && m.IfTwo.Terms.Parsed != nil }

func (m Nash) model() engine.Nash {
	model := engine.Nash{First: 0.5, Estimated: m.estimatesChoice(), Mixed: m.IfNone == "mixed"}
	if m.IfTwo != nil {
		model.First = m.IfTwo.Chance
	}
	return model
}

func (Nash) Examples() []string { return []string{"equations: [a ~ x + w, b ~ z + w]"} }

func (m Nash) Formulas() []fit.Formula {
	formulas := m.players.Formulas()
	if m.estimatesChoice() {
		formulas = append(formulas, fit.Formula{Terms: m.IfTwo.Terms, Role: equilibriumRole, Heading: text.Say("Choice of equilibrium")})
	}
	return formulas
}

func (m Nash) Coefficients() []string {
	names := m.CoefficientsWith(m.interaction(0).Names[0], m.interaction(1).Names[0], "rho")
	if m.estimatesChoice() {
		names = append(names, m.IfTwo.Terms.Coefficients(equilibriumRole+".")...)
	}
	return names
}

func (m Nash) Describe() fit.Descriptor {
	d := fit.Descriptor{Title: text.Say("Nash game")}
	if chance := m.model().First; !m.estimatesChoice() {
		d.Implied = map[string]float64{equilibriumRole: math.Log(chance / (1 - chance))}
	}
	return d
}

func (m Nash) Indices(s *fit.Sample) ([]fit.Index, error) {
	indices, err := pair.Indices(s, m.interaction(0), m.interaction(1), fit.Rho())
	if err != nil || !m.estimatesChoice() {
		return indices, err
	}
	choice, err := s.BuildIndex(s.Equations[2], equilibriumRole+".")
	return append(indices, choice), err
}

func (m Nash) Mathematics(*fit.Sample) fit.Mathematics { return m.model() }

func (m Nash) Starts(ctx context.Context, f *fit.Fit) ([][]float64, error) {
	return startsFromProbits(ctx, f, m.model().Starts)
}

// Finish adds the share of the contested errors: they have two equilibria if
// the interactions have the same sign, and otherwise none.
func (Nash) Finish(f *fit.Fit) any {
	finishGame(f)
	contested := inference.Exp{Of: inference.LogChance{Model: engine.Contested{}, Cells: pair.CellOutcomes[:1]}}
	share := numeric.WeightedMean(f.Point().Predict(contested), f.RowWeights())
	own, interactions := countCells(f), f.State.MeanIndices[2:4]
	if interactions[0]*interactions[1] < 0 {
		own.TwoEquilibria, own.NoEquilibrium = page.Some(0), page.Some(share)
	} else {
		own.TwoEquilibria, own.NoEquilibrium = page.Some(share), page.Some(0)
	}
	return result{own}
}

func (m Nash) Present(p *page.Page, f fit.Shown) (fit.Footer, error) {
	var own result
	err := errors.Join(f.DecodeOwn(&own), present(p, f))
	drawRegions(p, f, m.model())
	share := func(x *pipeline.Float) reports.Cell { return reports.Percent(fit.UnlessZero(page.ValueOf(x))) }
	return fit.Footer{Statistics: []fit.Statistic{
		{Place: fit.Measures, Label: p.Say("Share with two equilibria"), Cell: share(own.Stats.TwoEquilibria)},
		{Place: fit.Measures, Label: p.Say("Share with no pure equilibrium"), Cell: share(own.Stats.NoEquilibrium)},
	}}, err
}
