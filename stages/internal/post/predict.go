package post

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
	"refit/stages/internal/summary"
	"refit/stages/internal/table"
)

// Predict makes a table: the data, with a fit's predictions as new columns.
type Predict struct {
	Fit  pipeline.Ref `json:"predict" spec:"required" needs:"state" doc:"The fit."`
	Data pipeline.Ref `json:"data,omitzero" needs:"table" doc:"The table to predict on. Default: the fit's."`
	option.Filter
	Into pipeline.Map[pipeline.Text] `json:"into" spec:"required" doc:"The new columns, as {column: what}: response, index, residual, odds, slope.COLUMN, elasticity.COLUMN, p00, p01, p10, p11 or, after a game, two_equilibria and no_equilibrium. With several equations, name the outcome too, as in index.wife_works or slope.wife_works.age; with categories, name the level, as in response.manager."`
}

var predictions = []string{"response", "index", "residual", "odds", slope, elasticity, "p00", "p01", "p10", "p11"}

// Plan checks the kinds of prediction, and declares their columns.
func (r *Predict) Plan(p *pipeline.Planner) pipeline.Shape {
	model, shape := planApplied(p, r.Fit, r.Data)
	r.Where.Plan(p, shape)
	for _, entry := range r.Into {
		if model != nil {
			planPrediction(p, model, entry.Value)
		}
		option.AddColumn(&shape, entry.Key)
	}
	return shape
}

func planPrediction(p *pipeline.Planner, model fit.Estimator, request pipeline.Text) {
	facts := model.Describe().RowFacts.Keys()
	what, _, _ := strings.Cut(request.Value, ".")
	switch {
	case slices.Contains(facts, request.Value):
	case slices.Contains(facts, what):
		p.Errorf(request.At, "%s is about the whole row, and takes no outcome", what).WithHint("write %s alone", what)
	case asksForSlope(request.Value):
		if _, mistake := readSlope(model, request); mistake != nil {
			p.Errorf(request.At, "%s", mistake.Message).WithHint("%s", mistake.Hint)
		}
	case !slices.Contains(predictions, what):
		p.Errorf(request.At, "there is no prediction %q after %s", what, model.Shared().Model).
			WithHint("%s", text.Suggest(what, "predictions", slices.Concat(predictions, facts)))
	}
}

// Run adds the columns.
func (r *Predict) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	on, usable, err := apply(ctx, r.Fit, r.Data, &r.Filter)
	if err != nil {
		return pipeline.Output{}, err
	}
	blind, err := findBlindRows(on)
	if err != nil {
		return pipeline.Output{}, err
	}
	out := usable.table
	for _, entry := range r.Into {
		column, err := predictColumn(blind, usable, entry)
		if err != nil {
			return pipeline.Output{}, err
		}
		out = out.With(column)
	}
	if slices.ContainsFunc(r.Into, func(e pipeline.Entry[pipeline.Text]) bool { return asksForSlope(e.Value.Value) }) {
		warnOfSquares(on.Fit)
		ctx.Warnings = text.AppendNew(nil, ctx.Warnings...) // several columns may have one cause
	}
	if on.State.Arbitrary != nil {
		ctx.Warn("the fit lies on a ridge, along which indices, slopes and predictions for new values can change; these hold at one arbitrary point of it")
	}
	blind.warn()
	if usable.lacking > 0 {
		ctx.Note("{1} {1|row has|rows have} no prediction, for lack of a value that a term needs", usable.lacking)
	}
	return table.Output(out, usable.exclusion), nil
}

func predictColumn(blind *blindRows, usable usableRows, entry pipeline.Entry[pipeline.Text]) (data.Column, error) {
	if !asksForSlope(entry.Value.Value) {
		values, err := blind.predict(entry.Value.Value)
		if err != nil {
			return data.Column{}, entry.Value.At.Errorf("%v", err)
		}
		return usable.column(entry.Key, values), nil
	}
	request, mistake := readSlope(blind.on.Model, entry.Value)
	if mistake != nil {
		return data.Column{}, mistake
	}
	on, determined, err := blind.without(usable)
	if err != nil {
		return data.Column{}, err
	}
	values, err := slopesIn(on, blind.spots, request)
	if err != nil {
		return data.Column{}, err
	}
	return determined.column(entry.Key, values), nil
}

