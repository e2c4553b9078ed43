package post

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// A slopeRequest asks for an effect in each row, as slope.age or elasticity.works.city=yes does.
type slopeRequest struct {
	pipeline.Text
	kind, response, column string
	// level is empty unless the request names one.
	level string
}

func asksForSlope(request string) bool {
	what, _, _ := strings.Cut(request, ".")
	return what == slope || what == elasticity
}

// readSlope parts a request into its names, any of which may hold dots.
func readSlope(model fit.Estimator, written pipeline.Text) (slopeRequest, *pipeline.Diagnostic) {
	is, outcomes, columns := model.Describe(), fit.Outcomes(model), fit.Regressors(model)
	if is.Treatment != nil {
		columns = append(columns, is.Treatment.Cause)
	}
	usual := is.MainOutcome
	if len(outcomes) == 1 && !hasCategories(model) {
		usual = outcomes[0]
	}
	kind, names, _ := strings.Cut(written.Value, ".")
	parts := strings.Split(names, ".")
	var readings []slopeRequest
	for cut := range parts {
		r := slopeRequest{Text: written, kind: kind, response: cmp.Or(strings.Join(parts[:cut], "."), usual)}
		var found bool
		if r.column, r.level, found = readVariable(strings.Join(parts[cut:], "."), columns); found {
			readings = append(readings, r)
		}
	}
	ofOutcome := slices.IndexFunc(readings, func(r slopeRequest) bool { return option.FindName(outcomes, r.response) >= 0 })
	switch {
	case is.UpToScale:
		return slopeRequest{}, written.At.Errorf("%s assumes no distribution, so it has no %s", model.Shared().Model, kind).
			WithHint("predict its response on changed data, and take the difference")
	case ofOutcome >= 0:
		return readings[ofOutcome], nil
	case readings == nil:
		column, _, _ := strings.Cut(names, "=")
		column = column[strings.LastIndex(column, ".")+1:]
		return slopeRequest{}, written.At.Errorf("%s does not end in a column that the fit's terms use", written.Value).
			WithHint("%s", text.Suggest(column, "columns", columns))
	case readings[len(readings)-1].response == "" && hasCategories(model):
		return slopeRequest{}, written.At.Errorf("each level of %s has its own %s", outcomes[0], kind).
			WithHint("say which, as in %s.%s.%s", kind, option.AnyLevel, names)
	case readings[len(readings)-1].response == "":
		return slopeRequest{}, written.At.Errorf("the fit has several outcomes, so %s could be of any", written.Value).
			WithHint("say which, as in %s.%s.%s", kind, outcomes[0], names)
	}
	return readings[len(readings)-1], nil // a model may predict more than its outcomes
}

// readVariable reads a column, or column=level.
func readVariable(variable string, columns []string) (column, level string, found bool) {
	if column, found = text.Respell(variable, columns); found {
		return column, "", true
	}
	column, level, _ = strings.Cut(variable, "=")
	column, found = text.Respell(strings.TrimSpace(column), columns)
	return column, strings.TrimSpace(level), found
}

// A rowEffect gives an effect in each row, at some parameters of the fit and of its blind spots.
type rowEffect struct {
	at func(theta []float64) []float64
	// matters is the size of a change in it that matters.
	matters float64
}

// slopesIn answers a request with what an effects stage would average. The fit's own rows say which columns are
// categories, whatever the rows predicted hold.
func slopesIn(on *fit.Prediction, spots []*blindSpot, r slopeRequest) ([]float64, error) {
	x := &effector{Fit: on.Fit, place: r.At, result: effectsResult{Type: r.kind}}
	if err := x.chooseRows(); err != nil {
		return nil, err
	}
	if err := x.chooseTargets(); err != nil {
		return nil, err
	}
	t, err := x.targetOf(r)
	if err != nil {
		return nil, err
	}
	x.targets = []target{t}
	if err := x.measureSensitivity(); err != nil {
		return nil, err
	}
	t = x.targets[0]
	x.at, x.spots = population{frame: on.On, size: on.Point.Rows}, spots
	effect, err := x.rowEffectOf(t, r)
	if err != nil || effect == nil {
		return data.Repeat(math.NaN(), x.at.size), err
	}
	return x.judgeRows(r, t, effect), nil
}

// targetOf finds a response by its own name or, for the elasticity of log(y), by that of y.
func (x *effector) targetOf(r slopeRequest) (target, error) {
	names := page.Each(x.Model.Responses(x.Fit), func(response fit.Response) string { return response.Name })
	if levels := x.Equations[0].Levels; levels != nil && levels.Find(r.response) >= 0 {
		r.response = levels.Names[levels.Find(r.response)]
	}
	for _, known := range [][]string{names, x.result.Effects.Keys()} {
		if at := option.FindName(known, r.response); at >= 0 {
			return x.targets[at], nil
		}
	}
	return target{}, r.At.Errorf("%s predicts nothing called %q", x.Result.Model, r.response).
		WithHint("%s", text.Suggest(r.response, "outcomes", names))
}

