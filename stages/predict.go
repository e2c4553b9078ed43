package stages

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/text"
	"refit/pipeline"
)

type predict struct {
	Fit  pipeline.Ref                `json:"predict" spec:"required" needs:"state" doc:"The fit."`
	Data pipeline.Ref                `json:"data,omitzero" needs:"table" doc:"The table to predict on. Default: the fit's."`
	Into pipeline.Map[pipeline.Text] `json:"into" spec:"required" doc:"The new columns, as {column: what}: response, index, residual, odds, or p00, p01, p10, p11. With several equations, name the outcome too, as in index.wife_works."`
}

var predictions = []string{"response", "index", "residual", "odds", "p00", "p01", "p10", "p11"}

// A linker is a fit whose link from index to outcome is not a formula.
type linker interface {
	chances(f *fitted, index []float64) []float64
}

// A reader is a fit that knows which columns a prediction needs.
type reader interface{ predictors() []string }

// planOn returns a fit's options, and the shape of the table that it is applied to: another, or else its own.
func planOn(p *pipeline.Planner, ref, other pipeline.Ref) (estimator, pipeline.Shape) {
	fit := planFit(p, ref)
	if other.Name == "" {
		return fit, pipeline.Shape{IsTable: true, Columns: slices.Clone(p.Shape(ref).Columns), Unknown: fit == nil}
	}
	shape := p.Table(other)
	if needs, known := fit.(reader); known {
		for _, name := range needs.predictors() {
			p.Column(shape, pipeline.Text{Value: name, At: other.At})
		}
	}
	return fit, shape
}

// fitOn is planOn at the time of the run.
func fitOn(ctx *pipeline.Context, ref, other pipeline.Ref) (*fitted, *data.Table, error) {
	f, err := withData(ctx, ref)
	if err != nil {
		return nil, nil, err
	}
	if other.Name == "" {
		return f, f.table, nil
	}
	if len(f.omitted) > 0 {
		ctx.Warn("the fit left out %s; these predictions are right only if the new data have the same collinearity", f.omitted)
	}
	table, err := ctx.Table(other)
	return f, table, err
}

func (r *predict) Plan(p *pipeline.Planner) pipeline.Shape {
	_, shape := planOn(p, r.Fit, r.Data)
	for _, entry := range r.Into {
		if what, _, _ := strings.Cut(entry.Value.Value, "."); !slices.Contains(predictions, what) {
			p.Errorf(entry.Value.At, "there is no prediction %q", what).WithHint("%s", text.Suggest(what, "predictions", predictions))
		}
		addColumn(&shape, entry.Key)
	}
	return shape
}

// usableRows lists the rows of a frame on which every index can be computed. A
// level that the fit never saw is an error later on, unless such rows are to be passed over.
func (s *prepared) usableRows(frame *formula.Frame, passOverUnseen bool) ([]int32, error) {
	unusable := make([]bool, frame.Table.Rows())
	for _, p := range s.parts {
		if p.design != nil {
			if err := frame.MarkUnusable(p.design, unusable, passOverUnseen); err != nil {
				return nil, err
			}
		}
	}
	return data.Where(len(unusable), func(row int) bool { return !unusable[row] }), nil
}

// spread puts the values of some rows back among all of them, with the others missing.
func spread(values []float64, rows []int32, total int) []float64 {
	all := data.Repeat(math.NaN(), total)
	for i, row := range rows {
		if !math.IsInf(values[i], 0) {
			all[row] = values[i]
		}
	}
	return all
}

func (r *predict) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, table, err := fitOn(ctx, r.Fit, r.Data)
	if err != nil {
		return pipeline.Output{}, err
	}
	whole, own := f.frame.On(table), r.Data.Name == ""
	rows, err := f.usableRows(whole, own)
	if err != nil {
		return pipeline.Output{}, err
	}
	x := predictor{fitted: f, on: whole.Take(rows), own: own}
	layout, err := f.layout(x.on)
	if err != nil {
		return pipeline.Output{}, err
	}
	x.point = inference.Point{Layout: layout, Rows: len(rows), Theta: f.Values}
	for _, entry := range r.Into {
		values, err := x.predict(entry.Value.Value)
		if err != nil {
			return pipeline.Output{}, entry.Value.At.Errorf("%v", err)
		}
		table = table.With(data.NewColumn(entry.Key, data.Number, spread(values, rows, table.Rows())))
	}
	if lacking := table.Rows() - len(rows); lacking > 0 {
		ctx.Note("%s {row has|rows have} no prediction, for lack of a value that a term needs", lacking)
	}
	return tableOutput(table), nil
}