// predict answers a request such as "index" or "response.wife_works".
func predict(on *fit.Prediction, request string) ([]float64, error) {
	if fact, isFact := on.Is.RowFacts.Get(request); isFact {
		return fact(on)
	}
	what, outcome, _ := strings.Cut(request, ".")
	if cell, isCell := strings.CutPrefix(what, "p"); isCell {
		return response(on, cell)
	}
	if hasCategories(on.Model) {
		return predictOfLevel(on, what, outcome)
	}
	outcomes := fit.Outcomes(on.Model)
	if len(outcomes) == 1 {
		outcome = cmp.Or(outcome, outcomes[0])
	}
	at := option.FindName(outcomes, cmp.Or(outcome, on.Is.MainOutcome))
	if at < 0 && what == "response" && outcome != "" {
		return response(on, outcome) // a model may predict more than its outcomes
	} else if at < 0 {
		return nil, fmt.Errorf("say which outcome, as in %s.%s or %[1]s.%[3]s", what, outcomes[0], outcomes[len(outcomes)-1])
	}
	switch eq := on.Equations[at]; what {
	case "index":
		return on.Index(eq)
	case "residual":
		return residual(on, eq)
	case "odds":
		return odds(on, eq.Name)
	default:
		return response(on, eq.Name)
	}
}

func findResponse(on *fit.Prediction, wanted func(fit.Response) bool) (fit.Response, error) {
	responses := on.Model.Responses(on.Fit)
	if at := slices.IndexFunc(responses, wanted); at >= 0 {
		return responses[at], nil
	}
	names := page.Each(responses, func(r fit.Response) string { return "response." + r.Name })
	return fit.Response{}, fmt.Errorf("%s has no such prediction; it has %s, with their residuals or odds where those apply, and index", on.Result.Model, text.List(names, "and"))
}

func response(on *fit.Prediction, name string) ([]float64, error) {
	r, err := findResponse(on, func(r fit.Response) bool { return r.Name == name })
	if err != nil {
		return nil, err
	}
	return on.Response(r)
}

func odds(on *fit.Prediction, name string) ([]float64, error) {
	r, err := findResponse(on, func(r fit.Response) bool { return r.Name == name && r.IsChance })
	if err != nil {
		return nil, err
	}
	if r.LogOdds != nil {
		return on.Point.Predict(inference.Exp{Of: r.LogOdds}), nil
	}
	chances, err := on.Response(r)
	return page.Each(chances, func(chance float64) float64 { return chance / (1 - chance) }), err
}

func residual(on *fit.Prediction, eq *fit.Equation) ([]float64, error) {
	values, err := response(on, eq.Name)
	if err != nil {
		return nil, err
	}
	observed, err := on.On.Value(eq.Parsed.Outcome)
	if err != nil {
		return nil, fmt.Errorf("a residual needs the outcome: %w", err)
	}
	if (observed.Kind == data.Text) != (eq.CountsAsOne != "") {
		return nil, fmt.Errorf("%s is text in one table and numbers in the other", eq.Name)
	}
	for i, y := range codeAsInFit(on.Sample, eq, observed) {
		values[i] = y - values[i]
	}
	return values, nil
}

// codeAsInFit gives an outcome as numbers. A text value that the fit never saw is missing.
func codeAsInFit(s *fit.Sample, eq *fit.Equation, observed data.Column) []float64 {
	if observed.Kind != data.Text {
		return observed.Floats()
	}
	inFit, _ := s.Frame.Value(eq.Parsed.Outcome) // the fit has read it
	byLevel := page.Each(observed.Levels(), func(level string) float64 {
		switch {
		case level == eq.CountsAsOne:
			return 1
		case slices.Contains(inFit.Levels(), level):
			return 0
		}
		return math.NaN()
	})
	return data.Gather(byLevel, observed.Codes(), math.NaN())
}

// Present summarizes the new columns, and shows the first rows.
func (r *Predict) Present(p *page.Page, o *pipeline.Outcome) error {
	p.Title = p.Say("Predictions: {1}", p.NameOf(r.Fit.Name))
	predicted, err := o.LazyTable()
	if err == nil {
		summary.ShowSummaries(p, predicted.Only(r.Into.Keys()))
		p.PreviewOf(predicted, r.Into.Keys())
	}
	return err
}
