package option

import (
	"slices"

	"refit/data"
	"refit/pipeline"
)

// Column returns a table's column for use, with any error placed at its name in the spec.
func Column(table *data.Table, name pipeline.Text) (data.Column, error) {
	found, err := table.Column(name.Value)
	if err != nil {
		return found, name.At.Errorf("%v", err)
	}
	return found, nil
}

// Columns is Column for a list.
func Columns(table *data.Table, names []pipeline.Text) ([]data.Column, error) {
	found := make([]data.Column, len(names))
	for j, name := range names {
		var err error
		if found[j], err = Column(table, name); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// Numbers returns a column that must not be text.
func Numbers(table *data.Table, name pipeline.Text) (data.Column, error) {
	found, err := Column(table, name)
	if err == nil && found.Kind == data.Text {
		return found, name.At.Errorf("%q is text, but numbers are needed here", name.Value).
			WithHint(`convert it with number(x) under "derive"`)
	}
	return found, err
}

// PlanColumns checks a list of columns, each of which may be named once.
func PlanColumns(p *pipeline.Planner, table pipeline.Shape, names []pipeline.Text) {
	seen := map[string]bool{}
	for _, name := range names {
		if p.Column(table, name) && seen[name.Value] {
			p.Errorf(name.At, "%q is in the list twice", name.Value)
		}
		seen[name.Value] = true
	}
}

// AddColumn declares a column that a stage makes or replaces.
func AddColumn(shape *pipeline.Shape, name string) {
	if !slices.Contains(shape.Columns, name) {
		shape.Columns = append(shape.Columns, name)
	}
}
