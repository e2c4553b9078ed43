// Package post holds the stages that apply a fit: effects, derived, covariance, predict and simulate.
package post

import (
	"cmp"
	"slices"

	"refit/data"
	"refit/internal/specdecode"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/finding"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Effects gives the effect of each data column on what a fit predicts.
type Effects struct {
	Fit       pipeline.Ref         `json:"effects" spec:"required" needs:"state" doc:"The fit."`
	Type      string               `json:"type,omitzero" oneof:"slope elasticity odds_ratio prediction" doc:"Default: slope. A prediction is the level that the effects are changes in."`
	At        specdecode.ListOrMap `json:"at,omitzero" oneof:"average mean" doc:"average: the mean of the effect over the rows used (the default). mean: the effect with every column at its mean. {column: value}: the average with those columns set in every row."`
	Variables []pipeline.Text      `json:"variables,omitzero" doc:"The data columns. Default: all that the terms use."`
	Focus     option.Focus         `json:"focus,omitzero" doc:"The columns or patterns that a report's sentences are about. It computes nothing anew. Default: the fit's focus, or else the first columns."`
}

// The types of effect.
const (
	slope      = "slope"
	elasticity = "elasticity"
	oddsRatio  = "odds_ratio"
	prediction = "prediction"
)

type effectsResult struct {
	Type string `json:"type"`
	At   string `json:"at"`
	// Values holds the columns that are set, by name.
	Values pipeline.Map[string] `json:"values,omitzero"`
	// Effects is by response, then by variable.
	Effects pipeline.Map[pipeline.Map[page.Estimate]] `json:"effects"`
}

// effectsState describes the result's responses and variables, in its order, for reports.
type effectsState struct {
	Responses []responseInfo `json:"responses"`
	Variables []variableInfo `json:"variables"`
	Held      []heldValue    `json:"held,omitzero"`
	Curves    []curve        `json:"curves,omitzero"`
}

type responseInfo struct {
	Label    text.Message `json:"label"`
	IsChance bool         `json:"is_chance"`
	// Outcome is set if the response is that outcome's mean or probability.
	Outcome string `json:"outcome,omitzero"`
	// Category is set if it is about one level of that outcome.
	Category string `json:"category,omitzero"`
	// InLogs says that a discrete change is one in the logarithm.
	InLogs bool `json:"in_logs,omitzero"`
}

// A variableInfo describes one row of effects: a slope, or a discrete change.
type variableInfo struct {
	Name      string `json:"name"`
	Column    string `json:"column"`
	Discrete  bool   `json:"discrete,omitzero"`
	Level     string `json:"level,omitzero"`
	Reference string `json:"reference,omitzero"`
	// Misleads marks an elasticity that is taken at some negative values of the column.
	Misleads bool `json:"misleads,omitzero"`
}

// A curve is a response's average with one column set to each of some values.
type curve struct {
	Response int
	Column   string
	X        []float64
	Y        []page.Estimate
}

// Plan checks that the fit has such effects, of such columns.
func (e *Effects) Plan(p *pipeline.Planner) pipeline.Shape {
	e.planAtWord(p)
	model := planPredictor(p, e.Fit)
	if model == nil {
		return pipeline.Shape{}
	}
	is := model.Describe()
	if is.UpToScale {
		p.Errorf(e.Fit.At, "%s assumes no distribution, so its effects have no standard errors to go by", model.Shared().Model).
			WithHint(`compare its coefficients' ratios with "derived", or use "predict" on changed data`)
		return pipeline.Shape{}
	}
	if is.AbsorbsNonlinearly() && e.where() == atMean {
		p.Errorf(p.At("at"), "the prediction at the mean of the absorbed effects is that of no group, and depends on the noise in each").
			WithHint(`remove "at" for the average over the rows, or set columns to values, as in at: {age: 40}`)
	}
	e.planHeld(p, model)
	if e.Type == prediction {
		e.planPrediction(p)
		return pipeline.Shape{}
	}
	columns := fit.Regressors(model)
	e.Variables = option.MatchAmong(p, e.Variables, "columns", columns)
	for i, name := range e.Variables {
		name.Value, _ = text.Respell(name.Value, columns) // the next check is of one that is not there
		e.Variables[i] = name
		if !slices.Contains(columns, name.Value) && !isCause(is, name.Value) {
			p.Errorf(name.At, "no term of %q uses a column %q", e.Fit.Name, name.Value).
				WithHint("%s", text.Suggest(name.Value, "columns", columns))
		}
	}
	if len(e.Variables) > 0 {
		columns = pipeline.Values(e.Variables)
	} else if is.Treatment != nil {
		columns = append(columns, is.Treatment.Cause)
	}
	e.Focus.Plan(p, columns, nil)
	if is.Linear && e.Type == oddsRatio {
		p.Errorf(p.At("type"), "a linear model has no odds").WithHint("fit a logit or a probit")
	}
	return pipeline.Shape{}
}

func (e *Effects) planPrediction(p *pipeline.Planner) {
	const hint = "remove it; to predict at chosen values, write at: {column: value}"
	if len(e.Variables) > 0 {
		p.Errorf(p.At("variables"), `a prediction is of no variable, so it takes no "variables"`).WithHint(hint)
	}
	if len(e.Focus) > 0 {
		p.Errorf(p.At("focus"), `a prediction is of no variable, so it takes no "focus"`).WithHint(hint)
	}
}

func isCause(is fit.Descriptor, name string) bool {
	return is.Treatment != nil && is.Treatment.Cause == name
}

// Run computes the effects.
func (e *Effects) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := fit.ForPredicting(ctx, e.Fit)
	if err != nil {
		return pipeline.Output{}, err
	}
	warnIfUnsure(ctx, f)
	if e.Type != prediction || e.where() != onAverage {
		warnOfSquares(f)
	}
	x := &effector{Fit: f, place: ctx.Step().At, result: effectsResult{Type: cmp.Or(e.Type, slope), At: e.where()}}
	if err := x.compute(e.variables(x), e.At.Map); err != nil {
		return pipeline.Output{}, err
	}
	if x.result.Type == slope && x.result.At != atValues && x.targets[0].IsChance {
		x.addCurves(max(1, min(3, len(e.Variables))))
	}
	return pipeline.Output{Result: x.result, State: x.state}, nil
}

