// Package linear holds the stages of least squares and of the instrumental-variable estimators.
package linear

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/models/absorb"
	engine "refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// keys are those of every linear model.
type keys struct {
	fit.Options
	Formula     option.Equation `json:"formula" spec:"required" doc:"The model, as outcome ~ terms."`
	Absorb      []pipeline.Text `json:"absorb,omitzero" doc:"Fixed effects that are swept out, not shown: columns, interactions such as region:year, and either with a slope for each level, as state[year]."`
	SmallSample *bool           `json:"small_sample,omitzero" doc:"If false: no degrees-of-freedom corrections, and normal statistics in place of t. Default: true."`
}

type stats struct {
	R2       pipeline.Float  `json:"r2"`
	AdjR2    pipeline.Float  `json:"adj_r2"`
	WithinR2 *pipeline.Float `json:"within_r2,omitzero"`
	Sigma    pipeline.Float  `json:"sigma"`
	F        pipeline.Float  `json:"f"`
	FP       pipeline.Float  `json:"f_p"`
	Kappa    *pipeline.Float `json:"kappa,omitzero"`
	SSR      pipeline.Float  `json:"ssr"`
}

var covariances = map[string]engine.Kind{
	"classical": engine.Classical, "robust": engine.HC1,
	"hc0": engine.HC0, "hc1": engine.HC1, "hc2": engine.HC2, "hc3": engine.HC3,
}

func (k *keys) Formulas() []fit.Formula { return []fit.Formula{{Terms: k.Formula.Terms}} }

func (k *keys) Coefficients() []string { return k.Formula.Coefficients("") }

func (k *keys) Check(p *pipeline.Planner, table pipeline.Shape) bool {
	k.PlanCovariance(p, "classical", "robust", "hc0", "hc1", "hc2", "hc3")
	option.PlanGroupTerms(p, table, &k.Absorb)
	return true
}

// HasNeweyWest makes the model a fit.Serial.
func (*keys) HasNeweyWest() {}

func (k *keys) Responses(f *fit.Fit) []fit.Response {
	mean := fit.Mean(f.Equations[0], inference.Identity{})
	mean.FromIndex = func(index []float64) ([]float64, error) { return index, nil }
	return []fit.Response{mean}
}

// A regression is a linear fit under way.
type regression struct {
	*fit.Fit
	problem engine.Problem
	// columns names the problem's regressors, kept or not.
	columns []string
}

// setUp builds the main equation, any others, and the problem, which has no instruments yet.
func (k *keys) setUp(f *fit.Fit, log *data.Log, others ...fit.Formula) (*regression, error) {
	if err := f.SelectRows(append(k.Formulas(), others...), log); err != nil {
		return nil, err
	}
	main := f.Equations[0]
	absorbs := f.Absorbed != nil
	hasConstant := absorbs || main.Parsed.Intercept
	if err := build(f.Sample, main, hasConstant, absorbs); err != nil {
		return nil, err
	}
	for _, eq := range f.Equations[1:] {
		if err := build(f.Sample, eq, hasConstant, true); err != nil {
			return nil, err
		}
	}
	if numeric.Dot(main.Y, main.Y) > 1e290 {
		return nil, fmt.Errorf("%s is too large or too small to compute with; rescale it", main.Name)
	}
	covariance := engine.Covariance{
		Kind: covariances[k.Vcov.Name.Value], Clusters: f.Clusters, Large: k.SmallSample != nil && !*k.SmallSample,
	}
	switch {
	case f.Clusters != nil:
		covariance.Kind = engine.Clustered
	case f.Periods != nil:
		covariance.Kind, covariance.Periods = engine.NeweyWest, f.Periods
	case k.Vcov.Bootstrap > 0:
		covariance.Kind = engine.HC1 // for the diagnostics
	}
	problem := engine.Problem{
		Y: main.Y, X: main.Matrix, Preference: main.Preference(),
		Absorb: f.Absorbed, Weights: f.Weights, Frequency: f.Frequency, Covariance: covariance,
	}
	return &regression{Fit: f, problem: problem, columns: main.Design.Names()}, nil
}

