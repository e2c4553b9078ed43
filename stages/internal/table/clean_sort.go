package table

import (
	"slices"
	"strings"

	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// sortKey reads a leading minus as "downwards", unless a column has that very name.
func sortKey(name pipeline.Text, columns []string) (key pipeline.Text, descending bool) {
	if !slices.Contains(columns, name.Value) {
		name.Value, descending = strings.CutPrefix(name.Value, "-")
	}
	return name, descending
}

func (c *Clean) planSort(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, name := range c.Sort {
		key, _ := sortKey(name, shape.Columns)
		p.Column(*shape, key)
	}
}

func (c *Clean) sort(_ *option.Calculator, table *data.Table) (*data.Table, error) {
	var keys []data.SortKey
	for _, name := range c.Sort {
		key, descending := sortKey(name, table.Names())
		by, err := option.Column(table, key)
		if err != nil {
			return nil, err
		}
		keys = append(keys, data.SortKey{Column: by, Descending: descending})
	}
	return table.Sort(keys), nil
}