func (x *effector) compute(columns []string, held pipeline.Map[pipeline.Text]) (err error) {
	if err := x.chooseRows(); err != nil {
		return err
	}
	if x.rows.size < x.Rows() {
		x.Log.Note("the effects are over the {1} rows that have every term of every equation", x.rows.size)
	}
	if x.result.At == atMean {
		x.moveToMeans()
	}
	for _, entry := range held {
		if err := x.hold(entry.Key, entry.Value); err != nil {
			return err
		}
	}
	if err := x.chooseTargets(); err != nil {
		return err
	}
	if err := x.measureSensitivity(); err != nil {
		return err
	}
	if x.spots, err = blindSpots(x.Fit); err != nil {
		return err
	}
	if x.result.Type == prediction {
		return x.addPredictions()
	}
	for _, name := range columns {
		if isCause(x.Is, name) {
			err = x.addTreatment()
		} else {
			err = x.addColumn(name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// AverageEffects gives a column's average effects for a sentence about a stored fit. If they cannot be had it gives
// none, and the sentence speaks of the coefficient.
func AverageEffects(stored *fit.Fit, column string) []finding.Effect {
	f, err := stored.Rebuilt()
	if err != nil {
		return nil
	}
	x := &effector{Fit: f, result: effectsResult{Type: slope, At: onAverage}}
	if err := x.compute([]string{column}, nil); err != nil {
		return nil
	}
	return mainEffects(x.result, x.state)
}

func (e *Effects) variables(x *effector) []string {
	if len(e.Variables) > 0 {
		return pipeline.Values(e.Variables)
	}
	if treatment := x.Is.Treatment; treatment != nil {
		return append(x.columnsUsed(), treatment.Cause)
	}
	return x.columnsUsed()
}

func warnOfSquares(f *fit.Fit) {
	for _, eq := range f.Equations {
		if !eq.Auxiliary {
			f.WarnOfSquares(eq, func(data.Column) bool { return true })
		}
	}
}

func warnIfUnsure(ctx *pipeline.Context, f *fit.Fit) {
	if f.Conditional != nil {
		ctx.Warn("the fit has no ordinary standard errors; these are conditional, and take {1} as known", f.Result.Held)
	} else if f.Covariance == nil {
		ctx.Warn("the fit has no standard errors, so these have none either")
	}
}
