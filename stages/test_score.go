package stages

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/internal/mle"
	"refit/pipeline"
	"refit/reports"
)

type scoreTest struct {
	comparison
	Information string `json:"information,omitzero" oneof:"opg hessian expected" doc:"The estimate of the information matrix. Default: expected where the model has it, and otherwise opg."`
}

func (t *scoreTest) Plan(p *pipeline.Planner) pipeline.Shape {
	t.plan(p, true)
	return pipeline.Shape{}
}

func (t *scoreTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	small, large, err := t.nestedPair(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	result := nestedResult{Test: t.Test, Restricted: small.name, Full: large.name}
	var statistic float64
	if large.linear != nil {
		if result.Information = "expected"; cmp.Or(t.Information, "expected") != "expected" {
			return pipeline.Output{}, errors.New("after least squares the score test is n·R², which uses the expected information; remove \"information\"")
		}
		statistic = large.count() * (1 - large.linear.fit.RSS/small.linear.fit.RSS)
	} else if statistic, err = t.statistic(small, large, &result); err != nil {
		return pipeline.Output{}, err
	}
	result.chiSquaredResult = chiSquared(statistic, large.result.Parameters-small.result.Parameters)
	return pipeline.Output{Result: result}, nil
}

// statistic evaluates the full model's score at the restricted estimates, matched by name.
func (t *scoreTest) statistic(small, large *fitted, result *nestedResult) (float64, error) {
	theta := make([]float64, len(large.Values))
	for i, name := range large.names() {
		if e, shared := small.result.Coef.Get(name); shared {
			theta[i] = float64(e.Estimate)
		}
	}
	if gap := large.likelihood.LogLik(theta) - float64(small.result.LogLik); !(math.Abs(gap) < 1e-6*(1+math.Abs(float64(small.result.LogLik)))) {
		return 0, fmt.Errorf("with the coefficients of %q, matched by name, %q does not give the same likelihood; write the smaller model with the larger one's terms, using \"fix\" or \"equal\"", small.name, large.name)
	}
	_, integrable := large.likelihood.Problem().Model.(mle.Integrable)
	if result.Information = cmp.Or(t.Information, map[bool]string{true: "expected", false: "opg"}[integrable]); result.Information == "expected" && !integrable {
		return 0, fmt.Errorf("%s has no expected information; use information: opg", large.result.Model)
	}
	statistic := large.likelihood.ScoreStatistic(theta, map[string]mle.Information{"expected": mle.Expected, "opg": mle.OuterProduct}[result.Information])
	if math.IsNaN(statistic) {
		return 0, fmt.Errorf("at the restricted estimates the %s information is not positive definite; try another \"information\", or test: lr", result.Information)
	}
	warnOfIrregularity(large.log, small, large)
	return statistic, nil
}

func (t *scoreTest) present(p *page, o *pipeline.Outcome) error {
	return p.nestedTest(o, p.say("Score (LM) test"))
}

type criteriaTest struct{ comparison }

type criteriaResult struct {
	Test   string                 `json:"test"`
	N      int                    `json:"n"`
	Models pipeline.Map[criteria] `json:"models"`
}

type criteria struct {
	LogLik     float `json:"loglik"`
	Parameters int   `json:"parameters"`
	AIC        float `json:"aic"`
	BIC        float `json:"bic"`
}

func (t *criteriaTest) Plan(p *pipeline.Planner) pipeline.Shape {
	t.plan(p, false)
	return pipeline.Shape{}
}

func (t *criteriaTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	fits, err := allWithData(ctx, t.Models)
	if err != nil {
		return pipeline.Output{}, err
	}
	result := criteriaResult{Test: t.Test, N: fits[0].result.N}
	for _, f := range fits {
		result.Models.Add(f.name, criteria{f.result.LogLik, f.result.Parameters, f.result.AIC, f.result.BIC})
	}
	if _, isLinear := fits[0].stage.(linearEstimator); fits[0].weights != nil && !isLinear {
		ctx.Warn("with sampling weights the criteria depend on the scale of the weights, and are only a rough guide")
	}
	return pipeline.Output{Result: result}, nil
}

func (t *criteriaTest) present(p *page, o *pipeline.Outcome) error {
	var result criteriaResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.title = p.say("Information criteria")
	table := p.table("", p.words("Model", "Log-likelihood", "Parameters", "AIC", "BIC")...)
	table.Notes = []string{p.say("Both criteria trade fit against the number of parameters; lower is better."), p.say("Observations: %s.", p.count(result.N))}
	for _, entry := range result.Models {
		c := entry.Value
		table.Add(p.titleOf(entry.Key), reports.Fixed(float64(c.LogLik), 2), reports.Count(c.Parameters), reports.Fixed(float64(c.AIC), 2), reports.Fixed(float64(c.BIC), 2))
	}
	lowest := func(of func(criteria) float) string {
		return p.titleOf(slices.MinFunc(result.Models, func(a, b pipeline.Entry[criteria]) int { return cmp.Compare(of(a.Value), of(b.Value)) }).Key)
	}
	if aic, bic := lowest(func(c criteria) float { return c.AIC }), lowest(func(c criteria) float { return c.BIC }); aic == bic {
		p.finding(p.say("Both criteria favour “%s”.", aic))
	} else {
		p.finding(p.say("AIC favours “%s”, and BIC, which charges more for each parameter, favours “%s”.", aic, bic))
	}
	return nil
}