type predictor struct {
	*fitted
	on    *formula.Frame
	point inference.Point
	own   bool // whether the data are the fit's
}

func (x predictor) predict(request string) ([]float64, error) {
	what, outcome, _ := strings.Cut(request, ".")
	outcomes := x.result.Outcomes[:min(2, len(x.result.Outcomes))]
	if cell, isCell := strings.CutPrefix(what, "p"); isCell {
		return x.response(cell, false)
	}
	if outcome == "" && (len(outcomes) == 1 || x.result.Model == "heckman") {
		outcome = outcomes[len(outcomes)-1]
	}
	at := findName(outcomes, outcome)
	if at < 0 {
		return nil, fmt.Errorf("say which outcome, as in %s.%s or %[1]s.%[3]s", what, outcomes[0], outcomes[len(outcomes)-1])
	}
	switch what {
	case "index":
		return x.index(at)
	case "residual":
		return x.residual(at)
	}
	return x.response(outcomes[at], what == "odds")
}

func (x predictor) index(equation int) ([]float64, error) {
	index := make([]float64, x.point.Rows)
	for a, values := range x.point.Values(x.point.Rows, x.Values) {
		if p := x.parts[a]; p.equation == x.equations[equation].name && p.design != nil && !p.contingent {
			for i, value := range values {
				index[i] += value
			}
		}
	}
	if x.absorbed != nil {
		return index, x.addFixedEffects(index)
	}
	return index, nil
}

func (x predictor) response(name string, odds bool) ([]float64, error) {
	if link, isLinked := x.stage.(linker); isLinked && name == x.result.Outcomes[0] && (!odds || x.result.Link != nil) {
		index, err := x.index(0)
		chances := link.chances(x.fitted, index)
		for i := 0; odds && i < len(chances); i++ {
			chances[i] /= 1 - chances[i]
		}
		return chances, err
	}
	for _, r := range x.stage.responses(x.prepared) {
		switch {
		case r.name != name || odds && r.logOdds == nil:
		case odds:
			return x.point.Predict(inference.Exp{Of: r.logOdds}), nil
		case x.linear != nil:
			return x.index(0)
		default:
			return x.point.Predict(r.of), nil
		}
	}
	return nil, fmt.Errorf("%s has no such prediction; response and index are always there", x.result.Model)
}

func (x predictor) residual(equation int) ([]float64, error) {
	eq := x.equations[equation]
	predicted, err := x.response(eq.name, false)
	if err != nil {
		return nil, err
	}
	observed, err := x.on.Value(eq.parsed.Outcome)
	if err != nil {
		return nil, fmt.Errorf("a residual needs the outcome: %w", err)
	}
	if (observed.Kind == data.Text) != (eq.one != "") {
		return nil, fmt.Errorf("%s is text in one table and numbers in the other", eq.name)
	}
	var known []string
	if eq.one != "" {
		fitted, _ := x.frame.Value(eq.parsed.Outcome) // the fit has read it
		known = fitted.Levels()
	}
	for i := range predicted {
		switch value := observed.Format(i); {
		case eq.one == "":
			predicted[i] = observed.Floats()[i] - predicted[i]
		case value == eq.one:
			predicted[i] = 1 - predicted[i]
		case slices.Contains(known, value):
			predicted[i] = -predicted[i]
		default:
			predicted[i] = math.NaN()
		}
	}
	return predicted, nil
}

// addFixedEffects adds each row's absorbed effects, found by their levels' names.
func (x predictor) addFixedEffects(index []float64) error {
	coefficients, err := x.linear.fit.FixedEffects()
	if err != nil {
		return err
	}
	for f, name := range x.result.Absorbed.Keys() {
		seen, _ := x.frame.Table.Lookup(name) // the fit has read it
		_, known := seen.Factor()
		position := make(map[string]int, len(known))
		for at, level := range known {
			position[level] = at
		}
		values, err := x.on.Table.Column(name)
		if err != nil {
			return err
		}
		for i := range index {
			switch at, found := position[values.Format(i)]; {
			case found:
				index[i] += coefficients[f][at]
			case x.own || values.Missing(i):
				index[i] = math.NaN()
			default:
				return fmt.Errorf("%s is %q at %s, a level that the fit never saw, so it has no fixed effect. Drop such rows first", name, values.Format(i), x.on.Table.Place(i))
			}
		}
	}
	return nil
}

func (r *predict) present(p *page, o *pipeline.Outcome) error {
	p.title = p.say("Predictions: %s", p.titleOf(r.Fit.Name))
	table, err := o.Table()
	if err == nil {
		p.summaries(describeTable(table.Only(r.Into.Keys())))
		p.previewOf(table, r.Into.Keys())
	}
	return err
}
