package table

import (
	"slices"

	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

func (c *Clean) planSelect(p *pipeline.Planner, shape *pipeline.Shape) {
	option.PlanColumns(p, *shape, c.Select)
	if len(c.Select) == 0 {
		p.Errorf(p.At("select"), "select is empty").WithHint("list the columns to keep")
	}
	*shape = pipeline.Shape{IsTable: true, Columns: pipeline.Values(c.Select)}
}

func (c *Clean) selectColumns(_ *option.Calculator, table *data.Table) (*data.Table, error) {
	return inOrder(table, c.Select), nil
}

func (c *Clean) planDrop(p *pipeline.Planner, shape *pipeline.Shape) {
	option.PlanColumns(p, *shape, c.Drop)
	shape.Columns = c.notDropped(shape.Columns)
}

func (c *Clean) drop(_ *option.Calculator, table *data.Table) (*data.Table, error) {
	return table.Only(c.notDropped(table.Names())), nil
}

func (c *Clean) notDropped(names []string) []string {
	dropped := page.Each(c.Drop, func(name pipeline.Text) string { return asSpelled(name.Value, names) })
	return slices.DeleteFunc(names, func(name string) bool { return slices.Contains(dropped, name) })
}
