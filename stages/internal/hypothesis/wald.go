package hypothesis

import (
	"errors"
	"fmt"
	"math"

	"refit/data/expr"
	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Wald tests restrictions on one fit's coefficients.
type Wald struct {
	Test         string        `json:"test" spec:"required" doc:"The test."`
	Model        pipeline.Ref  `json:"model" spec:"required" needs:"state" doc:"The fit."`
	Restrictions []restriction `json:"restrictions" spec:"required" doc:"Equations among the coefficients, linear or not, that hold together. A name may hold dots; other unusual names go in backticks."`
}

// A restriction is an equation among coefficients, held as left - (right).
type restriction struct{ option.Expression }

func (r *restriction) ParseText(text pipeline.Text) (err error) {
	r.Text = text
	r.Node, err = expr.ParseEquation(text.Value)
	return r.Locate(err)
}

func (r restriction) sides() (left, right *expr.Node) { return r.Node.Args[0], r.Node.Args[1].Args[0] }

type waldResult struct {
	Test string `json:"test"`
	chiSquaredResult
	F  *pipeline.Float `json:"f,omitzero"`
	FP *pipeline.Float `json:"f_p,omitzero"`
}

func (t *Wald) Plan(p *pipeline.Planner) pipeline.Shape {
	model := fit.Planned(p, t.Model)
	for _, r := range t.Restrictions {
		fit.PlanFunction(p, model, r.Expression)
	}
	return pipeline.Shape{}
}

func (t *Wald) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := fit.Stored(ctx.Input(t.Model.Name))
	if err != nil {
		return pipeline.Output{}, err
	}
	if f.Covariance == nil {
		return pipeline.Output{}, t.Model.At.Errorf("%q has no standard errors, so there is no Wald test", f.Name).
			WithHint("see that fit's warnings and notes")
	}
	warnOfIrregularity(&ctx.Log, f)
	functions := make([]inference.Function, len(t.Restrictions))
	for i, r := range t.Restrictions {
		if functions[i], err = f.Function(r.Expression); err != nil {
			return pipeline.Output{}, err
		}
	}
	statistic, at, err := f.Wald(functions)
	if errors.Is(err, inference.ErrRedundant) {
		hint := "it repeats the ones before it, or involves only fixed coefficients; remove it"
		if len(f.Result.Vcov.Clusters) > 0 {
			hint += ". With clusters, there must also be fewer restrictions than clusters"
		}
		return pipeline.Output{}, t.Restrictions[at].Text.At.Errorf("this restriction has no variance of its own").WithHint("%s", hint)
	}
	result := waldResult{Test: t.Test, chiSquaredResult: chiSquared(statistic, len(functions))}
	if f.Is.Linear {
		q := float64(len(functions))
		result.F, result.FP = page.Some(statistic/q), page.Some(numeric.FTail(statistic/q, q, f.DF))
	}
	return pipeline.Output{Result: result}, nil
}

func (t *Wald) Present(p *page.Page, o *pipeline.Outcome) error {
	var result waldResult
	f, err := fit.Stored(p.Outcome(t.Model.Name))
	if err = errors.Join(err, o.Decode(&result, nil)); err != nil {
		return err
	}
	labels := f.CoefficientLabels(p)
	written := page.Each(t.Restrictions, func(r restriction) string {
		left, right := r.sides()
		return left.Rewrite(labels).Title() + " = " + right.Rewrite(labels).Title()
	})
	p.Title = p.Say("Wald test: {1}", p.TitleOf(f.Name))
	table := p.Table("", p.Words("Form", "Statistic", "Degrees of freedom", "p-value")...)
	table.Add(p.Say("Chi-squared"), p.Number(float64(result.Statistic)), reports.Count(result.DF), reports.PValue(float64(result.P)))
	chance := result.P
	if result.F != nil && !math.IsInf(f.DF, 1) {
		chance = *result.FP
		freedom := fmt.Sprintf("%d; %d", result.DF, f.Result.Vcov.DF)
		table.Add("F", p.Number(page.ValueOf(result.F)), reports.Text(freedom), reports.PValue(float64(chance)))
	}
	table.Notes = []string{
		p.Say("The hypothesis tested, on the coefficients of “{1}”: {2}.", p.TitleOf(f.Name), written),
		f.RowsNote(p), f.CovarianceNote(p),
	}
	sayHypothesis(p, written, chance)
	return nil
}
