package counts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/data"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/large"
	"refit/internal/mle"
	"refit/internal/models/absorb"
	engine "refit/internal/models/counts"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/maxlik"
	"refit/stages/internal/option"
)

// Poisson is the Poisson model: an ordinary likelihood or, with fixed effects, reweighted least squares.
type Poisson struct {
	maxlik.ByLikelihood[Rate]
	Absorb []pipeline.Text `json:"absorb,omitzero" doc:"Fixed effects that are swept out, not shown: columns, interactions such as region:year, and either with a slope for each level, as state[year]. Rows whose zeros are predicted perfectly are left out."`
}

func (m *Poisson) absorbs() bool { return len(m.Absorb) > 0 }

func (m *Poisson) Examples() []string {
	return append(m.Keys.Examples(), "formula: count ~ x + w, exposure: times, absorb: [group, g]")
}

func (m *Poisson) Describe() fit.Descriptor {
	d := m.ByLikelihood.Describe()
	if m.absorbs() {
		d.Absorb, d.AsLikelihood = m.Absorb, nil
	}
	draw := d.Draw
	d.Draw = func(on *fit.Prediction, random *rand.Rand) ([][]float64, error) {
		if on.State.Quasi {
			on.Log.Warn("the draws are Poisson counts with the fitted mean, though {1} itself is no count", on.Equations[0].Name)
		}
		return draw(on, random)
	}
	return d
}

func (m *Poisson) Check(p *pipeline.Planner, table pipeline.Shape) bool {
	option.PlanGroupTerms(p, table, &m.Absorb)
	isSound := m.ByLikelihood.Check(p, table)
	if !isSound || !m.absorbs() {
		return isSound
	}
	refuse := func(key string, isSet bool) {
		if isSet {
			p.Errorf(p.At(key), `%q is not available with "absorb", whose search is reweighted least squares`, key).
				WithHint("remove it, or put the fixed effects in the formula with factor()")
		}
	}
	refuse("start", m.Start != nil)
	refuse("algorithm", m.Algorithm != "" && m.Algorithm != "newton")
	refuse("profile", m.Profile != nil)
	refuse("intervals", m.Intervals != nil)
	if name := m.Vcov.Name; name.Value == "opg" {
		p.Errorf(name.At, "opg needs the scores of the absorbed effects").WithHint("use hessian, or the default")
	}
	return true
}

func (m *Poisson) Prepare(f *fit.Fit, log *data.Log) error {
	if !m.absorbs() {
		return m.ByLikelihood.Prepare(f, log)
	}
	_, err := m.setUp(context.Background(), f, log)
	return err
}

// An absorption is a fit with fixed effects under way.
type absorption struct {
	*fit.Fit
	keys *Poisson
	free freeMean
	// separated counts the rows left out as such, and rank the fixed effects' parameters.
	separated, rank int
	// theta holds the estimates, once the index has been concentrated.
	theta []float64
}

// setUp chooses the rows and the regressors. The search waits until a stage needs the fixed effects.
func (m *Poisson) setUp(ctx context.Context, f *fit.Fit, log *data.Log) (*absorption, error) {
	if err := f.SelectRows(m.Formulas(), log); err != nil {
		return nil, err
	}
	if err := checkRates(f.Sample); err != nil {
		return nil, err
	}
	a := &absorption{Fit: f, keys: m}
	for _, step := range []func(context.Context) error{a.build, a.dropSeparated, a.dropCollinear} {
		if err := step(ctx); err != nil {
			return nil, m.explain(err)
		}
	}
	f.Indices[0].Concentrate = sync.OnceValues(func() (*fit.Concentrated, error) {
		concentrated, err := a.solve(ctx)
		return concentrated, m.explain(err)
	})
	return a, nil
}

func (m *Poisson) mostSteps() int { return cmp.Or(m.MaxIterations, 500) }

