package stages

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/pipeline"
)

// linearOptions are the keys of every linear model.
type linearOptions struct {
	fitOptions
	Formula     equation        `json:"formula" spec:"required" doc:"The model, as outcome ~ terms."`
	Absorb      []pipeline.Text `json:"absorb,omitzero" doc:"Columns whose fixed effects are swept out, not shown."`
	SmallSample *bool           `json:"small_sample,omitzero" doc:"If false: no degrees-of-freedom corrections, and normal statistics in place of t. Default: true."`
}

// A linearEstimator is a fit that the linear package computes.
type linearEstimator interface {
	estimator
	// solve is prepare, with the fit that it makes on the way.
	solve(table *data.Table, log *data.Log) (*solved, error)
}

type solved struct {
	*prepared
	problem linear.Problem
	fit     *linear.Fit
	// columns names the problem's regressors, kept or not.
	columns []string
}

type olsFit struct{ linearOptions }

var linearKinds = map[string]linear.Kind{
	"classical": linear.Classical, "hc0": linear.HC0, "hc1": linear.HC1, "robust": linear.HC1, "hc2": linear.HC2, "hc3": linear.HC3,
}

func (l *linearOptions) planLinear(p *pipeline.Planner) pipeline.Shape {
	table := l.plan(p, "classical", "robust", "hc0", "hc1", "hc2", "hc3")
	l.Formula.plan(p, table)
	planColumns(p, table, l.Absorb)
	return table
}

func (l *linearOptions) stems() []string { return l.Formula.stems("") }

func (l *linearOptions) regressors() []string { return l.Formula.parsed.Regressors() }

func (l *linearOptions) predictors() []string {
	return append(l.regressors(), pipeline.Values(l.Absorb)...)
}

const instrumentsRole = "instruments"

func (l *linearOptions) responses(s *prepared) []response {
	return []response{{name: s.equations[0].name, of: inference.Identity{}, isMean: true}}
}

// setUp builds the main equation and the problem, which has no instruments yet.
func (l *linearOptions) setUp(table *data.Table, log *data.Log, more ...request) (*solved, error) {
	s, err := selectRows(table, &l.fitOptions, l.Absorb, append([]request{{terms: l.Formula.terms}}, more...), log)
	if err != nil {
		return nil, err
	}
	for _, eq := range s.equations {
		if err := s.buildLinear(eq); err != nil {
			return nil, err
		}
	}
	main := s.equations[0]
	if size := numeric.Dot(main.y, main.y); size > 1e290 {
		return nil, fmt.Errorf("%s is too large or too small to compute with; rescale it", main.name)
	}
	covariance := linear.Covariance{Kind: linearKinds[l.Vcov.Name.Value], Clusters: s.clusters, Large: l.SmallSample != nil && !*l.SmallSample}
	if s.clusters != nil {
		covariance.Kind = linear.Clustered
	} else if l.Vcov.Bootstrap > 0 {
		covariance.Kind = linear.HC1 // for the diagnostics
	}
	return &solved{prepared: s, columns: main.design.Names(), problem: linear.Problem{
		Y: main.y, X: main.matrix, Absorb: s.absorbed, Weights: s.weights, Frequency: s.frequency, Covariance: covariance,
	}}, nil
}

// buildLinear builds an equation whose constant, if fixed effects or another equation supply it, has no column.
func (s *prepared) buildLinear(eq *builtEquation) error {
	supplied := s.absorbed != nil || eq.role != "" && s.equations[0].parsed.Intercept
	if parsed := *eq.parsed; supplied || eq.role != "" {
		parsed.Intercept = supplied
		eq.parsed = &parsed
	}
	if err := s.build(eq, ""); err != nil {
		return err
	}
	if supplied {
		eq.keep(numeric.Span(1, len(eq.matrix)))
	}
	return nil
}

