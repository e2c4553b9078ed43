package report

import (
	"slices"
	"strings"

	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// termChoice picks the coefficients that tables show.
type termChoice struct {
	Order []pipeline.Text `json:"order,omitzero" doc:"Coefficients, terms or columns to show first, in this order."`
	Keep  []pipeline.Text `json:"keep,omitzero" doc:"Show only these coefficients, terms or columns."`
	Drop  []pipeline.Text `json:"drop,omitzero" doc:"Do not show these coefficients, terms or columns."`
}

// plan checks the names against some fits, unless a mistake hides one of those.
func (c termChoice) plan(p *pipeline.Planner, fits []fit.Estimator) {
	var known []string
	for _, model := range fits {
		if model == nil {
			return
		}
		for _, coefficient := range model.Coefficients() {
			known = append(known, namesFor(coefficient)...)
		}
	}
	slices.Sort(known)
	known = slices.DeleteFunc(slices.Compact(known), func(name string) bool { return name == "" })
	for _, name := range slices.Concat(c.Order, c.Keep, c.Drop) {
		option.PlanCoefficient(p, known, name)
	}
}

// namesFor lists what picks a coefficient: its name, its term without the equation, or any column in it.
func namesFor(coefficient string) []string {
	_, term, _ := strings.Cut(coefficient, ".")
	isOperator := func(c rune) bool { return strings.ContainsRune(".:()^*/+-,<>=", c) }
	return append([]string{coefficient, term}, strings.FieldsFunc(coefficient, isOperator)...)
}

// applyTo returns a look with the lists that are given in place of its own.
func (c termChoice) applyTo(look page.Look) page.Look {
	if c.Order != nil {
		look.Order = pipeline.Values(c.Order)
	}
	if c.Keep != nil {
		look.Keep = pipeline.Values(c.Keep)
	}
	if c.Drop != nil {
		look.Drop = pipeline.Values(c.Drop)
	}
	return look
}
