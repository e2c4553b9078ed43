package pvalue

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// Wild tests one coefficient of a clustered regression by the wild cluster bootstrap.
type Wild struct {
	Test         string        `json:"test" spec:"required" doc:"The test."`
	Model        pipeline.Ref  `json:"model" spec:"required" needs:"state" doc:"An ols fit that is clustered one way."`
	Term         pipeline.Text `json:"term" spec:"required" doc:"The coefficient."`
	Value        float64       `json:"value,omitzero" doc:"Its value under the hypothesis. Default: 0."`
	Replications int           `json:"replications,omitzero" range:"[2,1000000]" doc:"The number of draws. If there are no more patterns of signs than that, each is used once. Default: 9999."`
	Draws        string        `json:"draws,omitzero" oneof:"rademacher webb" doc:"What multiplies a cluster's residuals: a sign, or one of Webb's six values, which suit very few clusters. Default: rademacher."`
}

type wildResult struct {
	Test      string         `json:"test"`
	Term      string         `json:"term"`
	Value     pipeline.Float `json:"value"`
	Estimate  pipeline.Float `json:"estimate"`
	Statistic pipeline.Float `json:"statistic"`
	share
	// Low and High are null at an open end.
	Low      pipeline.Float `json:"low"`
	High     pipeline.Float `json:"high"`
	Level    float64        `json:"level"`
	Draws    string         `json:"draws"`
	Clusters int            `json:"clusters"`
}

// fewForSigns is the number of clusters below which signs alone give too few distinct draws.
const fewForSigns = 10

// Plan refuses the fits for which the bootstrap is not built.
func (t *Wild) Plan(p *pipeline.Planner) pipeline.Shape {
	p.Random()
	if !numeric.IsFinite(t.Value) {
		p.Errorf(p.At("value"), "the value to test must be a finite number")
	}
	model := fit.Planned(p, t.Model)
	if model == nil {
		return pipeline.Shape{}
	}
	switch is, clusters := model.Describe(), model.Shared().Vcov.Cluster; {
	case is.Instrumented:
		p.Errorf(t.Model.At, "%q has instruments, and this bootstrap does not redraw a first stage", t.Model.Name).
			WithHint("to test for no effect, fit the outcome on the instrument by ols, and bootstrap that coefficient")
	case !is.LeastSquares:
		p.Errorf(t.Model.At, "the wild bootstrap flips the residuals of least squares, and %q is a %s fit", t.Model.Name, model.Shared().Model).
			WithHint("name an ols fit, or use test: permutation")
	case len(clusters) == 0:
		p.Errorf(t.Model.At, "%q has no clusters, whose residuals the wild bootstrap would flip", t.Model.Name).
			WithHint("give that fit vcov: {cluster: column}; a column that numbers the rows flips each row alone")
	case len(clusters) > 1:
		p.Errorf(t.Model.At, "%q is clustered two ways, and flipping the clusters of one would break up those of the other", t.Model.Name).
			WithHint("cluster that fit one way, usually the one with fewer clusters")
	default:
		planTerm(p, model, t.Model, t.Term)
	}
	return pipeline.Shape{}
}

// Run makes one set of draws, which serves for the test and for every value that the interval tries.
func (t *Wild) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := fit.WithData(ctx, t.Model)
	if err != nil {
		return pipeline.Output{}, err
	}
	at, err := findCoefficient(f, t.Term)
	if err = cmp.Or(err, checkInexact(f, t.Model)); err != nil {
		return pipeline.Output{}, err
	}
	name, estimate, se := f.Result.Coef[at].Key, f.Values[at], math.Sqrt(f.LeastSquares.Covariance.At(at, at))
	if !(se > 0) {
		return pipeline.Output{}, t.Term.At.Errorf("the clustered standard error of %s is zero by construction, so there is no t statistic", name).
			WithHint("cluster at a finer level")
	}
	wild, err := f.LeastSquares.Wild(at)
	if err != nil {
		return pipeline.Output{}, err
	}
	result := wildResult{
		Test: t.Test, Term: name, Value: pipeline.Float(t.Value), Estimate: pipeline.Float(estimate),
		Statistic: pipeline.Float((estimate - t.Value) / se), Level: f.Result.Level,
		Draws: cmp.Or(t.Draws, "rademacher"), Clusters: f.Clusters[0].Count,
	}
	multipliers := result.chooseDraws(cmp.Or(t.Replications, 9999))
	replications := fit.Replications(ctx, "draws", result.Replications, 0)
	draws := inference.WildDraws(replications.RunNumbered(ctx, func(number int, random *rand.Rand) []float64 {
		return wild.Draw(multipliers(number, random))
	}))
	if ctx.Err() != nil {
		return pipeline.Output{}, ctx.Err()
	}
	result.P = pipeline.Float(draws.P((estimate - t.Value) / wild.Unit))
	result.Low = pipeline.Float(estimate - wild.Unit*draws.Reach(result.Level, 1))
	result.High = pipeline.Float(estimate - wild.Unit*draws.Reach(result.Level, -1))

	if result.Draws == "rademacher" && result.Clusters < fewForSigns {
		patterns := 1 << result.Clusters
		ctx.Warn("{1} clusters have only {2} patterns of signs, so the p-value moves in steps of {3}; use draws: webb",
			result.Clusters, patterns, 2/float64(patterns))
	}
	if wild.LargestShare > 0.5 {
		ctx.Warn("one cluster holds most of the variation in {1}, as when it alone is treated; this test is then unreliable, and seldom rejects. Consider test: permutation", name)
	}
	return pipeline.Output{Result: result}, nil
}