// build codes an equation's factors as the model's constant requires. That constant gets
// no column if it is supplied already, by fixed effects or by the main equation.
func build(s *fit.Sample, eq *fit.Equation, hasConstant, supplied bool) error {
	parsed := *eq.Parsed
	parsed.Intercept = hasConstant
	eq.Parsed = &parsed
	if err := s.Build(eq, ""); err != nil {
		return err
	}
	if hasConstant && supplied {
		eq.Keep(numeric.Span(1, len(eq.Matrix)))
	}
	return nil
}

// solve fits the problem, and reduces the main equation to the regressors kept.
func (r *regression) solve() (err error) {
	r.LeastSquares, err = engine.Estimate(r.problem)
	switch {
	case errors.Is(err, engine.ErrNoRegressors):
		return errors.New("no term is left to estimate: each is zero, or is explained by the fixed effects; add a term that varies within them")
	case errors.Is(err, engine.ErrTooFewRows):
		return fmt.Errorf("%v rows are too few for this many parameters; use more rows, or fewer terms and fixed effects", r.Count())
	case errors.Is(err, absorb.ErrManyEffects):
		return errors.New("hc2 and hc3 need each row's leverage, which is out of reach with more than 2,000 levels and slopes beside the largest fixed effect; use vcov: robust or cluster")
	case errors.Is(err, absorb.ErrEffectsUnsure):
		return fmt.Errorf("%w, since few rows connect their levels or the weights are extremely uneven; absorb fewer of them", err)
	case err != nil:
		return err
	}
	r.Omit(r.Equations[0], "", r.LeastSquares.Kept, r.LeastSquares.Fragile)
	r.Indices = []fit.Index{r.Equations[0].Index("")}
	return nil
}

// publish fills the results that every linear model has.
func (r *regression) publish(ctx *pipeline.Context) (stats, error) {
	r.Begin()
	solved := r.LeastSquares
	r.Result.Parameters = solved.K
	r.Result.Vcov.Type = cmp.Or(r.Result.Vcov.Type, "classical")
	r.Estimates = inference.Estimates{Values: solved.Coefficients, Covariance: solved.Covariance, DF: solved.DF}
	if r.Model.Shared().Vcov.Bootstrap > 0 {
		if err := r.Bootstrap(ctx, r.refit); err != nil {
			return stats{}, err
		}
		r.DF = math.Inf(1)
		solved.TestSlopes(r.Covariance, r.DF)
	}
	r.State.Exact = solved.Exact
	if solved.Exact {
		ctx.Warn("the terms fit the outcome exactly, so the standard errors and tests reflect rounding error only")
	}
	if solved.HasDominantRow() {
		ctx.Warn("a row weighs over a million times as much as another, and its leverage is all but 1, so the hc3 errors may be inaccurate; use hc2")
	}
	r.SetCoefficients(nil)
	own := stats{
		R2: pipeline.Float(solved.R2), AdjR2: pipeline.Float(solved.AdjustedR2), Sigma: pipeline.Float(solved.Sigma),
		F: pipeline.Float(solved.Slopes.Statistic), FP: pipeline.Float(solved.Slopes.P), SSR: pipeline.Float(solved.RSS),
	}
	if r.Absorbed != nil {
		own.WithinR2 = page.Some(solved.WithinR2)
	}
	return own, nil
}

// refit estimates one bootstrap sample, and gives nil if it loses a coefficient.
func (r *regression) refit(rows []int32, frequency []float64) []float64 {
	problem, whole := r.problem, r.LeastSquares
	if problem.Estimator != engine.GMM { // whose weights depend on the clusters
		problem.Covariance = engine.Covariance{}
	}
	again, err := engine.Estimate(problem.Resample(rows, frequency))
	if err != nil || !slices.Equal(again.Kept, whole.Kept) || len(again.Coefficients) != len(whole.Coefficients) {
		return nil
	}
	return again.Coefficients
}
