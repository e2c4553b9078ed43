package post

import (
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Where effects are taken.
const (
	onAverage = "average"
	atMean    = "mean"
	atValues  = "values"
)

// A heldValue is a column that "at" sets to one value in every row.
type heldValue struct {
	Column   string `json:"column"`
	Value    string `json:"value"`
	IsNumber bool   `json:"is_number,omitzero"`
}

func (e *Effects) where() string {
	switch {
	case len(e.At.Map) > 0:
		return atValues
	case len(e.At.List) > 0:
		return e.At.List[0].Value
	}
	return onAverage
}

func (e *Effects) planAtWord(p *pipeline.Planner) {
	if len(e.At.List) > 1 {
		p.Errorf(e.At.List[1].At, "at takes no list").
			WithHint("write at: average, at: mean, or values for some columns, as in at: {age: 40}")
	}
}

// planHeld checks the columns under "at". Only the data can check their values.
func (e *Effects) planHeld(p *pipeline.Planner, model fit.Estimator) {
	columns := fit.Regressors(model)
	absorbed := option.GroupColumns(option.GroupTerms(model.Describe().Absorb, p.Shape(e.Fit).Columns))
	for _, name := range append(pipeline.Values(absorbed), fit.Exposures(model)...) {
		columns = page.AppendNew(columns, name)
	}
	for i, entry := range e.At.Map {
		name, found := text.Respell(entry.Key, columns)
		e.At.Map[i].Key = name
		switch {
		case !found && slices.Contains(fit.Outcomes(model), name):
			p.Errorf(entry.At, "%s is an outcome of %q, which the model determines", name, e.Fit.Name).
				WithHint("set only columns that its terms use: %s", text.List(text.Abridge(columns, 12), "or"))
		case !found:
			p.Errorf(entry.At, "no term of %q uses a column %q", e.Fit.Name, name).
				WithHint("%s", text.Suggest(name, "columns", columns))
		case slices.Contains(e.At.Map[:i].Keys(), name):
			p.Errorf(entry.At, "%s is set twice", name).WithHint("for several values, use a matrix")
		}
	}
}

// hold sets a column to a value in every row at which effects are taken.
func (x *effector) hold(name string, written pipeline.Text) error {
	observed, err := x.rows.frame.Table.Column(name)
	if err != nil {
		return err
	}
	constant, err := x.valueOf(observed, written)
	if err != nil {
		return err
	}
	x.at = x.at.with(constant)
	usable, err := x.UsableRows(x.at.frame, true)
	if err != nil {
		return err
	}
	value := constant.Format(0)
	if lost := x.at.size - len(usable); lost > 0 {
		return written.At.Errorf("with %s at %s, a term has no value, or a level that the fit never saw, in %s",
			name, value, text.Count(lost, "row")).
			WithHint("choose a value that every term allows; a logarithm, for one, needs it above zero")
	}
	x.result.Values.Add(name, value)
	x.state.Held = append(x.state.Held, heldValue{Column: name, Value: value, IsNumber: constant.Kind == data.Number})
	return nil
}

// valueOf reads a value from the spec as a column of one row.
func (x *effector) valueOf(observed data.Column, written pipeline.Text) (data.Column, error) {
	if observed.Kind == data.Text {
		code := slices.Index(observed.Levels(), written.Value)
		if row := slices.Index(observed.Codes(), int32(code)); code >= 0 && row >= 0 {
			return observed.Take([]int32{int32(row)}), nil
		}
		return data.Column{}, noLevel(observed, written)
	}
	value, err := parseValue(observed, written)
	if err != nil {
		return data.Column{}, err
	}
	values := observed.Floats()
	isValue := func(seen float64) bool { return data.Compare(seen, observed.Precision, value, data.Double) == 0 }
	if row := slices.IndexFunc(values, isValue); row >= 0 {
		return observed.Take([]int32{int32(row)}), nil
	}
	absorbs := func(term option.GroupTerm) bool { return slices.Contains(term.Factors, observed.Name) }
	if x.factorLevels(observed.Name) != nil || slices.ContainsFunc(x.AbsorbedTerms, absorbs) {
		return data.Column{}, noLevel(observed, written)
	}
	if seen := data.Present(values); len(seen) > 0 && (value < slices.Min(seen) || value > slices.Max(seen)) {
		shown := func(x float64) string { return observed.Kind.Format(observed.Precision.Meant(x)) }
		x.Log.Note("{1} is set to {2}, outside its range in the fit's rows ({3} to {4}), so these figures rest on the model's form alone",
			observed.Name, shown(value), shown(slices.Min(seen)), shown(slices.Max(seen)))
	}
	return data.NewColumn(observed.Name, observed.Kind, []float64{value}), nil
}

func noLevel(observed data.Column, written pipeline.Text) error {
	_, levels := observed.Factor()
	return written.At.Errorf("no row that the fit used has %s at %q", observed.Name, written.Value).
		WithHint("%s", text.Suggest(written.Value, "levels", levels))
}

// parseValue reads a value of a column that is not text: a number, a value's label, true or false, or a date.
func parseValue(of data.Column, written pipeline.Text) (float64, error) {
	if of.Kind.IsCalendar() {
		return momentOf(of, written)
	}
	value, isNumber := pipeline.Literal{Text: written}.Number()
	labelled := slices.IndexFunc(of.ValueLabels, func(l data.ValueLabel) bool { return l.Label == written.Value })
	truth := slices.Index([]string{"false", "true"}, strings.ToLower(written.Value))
	switch {
	case isNumber && (of.Kind != data.Bool || value == 0 || value == 1):
		return value, nil
	case labelled >= 0:
		return of.ValueLabels[labelled].Value, nil
	case truth >= 0 && fit.IsZeroOrOne(of):
		return float64(truth), nil
	case of.Kind == data.Bool:
		return 0, written.At.Errorf("%s is true or false, and cannot be %q", of.Name, written.Value).
			WithHint("write true or false")
	}
	hint := "write it like 1000 or 0.05"
	if of.ValueLabels != nil {
		labels := page.Each(of.ValueLabels, func(l data.ValueLabel) string { return l.Label })
		hint = text.Suggest(written.Value, "labels", labels)
	}
	return 0, written.At.Errorf("%s holds numbers, and %q is not one", of.Name, written.Value).WithHint("%s", hint)
}

func momentOf(of data.Column, written pipeline.Text) (float64, error) {
	example := "2008-09-15"
	if of.Kind == data.Time {
		example += " 14:30"
	}
	if x, ok := option.ParseMoment(written.Value, of.Kind); ok && x == math.Trunc(x) {
		return x, nil
	}
	return 0, written.At.Errorf("%s holds dates, and %q is not one", of.Name, written.Value).
		WithHint("write it like %s", example)
}