// explain adds a way forward to the engines' errors.
func (m *Poisson) explain(err error) error {
	switch {
	case errors.Is(err, linear.ErrNoRegressors):
		return errors.New("no term is left to estimate: each is zero, or is explained by the fixed effects, in the rows that are not separated; add a term that varies within them")
	case errors.Is(err, linear.ErrTooFewRows):
		return errors.New("the rows that are not separated are too few for this many parameters; use more rows, or fewer terms and fixed effects")
	case errors.Is(err, absorb.ErrEffectsUnsure):
		return fmt.Errorf("%w, since few rows connect their levels or the weights are extremely uneven; absorb fewer of them", err)
	case errors.Is(err, engine.ErrUnsettled):
		return fmt.Errorf(`%w in %s; raise "max_iterations", or look for extreme values in the terms and under "fix"`, err, text.Count(m.mostSteps(), "iteration"))
	case errors.Is(err, engine.ErrCollinear), errors.Is(err, engine.ErrSeparationUnsure):
		return fmt.Errorf("%w; use fewer terms, fixed effects or slopes", err)
	}
	return err
}

// build codes the factors as beside a constant, which the fixed effects supply.
func (a *absorption) build(context.Context) error {
	eq := a.Equations[0]
	parsed := *eq.Parsed
	parsed.Intercept = true
	eq.Parsed = &parsed
	if err := a.Build(eq, ""); err != nil {
		return err
	}
	eq.Keep(numeric.Span(1, len(eq.Matrix)))
	if len(eq.Matrix) == 0 {
		return linear.ErrNoRegressors
	}
	a.Indices = []fit.Index{eq.Index("")}
	return nil
}

// restrict applies fix and equal to the regressors as they stand.
func (a *absorption) restrict() error {
	likelihood, err := a.keys.Restrict(a.Sample, engine.Poisson{})
	if err == nil {
		a.free = freeMeanOf(likelihood)
	}
	return err
}

func (a *absorption) problem() engine.Absorbed {
	return engine.Absorbed{
		Y: a.Equations[0].Y, X: a.free.columns, Factors: a.Absorbed, Offset: a.free.offset, Weights: a.RowWeights(),
	}
}

func (a *absorption) dropSeparated(ctx context.Context) error {
	if err := a.restrict(); err != nil {
		return err
	}
	kept, inZeroGroups, err := a.problem().Informative(ctx)
	a.separated = a.Rows() - len(kept)
	if err != nil || a.separated == 0 {
		return err
	}
	first := 0
	for first < len(kept) && int(kept[first]) == first {
		first++
	}
	eq := a.Equations[0]
	place, earlier := text.Place(a.Frame.Table.Place(first)), eq.Design
	if err := a.KeepRows(kept); err != nil {
		return err
	}
	if err := a.build(ctx); err != nil {
		return err
	}
	if inZeroGroups == a.separated {
		a.Log.Note("{1} {1|row is|rows are} left out (first: {2}), since {3} is zero throughout their absorbed group", a.separated, place, eq.Name)
	} else {
		a.Log.Warn("{1} {1|row is|rows are} left out (first: {2}), since the terms and fixed effects predict perfectly that {3} is zero there (separation); those in an absorbed group of all zeros number {4}",
			a.separated, place, eq.Name, inZeroGroups)
	}
	if lost := lostLevels(eq, earlier); lost != nil {
		a.Omitted = append(a.Omitted, lost...)
		a.Log.Warn("these categories have no other rows, so the fit says nothing of them: {1}", lost)
	}
	return nil
}

// lostLevels names the factors' levels that an earlier design of an equation had, and it lacks.
func lostLevels(eq *fit.Equation, earlier *formula.Design) (lost []string) {
	for _, variable := range eq.Parsed.Variables() {
		for _, level := range earlier.Factors[variable.String()] {
			if !slices.Contains(eq.Design.Factors[variable.String()], level) {
				lost = append(lost, variable.Title()+"="+level)
			}
		}
	}
	return lost
}

func (a *absorption) dropCollinear(context.Context) error {
	eq := a.Equations[0]
	solved, err := linear.Estimate(linear.Problem{
		Y: eq.Y, X: eq.Matrix, Preference: eq.Preference(), Absorb: a.Absorbed, Weights: a.Weights, Frequency: a.Frequency,
	})
	if err != nil {
		return err
	}
	a.rank = solved.Absorbed
	a.Omit(eq, "", solved.Kept, solved.Fragile)
	a.Indices = []fit.Index{eq.Index("")}
	if err := a.CheckNames(); err != nil {
		return err
	}
	return a.restrict()
}