// rowEffectOf gives nil, with a warning, if the column has no effect to estimate.
func (x *effector) rowEffectOf(t target, r slopeRequest) (*rowEffect, error) {
	if isCause(x.Is, r.column) {
		return x.rowTreatment(t, r)
	}
	values, estimable, err := x.estimableColumn(r.column)
	switch {
	case err != nil || !estimable:
		return nil, err
	case !x.isContinuous(values):
		return x.rowChange(t, r, values)
	case r.level != "":
		return nil, r.At.Errorf("%s is continuous in this fit, so it has no levels", r.column).
			WithHint("leave out =%s", r.level)
	}
	return x.rowSlope(t, values)
}

func predictAt(point inference.Point, theta []float64, response inference.Response) []float64 {
	point.Theta = theta
	return point.Predict(response)
}

func (x *effector) rowTreatment(t target, r slopeRequest) (*rowEffect, error) {
	treatment := x.Is.Treatment
	if t.modelsName != treatment.Outcome || r.level != "" {
		return nil, r.At.Errorf("%s is an outcome, and its only effect is that on %s", r.column, treatment.Outcome).
			WithHint("write %s.%s.%s", r.kind, treatment.Outcome, r.column)
	}
	point, err := x.pointOn(x.at)
	at := func(theta []float64) []float64 { return predictAt(point, theta, treatment.Effect) }
	return &rowEffect{at, t.sensitivity}, err
}

// rowChange is the change from a column's first level to the one asked for, which needs no name if it is the only other.
func (x *effector) rowChange(t target, r slopeRequest, values data.Column) (*rowEffect, error) {
	levels := x.levelsOf(values)
	names := page.Each(levels, func(level data.Column) string { return level.Format(0) })
	chosen := slices.Index(names, r.level)
	switch {
	case len(levels) < 2:
		x.Log.Warn("{1} has no effect to estimate: it has one value in the fit's rows", r.column)
		return nil, nil
	case r.level == "" && len(levels) == 2:
		chosen = 1
	case r.level == "":
		return nil, r.At.Errorf("%s has several levels to compare with %q", r.column, names[0]).
			WithHint("say which, as in %s=%s", r.Value, names[1])
	case chosen == 0:
		return nil, r.At.Errorf("%q is the level of %s that the others are compared with", r.level, r.column).
			WithHint("name another, or choose the reference in the formula with factor(%s, ref=..)", r.column)
	case chosen < 0:
		return nil, noLevel(values, pipeline.Text{Value: r.level, At: r.At})
	}
	from, fromErr := x.pointOn(x.at.with(levels[0]))
	to, toErr := x.pointOn(x.at.with(levels[chosen]))
	at := func(theta []float64) []float64 {
		changes := predictAt(to, theta, t.levels)
		floats.Sub(changes, predictAt(from, theta, t.levels))
		return changes
	}
	return &rowEffect{at, t.sensitivity}, errors.Join(fromErr, toErr)
}

// rowSlope adds up, over the indices, the response's derivative in each times that index's derivative in the column.
func (x *effector) rowSlope(t target, values data.Column) (*rowEffect, error) {
	point, err := x.pointOn(x.at)
	if err != nil {
		return nil, err
	}
	slopes, moves, err := x.slopesWithSpots(point, values.Name)
	if err != nil || !moves {
		return nil, err
	}
	here, err := x.at.frame.Table.Column(values.Name)
	effect := &rowEffect{matters: t.sensitivity / typicalSize(values.Floats())}
	if x.result.Type == elasticity {
		effect.matters = t.elasticityThatMatters()
	}
	effect.at = func(theta []float64) []float64 {
		sum := large.Make[float64](point.Rows)
		for a, index := range slopes.Indices {
			if index.Columns != nil {
				inner := index.Values(point.Rows, theta)
				floats.Mul(inner, predictAt(point, theta, inference.Partial{Of: t.slopes, Index: a}))
				floats.Add(sum, inner)
			}
		}
		if x.result.Type == elasticity {
			floats.Mul(sum, here.Floats())
		}
		return sum
	}
	return effect, err
}

// judgeRows evaluates an effect, and leaves it missing where it is undefined or moves with a blind spot.
func (x *effector) judgeRows(r slopeRequest, t target, effect *rowEffect) []float64 {
	values := effect.at(slices.Concat(x.Values, make([]float64, len(x.spots))))
	moved := values
	if x.spots != nil {
		moved = effect.at(slices.Concat(x.Values, data.Repeat(1.0, len(x.spots))))
	}
	var undefined, blind int
	for row, value := range values {
		switch {
		case !numeric.IsFinite(value):
			undefined++
		case math.Abs(moved[row]-value) <= unseen*(effect.matters+math.Abs(value)):
			values[row] *= t.scale
		default:
			values[row] = math.NaN()
			blind++
		}
	}
	if undefined > 0 {
		x.Log.Warn("{1} is undefined in {2} {2|row|rows}", r.Value, undefined)
	}
	if blind > 0 {
		x.Log.Warn("{1} has no value in {2} {2|row|rows}, since it depends on something that the fit left out as collinear or empty ({3})", r.Value, blind, x.Omitted)
	}
	return values
}