// chooseDraws settles how many draws there are, and returns what gives the multipliers of each.
func (r *wildResult) chooseDraws(asked int) func(number int, random *rand.Rand) []float64 {
	values := inference.Webb
	if r.Draws == "rademacher" {
		values = inference.Rademacher
		r.Exact = math.Exp2(float64(r.Clusters)) <= float64(asked)
	}
	if r.Exact {
		r.Replications = 1 << r.Clusters
		return func(number int, _ *rand.Rand) []float64 { return inference.SignPattern(number, r.Clusters) }
	}
	r.Replications = asked
	return func(_ int, random *rand.Rand) []float64 { return inference.DrawMultipliers(values, r.Clusters, random) }
}

// Present shows the test with its interval.
func (t *Wild) Present(p *page.Page, o *pipeline.Outcome) error {
	var r wildResult
	f, err := fit.Stored(p.Outcome(t.Model.Name))
	if err = errors.Join(err, o.Decode(&r, nil)); err != nil {
		return err
	}
	p.Title = p.Say("Wild cluster bootstrap: {1}", p.NameOf(f.Name))
	label, level := coefficientLabel(p, f, r.Term), p.Percent(r.Level)
	low, high := float64(r.Low), float64(r.High)
	table := p.Table("", p.Words("Hypothesis", "Estimate", "t statistic", "p-value", "From", "To")...)
	table.Add(p.Say("{1} = {2}", label, float64(r.Value)), p.Number(float64(r.Estimate)),
		reports.Fixed(float64(r.Statistic), 2), r.cell(p), endCell(p, low, "−∞"), endCell(p, high, "+∞"))
	clustered := fit.VcovResult{Type: "cluster", Clusters: f.Result.Vcov.Clusters}
	table.Notes = []string{
		r.method(p), p.Say("The {1} interval spans the values that the test does not reject.", level),
		f.RowsNote(p), p.Say("Standard errors: {1}.", clustered.Name(p)),
	}

	claim := p.Say("the coefficient of {1} is zero", label)
	if r.Value != 0 {
		claim = p.Say("the coefficient of {1} is {2}", label, float64(r.Value))
	}
	verdict := p.Say("By the wild bootstrap over {1} clusters, the data give no clear evidence against the hypothesis that {2} ({3}).", p.Count(r.Clusters), claim, r.words(p))
	if r.rejects() {
		verdict = p.Say("By the wild bootstrap over {1} clusters, the data speak against the hypothesis that {2} ({3}).", p.Count(r.Clusters), claim, r.words(p))
	}
	interval := p.Say("The {1} interval runs from {2} to {3}.", level, p.Inline(low), p.Inline(high))
	if math.IsNaN(low + high) {
		interval = p.Say("The {1} interval is unbounded: too few clusters inform the estimate.", level)
	}
	sayVerdict(p, o, verdict+" "+interval)
	return nil
}

func (r wildResult) method(p *page.Page) string {
	count := p.Count(r.Replications)
	switch {
	case r.Exact:
		return p.Say("The hypothesis is imposed, and each cluster's residuals keep or change their sign, in all {1} possible ways.", count)
	case r.Draws == "webb":
		return p.Say("The hypothesis is imposed, and each cluster's residuals are multiplied by one of Webb's six values, in {1} random draws.", count)
	}
	return p.Say("The hypothesis is imposed, and each cluster's residuals keep or change their sign, in {1} random draws.", count)
}

func endCell(p *page.Page, end float64, open string) reports.Cell {
	if math.IsNaN(end) {
		return reports.Text(open)
	}
	return p.Number(end)
}
