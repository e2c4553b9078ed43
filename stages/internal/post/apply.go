package post

import (
	"math"
	"slices"

	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/fit"
)

// planApplied returns a fit's model, or nil, and the shape of the table that it is applied to: another, or else its own.
func planApplied(p *pipeline.Planner, ref, other pipeline.Ref) (fit.Estimator, pipeline.Shape) {
	model := fit.Planned(p, ref)
	if other.Name == "" {
		return model, pipeline.Shape{IsTable: true, Columns: slices.Clone(p.Shape(ref).Columns), Unknown: model == nil}
	}
	shape := p.Table(other)
	if model != nil {
		for _, name := range append(fit.Regressors(model), pipeline.Values(model.Describe().Absorb)...) {
			p.Column(shape, pipeline.Text{Value: name, At: other.At})
		}
	}
	return model, shape
}

// usableRows is a table, with the rows of it that have every value that a model's terms need.
type usableRows struct {
	table *data.Table
	rows  []int32
}

// apply is planApplied at the time of the run.
func apply(ctx *pipeline.Context, ref, other pipeline.Ref) (*fit.Prediction, usableRows, error) {
	f, err := fit.WithData(ctx, ref)
	if err != nil {
		return nil, usableRows{}, err
	}
	if other.Name == "" {
		prediction, rows, err := f.Apply(nil)
		return prediction, usableRows{f.Table, rows}, err
	}
	if len(f.Omitted) > 0 {
		ctx.Warn("the fit left out {1}; these predictions are right only if the new data have the same collinearity", f.Omitted)
	}
	table, err := ctx.Table(other)
	if err != nil {
		return nil, usableRows{}, err
	}
	prediction, rows, err := f.Apply(table)
	return prediction, usableRows{table, rows}, err
}

func (u usableRows) lacking() int { return u.table.Rows() - len(u.rows) }

// column puts the usable rows' values back among all the rows. The others are missing, as is an infinite value.
func (u usableRows) column(name string, values []float64) data.Column {
	all := data.Repeat(math.NaN(), u.table.Rows())
	for i, row := range u.rows {
		if !math.IsInf(values[i], 0) {
			all[row] = values[i]
		}
	}
	return data.NewColumn(name, data.Number, all)
}