// solve finds the maximum, and sweeps the regressors with the weights that it has there. A Poisson model of
// those, with all the rest as its offset, has the same maximum, information and sandwich as one with dummies.
func (a *absorption) solve(ctx context.Context) (*fit.Concentrated, error) {
	coefficients, index, err := a.problem().Solve(ctx, a.keys.mostSteps())
	if err != nil {
		return nil, err
	}
	a.theta = a.free.parameters(coefficients)
	exposure, err := a.Indices[0].LogExposure(a.Frame)
	if err != nil {
		return nil, err
	}
	rest, weights := large.Clone(index), large.Make[float64](len(index))
	if exposure != nil {
		floats.Sub(rest, exposure)
	}
	numeric.ExpTo(weights, index)
	for i, mean := range weights {
		weights[i] = max(mean, 1e-200)
	}
	x := a.Equations[0].Matrix
	weights = numeric.Product(weights, a.RowWeights())
	swept, err := absorb.SweepOut(x, a.Absorbed, weights)
	if err != nil {
		return nil, err
	}
	if swept.Rank < a.rank {
		a.Log.Warn("the fitted means differ so much in size that {1} of the fixed effects cannot be computed accurately, and the estimates may be off; absorb fewer of them", a.rank-swept.Rank)
	}
	within := numeric.Predict(len(index), swept.Residuals, a.theta)
	floats.Sub(index, within)
	floats.Sub(rest, within)
	// The rest lies in the span of the fixed effects, so any weights would do, and equal ones are the most accurate.
	levels, err := absorb.SweepOut([][]float64{rest}, a.Absorbed, nil)
	if err != nil {
		return nil, err
	}
	own := mle.Index{Columns: swept.Residuals, Offset: index}
	return &fit.Concentrated{Own: own, Explained: swept.Effects, Rest: levels.Effects[0]}, nil
}

func (m *Poisson) Estimate(ctx *pipeline.Context, f *fit.Fit) error {
	if !m.absorbs() {
		return m.ByLikelihood.Estimate(ctx, f)
	}
	a, err := m.setUp(ctx, f, &ctx.Log)
	if err != nil {
		return err
	}
	if f.Likelihood, err = m.Restrict(f.Sample, engine.Poisson{}); err != nil { // which solves it
		return err
	}
	f.Begin()
	f.Maximum.Theta = a.theta
	measures := measure(f)
	f.Maximum.LogLik = measures.LogLik
	f.Result.SetLogLik(measures.LogLik, f.Likelihood.Free()+a.rank)
	if m.Vcov.Bootstrap > 0 && f.Likelihood.Free() > 0 {
		err = a.bootstrap(ctx)
	} else {
		err = m.Infer(ctx, f)
	}
	own := statsOf(f, measures)
	own.Separated = &a.separated
	f.OwnResults = poissonResult{own}
	return err
}

// bootstrap estimates the fixed effects anew in each sample, without the rows that are separated there.
func (a *absorption) bootstrap(ctx *pipeline.Context) error {
	whole := a.problem()
	a.Estimates = inference.Estimates{Values: a.theta, DF: math.Inf(1)}
	err := a.Bootstrap(ctx, func(rows []int32, frequency []float64) []float64 {
		sample := whole.Take(rows)
		sample.Weights = numeric.Product(numeric.Pick(a.Weights, rows), frequency)
		kept, _, err := sample.Informative(ctx)
		if err != nil || len(kept) == 0 {
			return nil
		}
		coefficients, _, err := sample.Take(kept).Solve(ctx, a.keys.mostSteps())
		if err != nil {
			return nil
		}
		return coefficients
	})
	if err != nil {
		return err
	}
	spelled := mat.NewDense(len(a.theta), len(a.free.groups), nil)
	for j, group := range a.free.groups {
		for _, parameter := range group {
			spelled.Set(parameter, j, 1)
		}
	}
	a.Covariance = a.Covariance.Through(spelled)
	a.SetCoefficients(a.Likelihood.IsFixed)
	return nil
}
