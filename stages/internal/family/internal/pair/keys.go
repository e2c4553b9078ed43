// Package pair holds what the families with two equations share: their key, their indices,
// and the four cells in which each outcome is positive or not.
package pair

import (
	"math"
	"slices"

	"refit/data/expr"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
)

// Keys is the two equations of a model with two outcomes.
type Keys struct {
	Equations []option.Equation `json:"equations" spec:"required" doc:"Two formulas, one for each outcome."`
}

// FormulasOf lists the equations, with outcomes of one kind. A Limited one is zero or more.
func (k Keys) FormulasOf(kind fit.OutcomeKind) (formulas []fit.Formula) {
	for _, e := range k.Equations {
		formulas = append(formulas, fit.Formula{Terms: e.Terms, Kind: kind, Limits: [2]float64{0, math.Inf(1)}})
	}
	return formulas
}

// Other is the position of the other equation.
func Other(equation int) int { return 1 - equation }

// Outcome names an equation's outcome.
func (k Keys) Outcome(equation int) string { return k.Equations[equation].Outcome() }

// Mention returns where an equation's terms use the other's outcome, or nil.
func (k Keys) Mention(equation int) (found *expr.Node) {
	for _, variable := range k.Equations[equation].Parsed.Variables() {
		variable.Walk(func(n *expr.Node) {
			if found == nil && n.Title() == k.Outcome(Other(equation)) {
				found = n
			}
		})
	}
	return found
}

// CheckTwo wants two equations with different outcomes.
func (k Keys) CheckTwo(p *pipeline.Planner) bool {
	if len(k.Equations) != 2 {
		p.Errorf(p.At("equations"), "this model takes two equations, not %d", len(k.Equations)).
			WithHint("list one formula for each outcome")
		return false
	}
	if k.Outcome(0) == k.Outcome(1) {
		p.Errorf(k.Equations[1].Text.At, "both equations have the outcome %s", k.Outcome(0)).WithHint("give each its own")
		return false
	}
	return true
}

// Check is CheckTwo, and also refuses one outcome as a term of the other's equation.
func (k Keys) Check(p *pipeline.Planner) bool {
	if !k.CheckTwo(p) {
		return false
	}
	for i, e := range k.Equations {
		if n := k.Mention(i); n != nil {
			p.Errorf(e.At(n), "%s is the other outcome, and the model itself says how the two are linked", n.Title()).
				WithHint("remove it from this equation")
			return false
		}
	}
	return true
}

// CoefficientsWith lists both equations' coefficients, then some others.
func (k Keys) CoefficientsWith(others ...string) []string {
	return slices.Concat(k.Equations[0].Coefficients(k.Outcome(0)+"."), k.Equations[1].Coefficients(k.Outcome(1)+"."), others)
}

// Indices builds the two equations, and returns their indices followed by some others.
func Indices(s *fit.Sample, others ...fit.Index) ([]fit.Index, error) {
	var indices []fit.Index
	for _, eq := range s.Equations[:2] {
		index, err := s.BuildIndex(eq, eq.Name+".")
		if err != nil {
			return nil, err
		}
		indices = append(indices, index)
	}
	return append(indices, others...), nil
}
