package table

import (
	"slices"

	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

func (c *Clean) renamed(name string) string {
	if renamed, found := c.Rename.Get(name); found {
		return renamed.Value
	}
	return name
}

func (c *Clean) planRename(p *pipeline.Planner, shape *pipeline.Shape) {
	before := *shape
	shape.Columns = page.Each(before.Columns, c.renamed)
	for _, entry := range c.Rename {
		name := entry.Value
		known := p.Column(before, entry.Name())
		if !known {
			shape.Columns = append(shape.Columns, name.Value) // so that the mistake is reported only here
		} else if isRepeated(shape.Columns, name.Value) {
			p.Errorf(name.At, "two columns would be named %q", name.Value).
				WithHint("drop the other one first, or choose another name")
		}
	}
}

func isRepeated(names []string, name string) bool {
	first := slices.Index(names, name)
	return slices.Contains(names[first+1:], name)
}

func (c *Clean) rename(_ *option.Calculator, table *data.Table) (*data.Table, error) {
	renamed := slices.Clone(table.Columns())
	for j := range renamed {
		renamed[j].Name = c.renamed(renamed[j].Name)
	}
	return table.WithColumns(renamed), nil
}
