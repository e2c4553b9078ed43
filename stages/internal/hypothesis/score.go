package hypothesis

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"refit/internal/mle"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// Score tests two nested fits by the larger model's score at the smaller one's estimates.
type Score struct {
	comparison
	Information string `json:"information,omitzero" oneof:"opg hessian expected" doc:"The estimate of the information matrix. Default: expected where the model has it, and otherwise opg."`
}

var informations = map[string]mle.Information{"hessian": mle.Observed, "expected": mle.Expected, "opg": mle.OuterProduct}

func (t *Score) Plan(p *pipeline.Planner) pipeline.Shape { return t.planPair(p) }

func (t *Score) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	small, large, err := t.nestedPair(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	information, err := t.information(large)
	if err != nil {
		return pipeline.Output{}, err
	}
	statistic, err := scoreStatistic(small, large, information)
	if err != nil {
		return pipeline.Output{}, err
	}
	warnOfIrregularity(&ctx.Log, small, large)
	result := t.resultOf(small, large, statistic)
	result.Information = information
	return pipeline.Output{Result: result}, nil
}

func (t *Score) information(large *fit.Fit) (string, error) {
	if large.Is.Linear {
		if cmp.Or(t.Information, "expected") != "expected" {
			return "", errors.New(`after least squares the score test is n·R², which uses the expected information; remove "information"`)
		}
		return "expected", nil
	}
	if _, hasExpected := large.Likelihood.Problem().Model.(mle.Integrable); hasExpected {
		return cmp.Or(t.Information, "expected"), nil
	}
	if t.Information == "expected" {
		return "", fmt.Errorf("%s has no expected information; use information: opg", large.Result.Model)
	}
	return cmp.Or(t.Information, "opg"), nil
}

// scoreStatistic matches the two fits' parameters by name.
func scoreStatistic(small, large *fit.Fit, information string) (float64, error) {
	if large.Is.Linear {
		return large.Count() * (1 - large.LeastSquares.RSS/small.LeastSquares.RSS), nil
	}
	theta := make([]float64, len(large.Values))
	for i, name := range large.Names() {
		if e, shared := small.Result.Coef.Get(name); shared {
			theta[i] = float64(e.Estimate)
		}
	}
	wanted := float64(small.Result.LogLik)
	if gap := large.Likelihood.LogLik(theta) - wanted; !(math.Abs(gap) < 1e-6*(1+math.Abs(wanted))) {
		return 0, fmt.Errorf(`with the coefficients of %q, matched by name, %q does not give the same likelihood; write the smaller model with the larger one's terms, using "fix" or "equal"`,
			small.Name, large.Name)
	}
	statistic := large.Likelihood.ScoreStatistic(theta, informations[information])
	if math.IsNaN(statistic) {
		return 0, fmt.Errorf(`at the restricted estimates the %s information is not positive definite; try another "information", or test: lr`, information)
	}
	return statistic, nil
}

func (t *Score) Present(p *page.Page, o *pipeline.Outcome) error {
	return presentNested(p, o, p.Say("Score (LM) test"))
}
