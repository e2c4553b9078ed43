package post

import (
	"math"
	"slices"

	"refit/data"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
)

// planPredictor is fit.Planned for a stage that needs the fit's predictions.
func planPredictor(p *pipeline.Planner, ref pipeline.Ref) fit.Estimator {
	model := fit.Planned(p, ref)
	if model != nil && model.Describe().EffectOnly {
		p.Errorf(ref.At, "%s estimates the effect of a treatment, and predicts nothing", model.Shared().Model).
			WithHint(`its coefficients are the effects; "derived" and test: wald work on them`)
		return nil
	}
	return model
}

// planApplied returns a fit's model, or nil, and the shape of the table that it is applied to: another, or else its own.
func planApplied(p *pipeline.Planner, ref, other pipeline.Ref) (fit.Estimator, pipeline.Shape) {
	model := planPredictor(p, ref)
	if other.Name == "" {
		return model, pipeline.Shape{IsTable: true, Columns: slices.Clone(p.Shape(ref).Columns), Unknown: model == nil}
	}
	shape := p.Table(other)
	if model != nil {
		absorbed := option.GroupColumns(option.GroupTerms(model.Describe().Absorb, p.Shape(ref).Columns))
		for _, name := range slices.Concat(fit.Regressors(model), fit.Exposures(model), pipeline.Values(absorbed)) {
			p.Column(shape, pipeline.Text{Value: name, At: other.At})
		}
	}
	return model, shape
}

// usableRows is a table, with the rows of it that a model can be applied to.
type usableRows struct {
	table *data.Table
	rows  []int32
	// lacking counts the rows that lack a value that a term needs.
	lacking   int
	exclusion option.Exclusion
}

func usableOf(table *data.Table, rows []int32, exclusion option.Exclusion) usableRows {
	return usableRows{table, rows, table.Rows() - len(rows), exclusion}
}

// apply is planApplied at the time of the run.
func apply(ctx *pipeline.Context, ref, other pipeline.Ref, filter *option.Filter) (*fit.Prediction, usableRows, error) {
	f, err := fit.ForPredicting(ctx, ref)
	if err != nil {
		return nil, usableRows{}, err
	}
	table, own := f.Table, other.Name == ""
	if !own {
		if table, err = ctx.Table(other); err != nil {
			return nil, usableRows{}, err
		}
	}
	table, exclusion, err := filter.Apply(ctx, table)
	if err != nil {
		return nil, usableRows{}, err
	}
	whole := f.Frame.On(table)
	isLost, err := markLostLevels(f, whole)
	if err != nil {
		return nil, usableRows{}, err
	}
	others := data.Where(len(isLost), func(row int) bool { return !isLost[row] })
	lost := table.Rows() - len(others)
	rows, err := f.UsableRows(whole, own || lost > 0)
	if err == nil && !own && lost > 0 { // a level that is new altogether is still an error
		_, err = f.UsableRows(whole.Take(others), false)
	}
	if err != nil {
		return nil, usableRows{}, err
	}
	usable := usableOf(table, rows, exclusion)
	usable.lacking -= lost
	on, err := f.Apply(whole.Take(rows), own)
	return on, usable, err
}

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
