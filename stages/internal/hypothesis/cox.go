package hypothesis

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/stat"

	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// Cox tests each of two fits against the other, by parametric bootstrap or by formula.
type Cox struct {
	comparison
	Method       string `json:"method,omitzero" oneof:"bootstrap analytic" doc:"The analytic form is for outcomes with a few possible values, and draws nothing. Default: bootstrap."`
	Replications int    `json:"replications,omitzero" range:"[19,100000]" doc:"The number of data sets drawn from each model. Default: 199."`
}

type coxResult struct {
	Test  string                `json:"test"`
	Nulls pipeline.Map[coxNull] `json:"nulls"`
}

type coxNull struct {
	statistic
	// Observed is the null model's lead in log-likelihood over its rival, and Expected its mean under the null.
	Observed     pipeline.Float `json:"observed"`
	Expected     pipeline.Float `json:"expected"`
	Replications int            `json:"replications"`
	Failed       int            `json:"failed"`
}

func (t *Cox) count() int { return cmp.Or(t.Replications, 199) }

func (t *Cox) Plan(p *pipeline.Planner) pipeline.Shape {
	if t.Method != "analytic" {
		p.Random()
		p.Replicates(2 * t.count())
		return t.planPair(p)
	}
	if t.Replications > 0 {
		p.Errorf(p.At("replications"), "the analytic Cox test draws no data").WithHint(`remove "replications", or "method"`)
	}
	return t.planSeparate(p)
}

func (t *Cox) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	if t.Method == "analytic" {
		return t.runSeparate(ctx, func(s inference.Separate) separateNull { return leadOf(s, s.Cox, s.Lead) })
	}
	fits, err := t.contenders(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	if fits[0].Frequency != nil {
		return pipeline.Output{}, t.Models[0].At.Errorf("the Cox test draws each row anew, so it cannot use frequencies").
			WithHint("use method: analytic, or test: vuong")
	}
	if feeds := cmp.Or(fits[0].Is.Feeds, fits[1].Is.Feeds); feeds != "" {
		return pipeline.Output{}, t.Models[0].At.Errorf("the Cox test draws the outcomes and keeps the terms as they are, but %s is both", feeds).
			WithHint("use test: vuong")
	}
	result, count := coxResult{Test: t.Test}, t.count()
	leadUnder := []func(*rand.Rand) []float64{leadInDrawnData(ctx, fits[0], fits[1]), leadInDrawnData(ctx, fits[1], fits[0])}
	all, err := fit.Replicate(ctx, "draws", 2*count, func(number int, random *rand.Rand) []float64 {
		return leadUnder[number/count](random)
	})
	if err != nil {
		return pipeline.Output{}, err
	}
	for i, null := range fits[:2] {
		rival, draws := fits[1-i], inference.Successes(all[i*count:(i+1)*count])
		failed := count - len(draws)
		if failed > len(draws) {
			return pipeline.Output{}, fmt.Errorf("%d of %d data sets drawn from %q could not be fitted; use test: vuong", failed, count, null.Name)
		} else if failed > 0 {
			ctx.Warn("{1} of {2} data sets drawn from {3} could not be fitted, and are left out", failed, count, null.Name)
		}
		leads := page.Each(draws, func(draw []float64) float64 { return draw[0] })
		test := placeAmong(leads, float64(null.Result.LogLik-rival.Result.LogLik))
		test.Replications, test.Failed = count, failed
		result.Nulls.Add(null.Name, test)
	}
	return pipeline.Output{Result: result}, nil
}

// placeAmong tests the observed lead against those drawn. A small one speaks against the null.
func placeAmong(leads []float64, observed float64) coxNull {
	noLarger := 1.0 // the observed one counts too
	for _, lead := range leads {
		if lead <= observed+1e-6 {
			noLarger++
		}
	}
	mean, sd := stat.MeanStdDev(leads, nil)
	test := statisticOf(inference.Statistic{Value: (observed - mean) / sd, P: noLarger / float64(len(leads)+1)})
	return coxNull{statistic: test, Observed: pipeline.Float(observed), Expected: pipeline.Float(mean)}
}

// leadInDrawnData draws outcomes from the null model, refits both, and gives the null's lead in log-likelihood.
func leadInDrawnData(ctx *pipeline.Context, null, rival *fit.Fit) func(*rand.Rand) []float64 {
	problem, rows := null.Likelihood.Problem(), matchRows(rival, null)
	recode, index := recoder(null, rival), problem.Values(problem.Rows, null.Maximum.Theta)
	refit := func(f *fit.Fit, y [][]float64) mle.Maximum {
		starts := append([][]float64{f.Maximum.Theta}, f.State.Others...)
		return f.Likelihood.WithOutcomes(y).Refit(ctx, starts, mle.Settings{})
	}
	return func(random *rand.Rand) []float64 {
		drawn := fit.DrawOutcomes(problem.Model.(fit.Mathematics), index, len(problem.Y), random)
		own, other := refit(null, drawn), refit(rival, numeric.PickRows(recode(drawn), rows))
		if max(own.Status, other.Status) >= mle.Exhausted {
			return nil
		}
		return []float64{own.LogLik - other.LogLik}
	}
}

func leadHeader(p *page.Page) []string {
	return p.Words("Model taken as true", "Its lead in log-likelihood", "Lead expected if it is true",
		"Standardized gap", "p-value")
}

func (t *Cox) Present(p *page.Page, o *pipeline.Outcome) error {
	p.Title = p.Say("Cox's test")
	if t.Method == "analytic" {
		return presentSeparate(p, o, p.Say("The standardized gap is normal if the model is true, and the p-value is two-sided."))
	}
	var result coxResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	table := p.Table("", leadHeader(p)...)
	table.Notes = []string{p.Say("Each row draws {1} data sets from its model and refits both. The p-value is the share in which that model leads by no more than it does in the data.",
		result.Nulls[0].Value.Replications)}
	titles := page.Each(result.Nulls.Keys(), p.NameOf)
	rivals := []string{titles[1], titles[0]}
	var sentences []string
	rejects := false
	for i, entry := range result.Nulls {
		null, rival, c := titles[i], rivals[i], entry.Value
		table.Add(null, reports.Fixed(float64(c.Observed), 2), reports.Fixed(float64(c.Expected), 2),
			reports.Fixed(float64(c.Statistic), 2), reports.PValue(float64(c.P)))
		sentence := p.Say("The fit of “{1}” gives no clear evidence against “{2}” ({3}).", rival, null, p.PValue(c.P))
		if c.P <= page.Significance {
			rejects = true
			sentence = p.Say("The data speak against “{1}”: “{2}” fits better than it would if that model were true ({3}).", null, rival, p.PValue(c.P))
		}
		sentences = append(sentences, sentence)
	}
	sayVerdict(p, o, strings.Join(sentences, " "), rejects, o.Name)
	return nil
}
