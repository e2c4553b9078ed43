package table

import (
	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Clean changes a table's columns. Its keys apply in the order written, which Plan records in Order.
type Clean struct {
	Table     pipeline.Ref                                 `json:"clean" spec:"required" needs:"table" doc:"The table."`
	Rename    pipeline.Map[pipeline.Text]                  `json:"rename,omitzero" doc:"New names, as {old: new}."`
	Missing   pipeline.Map[[]pipeline.Literal]             `json:"missing,omitzero" doc:"Codes that mean missing, as {column: [codes]}."`
	Recode    pipeline.Map[pipeline.Map[pipeline.Literal]] `json:"recode,omitzero" doc:"New values, as {column: {from: to}}. Other values stay; null makes a value missing."`
	Derive    pipeline.Map[option.Expression]              `json:"derive,omitzero" doc:"New or replaced columns, as {column: expression}, computed in order."`
	Winsorize pipeline.Map[[]float64]                      `json:"winsorize,omitzero" range:"[0,1]" doc:"Pulls extreme values in to quantiles, as {column: 0.01} for both tails or {column: [0.01, 0.99]}."`
	Select    []pipeline.Text                              `json:"select,omitzero" doc:"Keep only these columns, in this order."`
	Drop      []pipeline.Text                              `json:"drop,omitzero" doc:"Remove these columns."`
	Sort      []pipeline.Text                              `json:"sort,omitzero" doc:"Sort the rows by these columns; -name sorts downwards. Missing values come last."`
	Assert    pipeline.Map[option.Expression]              `json:"assert,omitzero" doc:"Conditions that every row must meet, as {label: expression}. A missing condition fails too."`
	Order     []string                                     `json:"order" spec:"-"`
}

// A cleaningStep is one key of clean.
type cleaningStep struct {
	plan func(*pipeline.Planner, *pipeline.Shape)
	run  func(*option.Calculator, *data.Table) (*data.Table, error)
}

func (c *Clean) steps() map[string]cleaningStep {
	return map[string]cleaningStep{
		"rename":    {c.planRename, c.rename},
		"missing":   {planKeys(c.Missing), c.missing},
		"recode":    {planKeys(c.Recode), c.recode},
		"derive":    {derivations(c.Derive).plan, derivations(c.Derive).run},
		"winsorize": {c.planWinsorize, c.winsorize},
		"select":    {c.planSelect, c.selectColumns},
		"drop":      {c.planDrop, c.drop},
		"sort":      {c.planSort, c.sort},
		"assert":    {c.planAssert, c.assert},
	}
}

// Plan checks each key against the columns that those before it leave.
func (c *Clean) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := p.Table(c.Table)
	steps := c.steps()
	for _, key := range p.Keys() {
		if step, isStep := steps[key]; isStep {
			c.Order = append(c.Order, key)
			step.plan(p, &shape)
			// A column that could not be declared must not be missed later.
			shape.Unknown = shape.Unknown || !p.Complete(key)
		}
	}
	return shape
}

// planKeys checks an option whose keys are columns.
func planKeys[T any](byColumn pipeline.Map[T]) func(*pipeline.Planner, *pipeline.Shape) {
	return func(p *pipeline.Planner, shape *pipeline.Shape) {
		for _, entry := range byColumn {
			p.Column(*shape, entry.Name())
		}
	}
}

// Run applies the keys in order.
func (c *Clean) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(c.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	steps := c.steps()
	calc := &option.Calculator{Context: ctx}
	for _, key := range c.Order {
		if table, err = steps[key].run(calc, table); err != nil {
			return pipeline.Output{}, err
		}
	}
	return Output(table), nil
}

// Present defines the new columns, and shows the first rows.
func (c *Clean) Present(p *page.Page, o *pipeline.Outcome) error {
	p.Title = p.Say("Prepared data: {1}", o.Name)
	if len(c.Derive) > 0 {
		t := p.Table(p.Say("New variables"), p.Words("Variable", "Name", "Definition")...)
		for _, entry := range c.Derive {
			t.Add(p.Label(entry.Key), page.TextCells(entry.Key, entry.Value.Text.Value)...)
		}
	}
	return p.Preview(o)
}