// estimate fits the problem, and reduces the main equation to the regressors kept.
func (s *solved) estimate() (err error) {
	switch s.fit, err = linear.Estimate(s.problem); {
	case errors.Is(err, linear.ErrNoRegressors):
		return errors.New("no term is left to estimate: each is zero, or is explained by the fixed effects; add a term that varies within them")
	case errors.Is(err, linear.ErrTooFewRows):
		return fmt.Errorf("%v rows are too few for this many parameters; use more rows, or fewer terms and fixed effects", s.count())
	case errors.Is(err, linear.ErrManyEffects):
		return errors.New("hc2 and hc3 need each row's leverage, which is out of reach with more than 2,000 levels beside the largest fixed effect; use vcov: robust or cluster")
	case errors.Is(err, linear.ErrEffectsUnsure):
		return fmt.Errorf("%w, since few rows connect their levels; absorb fewer of them", err)
	case err != nil:
		return err
	}
	s.omit(s.equations[0], "", s.fit.Kept, s.fit.Fragile)
	s.parts = []part{s.equations[0].part("")}
	return nil
}

func (o *olsFit) Plan(p *pipeline.Planner) pipeline.Shape { return fitShape(o.planLinear(p)) }

func (o *olsFit) solve(table *data.Table, log *data.Log) (*solved, error) {
	s, err := o.setUp(table, log)
	if err != nil {
		return nil, err
	}
	return s, s.estimate()
}

func (o *olsFit) prepare(table *data.Table, log *data.Log) (*prepared, error) {
	return preparedOf(o.solve(table, log))
}

func preparedOf(s *solved, err error) (*prepared, error) {
	if err != nil {
		return nil, err
	}
	return s.prepared, nil
}

func (o *olsFit) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	return o.run(ctx, o, func(s *solved, result *fitResult) error {
		result.setLogLik(s.fit.LogLik, s.fit.K)
		return nil
	})
}

// run fits any linear model; finish adds what is the model's own.
func (l *linearOptions) run(ctx *pipeline.Context, stage linearEstimator, finish func(*solved, *fitResult) error) (pipeline.Output, error) {
	f, err := startFit(ctx, stage)
	if err != nil {
		return pipeline.Output{}, err
	}
	s, fit, result := f.linear, f.linear.fit, f.result
	result.Parameters, result.Vcov.Type = fit.K, cmp.Or(result.Vcov.Type, "classical")
	for j, name := range l.Absorb {
		result.Absorbed.Add(name.Value, s.absorbed[j].Count)
	}
	if l.Vcov.Bootstrap > 0 {
		draws, err := l.resample(ctx, s.prepared, result, s.refit)
		if err != nil {
			return pipeline.Output{}, err
		}
		fit.Covariance, fit.DF = inference.Spread(draws), math.Inf(1)
		fit.TestSlopes(fit.Covariance, fit.DF)
	}
	if fit.Exact {
		ctx.Warn("the terms fit the outcome exactly, so the standard errors and tests reflect rounding error only")
	}
	result.setCoefficients(ctx, f.state, s.names(), inference.Estimates{Values: fit.Coefficients, Covariance: fit.Covariance, DF: fit.DF}, nil)
	result.Stats = fitStats{R2: some(fit.R2), AdjR2: some(fit.AdjustedR2), Sigma: some(fit.Sigma), F: some(fit.Slopes.Statistic), FP: some(fit.Slopes.P), SSR: some(fit.RSS)}
	if s.absorbed != nil {
		result.Stats.WithinR2 = some(fit.WithinR2)
	}
	if err := finish(s, result); err != nil {
		return pipeline.Output{}, err
	}
	return f.output()
}

// refit estimates one bootstrap sample, and gives nil if it loses a coefficient.
func (s *solved) refit(rows []int32, frequency []float64) []float64 {
	problem := s.problem
	if problem.Estimator != linear.GMM { // whose weights depend on the clusters
		problem.Covariance = linear.Covariance{}
	}
	fit, err := linear.Estimate(problem.Resample(rows, frequency))
	if err != nil || !slices.Equal(fit.Kept, s.fit.Kept) || len(fit.Coefficients) != len(s.fit.Coefficients) {
		return nil
	}
	return fit.Coefficients
}
