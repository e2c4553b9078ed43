package table

import (
	"slices"

	"refit/data"
	"refit/data/expr"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// derivations computes columns in order, each seeing those before it.
type derivations pipeline.Map[option.Expression]

func (d derivations) plan(p *pipeline.Planner, shape *pipeline.Shape) {
	for _, entry := range d {
		entry.Value.Plan(p, *shape)
		option.AddColumn(shape, entry.Key)
	}
}

func (d derivations) run(calc *option.Calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range d {
		value, err := calc.Value(table, entry.Value)
		if err != nil {
			return nil, err
		}
		if entry.Value.Node.Bare().Op != expr.ColumnOp { // a plain copy keeps its labels
			value.Meta = data.Meta{Kind: value.Kind, Derived: true, Precision: value.Precision}
		}
		twin := asSpelled(entry.Key, table.Names())
		if twin != entry.Key && slices.Contains(entry.Value.Node.Columns(), entry.Key) {
			calc.Context.Warn(`"{1}" is a new column, and "{2}" stays as it was; to change that one, spell it the same`, entry.Key, twin)
		}
		table = table.With(value.Named(entry.Key))
	}
	return table, nil
}

// definitions gives the expression of each column that a stage computes.
func definitions(step *pipeline.Step) pipeline.Map[option.Expression] {
	switch stage := step.Stage.(type) {
	case *Generate:
		return stage.Derive
	case *Clean:
		return stage.Derive
	case *Aggregate:
		return stage.Compute
	}
	return nil
}
