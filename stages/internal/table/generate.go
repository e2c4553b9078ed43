package table

import (
	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Generate makes a table of simulated columns.
type Generate struct {
	Rows   int                             `json:"generate" spec:"required" range:"[1,1000000000]" doc:"The number of rows."`
	Derive pipeline.Map[option.Expression] `json:"derive,omitzero" doc:"The columns, as {column: expression}, computed in order."`
}

// Plan declares the columns.
func (g *Generate) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := pipeline.Shape{IsTable: true, Unknown: !p.Complete("derive")}
	derivations(g.Derive).plan(p, &shape)
	p.Random() // even with no draws, its name must be in its cache key: it identifies the rows
	return shape
}

// Run computes the columns.
func (g *Generate) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	empty := data.NewTable(g.Rows).Identified("generate " + ctx.Step().Name)
	table, err := derivations(g.Derive).run(&option.Calculator{Context: ctx}, empty)
	if err != nil {
		return pipeline.Output{}, err
	}
	return Output(table), nil
}

// Present shows the first rows.
func (g *Generate) Present(p *page.Page, o *pipeline.Outcome) error {
	p.Title = p.Say("Simulated data: {1}", o.Name)
	return p.Preview(o)
}
