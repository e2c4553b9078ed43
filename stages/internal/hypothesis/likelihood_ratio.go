package hypothesis

import (
	"fmt"

	"refit/pipeline"
	"refit/stages/internal/page"
)

// LikelihoodRatio tests two nested fits by twice the gap between their log-likelihoods.
type LikelihoodRatio struct{ comparison }

func (t *LikelihoodRatio) Plan(p *pipeline.Planner) pipeline.Shape { return t.planPair(p) }

func (t *LikelihoodRatio) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	small, large, err := t.nestedPair(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	statistic := 2 * float64(large.Result.LogLik-small.Result.LogLik)
	if statistic < -1e-4 {
		return pipeline.Output{}, fmt.Errorf(`%q has the higher log-likelihood, though %q has more parameters; either they are not nested, or the larger fit needs the smaller one's estimates as its "start"`,
			small.Name, large.Name)
	}
	warnOfIrregularity(&ctx.Log, small, large)
	return pipeline.Output{Result: t.resultOf(small, large, max(0, statistic))}, nil
}

func (t *LikelihoodRatio) Present(p *page.Page, o *pipeline.Outcome) error {
	return presentNested(p, o, p.Say("Likelihood-ratio test"))
}
