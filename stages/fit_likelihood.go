package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

// A structure is a model's own keys, and how they make its indices: enough to simulate it.
type structure interface {
	// requests lists its formulas, those with outcomes first. Before Plan has passed, some may be unparsed.
	requests() []request
	// check reports the mistakes that are the model's own, once every option has been
	// decoded. If it returns false, the other methods must not be called.
	check(*pipeline.Planner) bool
	stems() []string
	// indices builds the equations, and sets the parts in the order of the model's indices.
	indices(*prepared) error
	model(*prepared) mle.Model
}

// A likelihoodModel is a structure that can be fitted too.
type likelihoodModel interface {
	structure
	// starts gives the points to climb from, or says why the data cannot be fitted.
	starts(context.Context, *prepared, *mle.Likelihood) ([][]float64, error)
	// finish adds the model's own results, or rejects the maximum.
	finish(*fitted) error
	responses(*prepared) []response
}

// A likelihoodEstimator is a fit that the likelihood engine computes.
type likelihoodEstimator interface {
	estimator
	own() likelihoodModel
	engine() *likelihoodOptions
}

// likelihoodOptions are the keys of every likelihood model.
type likelihoodOptions struct {
	fitOptions
	Fix           pipeline.Map[float64]        `json:"fix,omitzero" doc:"Parameters held at a value, as {name: value}. With all of them fixed, the likelihood is only evaluated."`
	Equal         [][]pipeline.Text            `json:"equal,omitzero" doc:"Lists of parameters that share one value, as [[a, b], [c, d]]."`
	Start         pipeline.Map[float64]        `json:"start,omitzero" doc:"Starting values, as {name: value}. A model that searches several starts adds this one to them."`
	Algorithm     string                       `json:"algorithm,omitzero" oneof:"newton bhhh scoring" doc:"The curvature that steps are taken with. Default: newton."`
	MaxIterations int                          `json:"max_iterations,omitzero" range:"[1,1000000]" doc:"The most steps from one start. Default: 500."`
	Profile       pipeline.Map[pipeline.Range] `json:"profile,omitzero" doc:"Maximize again with a parameter held at each of some values, as {rho: [values]} or {rho: {from, to, by}}."`
}

type likelihoodFitOf[M likelihoodModel] struct {
	Own M `json:"own" spec:"inline"`
	likelihoodOptions
}

const mostProfilePoints = 1000

func (f *likelihoodFitOf[M]) own() likelihoodModel { return f.Own }

func (o *likelihoodOptions) engine() *likelihoodOptions { return o }

func (f *likelihoodFitOf[M]) stems() []string { return f.Own.stems() }

func (f *likelihoodFitOf[M]) regressors() []string { return regressorsOf(f.Own) }

func (f *likelihoodFitOf[M]) predictors() []string { return regressorsOf(f.Own) }

// regressorsOf lists the columns that a model's terms read, apart from its own outcomes.
func regressorsOf(model likelihoodModel) (names []string) {
	var outcomes []string
	for _, r := range model.requests() {
		if r.parsed.Outcome != nil {
			outcomes = append(outcomes, r.parsed.Outcome.Title())
		}
	}
	for _, r := range model.requests() {
		for _, name := range r.parsed.Regressors() {
			if !slices.Contains(names, name) && !slices.Contains(outcomes, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (f *likelihoodFitOf[M]) responses(s *prepared) []response { return f.Own.responses(s) }

func (f *likelihoodFitOf[M]) Plan(p *pipeline.Planner) pipeline.Shape {
	table := f.plan(p, "hessian", "expected", "opg", "hc0", "robust")
	for _, r := range f.Own.requests() {
		equation{r.terms}.plan(p, table)
	}
	if !p.Sound() || !f.Own.check(p) {
		return pipeline.Shape{Unknown: true}
	}
	f.planRestrictions(p, f.stems())
	return fitShape(table)
}

func (o *likelihoodOptions) planRestrictions(p *pipeline.Planner, stems []string) {
	for _, entry := range slices.Concat(o.Fix, o.Start) {
		planCoefficient(p, stems, entry.Name())
	}
	for _, group := range o.Equal {
		if len(group) < 2 {
			p.Errorf(p.At("equal"), "each list under equal needs two names or more").WithHint("write equal: [[a, b]]")
		}
		for _, name := range group {
			planCoefficient(p, stems, name)
		}
	}
	for _, entry := range o.Profile {
		planCoefficient(p, stems, entry.Name())
		if len(entry.Value.Values(mostProfilePoints)) == 0 || len(entry.Value.List) > mostProfilePoints {
			p.Errorf(entry.At, "a profile takes from 1 to %d values", mostProfilePoints).WithHint(`check "from", "to" and the sign of "by"`)
		}
	}
}

func (f *likelihoodFitOf[M]) prepare(table *data.Table, log *data.Log) (*prepared, error) {
	s, err := selectRows(table, &f.fitOptions, nil, f.Own.requests(), log)
	if err != nil {
		return nil, err
	}
	return s, buildIndices(f.Own, s)
}

func buildIndices(model structure, s *prepared) error {
	if err := model.indices(s); err != nil {
		return err
	}
	names := s.names()
	if len(names) == 0 {
		return errors.New("the model has no parameter; add a term or the intercept")
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("two parameters would be named %q; rename the column", name)
		}
	}
	return nil
}

// parameter finds a name among a layout's parameters, and checks values for it.
func parameter(s *prepared, layout *mle.Layout, name pipeline.Text, values ...float64) (int, error) {
	at := findName(layout.Names(), name.Value)
	if at < 0 && slices.Contains(s.omitted, name.Value) {
		return 0, name.At.Errorf("%s was left out of the fit as collinear", name.Value).WithHint("remove it here, or put it earlier in the formula")
	} else if at < 0 {
		return 0, noCoefficient(name, layout.Names())
	}
	for _, value := range values {
		if domain := layout.Parameters[at].Domain; !domain.Contains(value) {
			allowed := map[mle.Domain]string{mle.Positive: "above 0", mle.Correlation: "strictly between -1 and 1"}[domain]
			return 0, name.At.Errorf("%s cannot be %s; it must be %s", name.Value, text.Number(value), allowed)
		}
	}
	return at, nil
}

// likelihood applies the restrictions to the model on its data.
func (o *likelihoodOptions) likelihood(model likelihoodModel, s *prepared) (*mle.Likelihood, error) {
	layout, err := s.layout(nil)
	if err != nil {
		return nil, err
	}
	problem := mle.Problem{Model: model.model(s), Layout: layout, Rows: s.rows(), Weights: s.weights, Frequency: s.frequency}
	for _, eq := range s.equations {
		if eq.y != nil {
			problem.Y = append(problem.Y, eq.y)
		}
	}
	restrictions := mle.Restrictions{Fixed: map[int]float64{}}
	for _, entry := range o.Fix {
		at, err := parameter(s, &layout, entry.Name(), entry.Value)
		if err != nil {
			return nil, err
		}
		restrictions.Fixed[at] = entry.Value
	}
	for _, group := range o.Equal {
		members := make([]int, len(group))
		for i, name := range group {
			if members[i], err = parameter(s, &layout, name); err != nil {
				return nil, err
			}
		}
		restrictions.Equal = append(restrictions.Equal, members)
	}
	l := mle.New(problem, restrictions)
	held := l.Restrict(make([]float64, len(layout.Parameters)))
	for _, entry := range o.Fix {
		if at := findName(layout.Names(), entry.Key); held[at] != entry.Value {
			return nil, entry.At.Errorf(`%s is fixed at %s, but is "equal" to a parameter fixed at %s`, entry.Key, text.Number(entry.Value), text.Number(held[at]))
		}
	}
	return l, nil
}

func (o *likelihoodOptions) settings() mle.Settings {
	curvature := map[string]mle.Information{"scoring": mle.Expected, "bhhh": mle.OuterProduct}[o.Algorithm]
	return mle.Settings{Curvature: curvature, MaxIterations: o.MaxIterations}
}

// startingPoints gives the model's starts, with the user's in place of a lone one or before several.
func (o *likelihoodOptions) startingPoints(ctx context.Context, model likelihoodModel, s *prepared, l *mle.Likelihood) ([][]float64, error) {
	layout := l.Problem().Layout
	if l.Free() == 0 {
		return [][]float64{make([]float64, len(layout.Parameters))}, nil
	}
	starts, err := model.starts(ctx, s, l)
	if err != nil || len(o.Start) == 0 {
		return starts, err
	}
	own := slices.Clone(starts[0])
	for _, entry := range o.Start {
		at, err := parameter(s, &layout, entry.Name(), entry.Value)
		if err != nil {
			return nil, err
		}
		own[at] = entry.Value
	}
	if len(starts) == 1 {
		starts = nil
	}
	return append([][]float64{own}, starts...), nil
}

func (f *likelihoodFitOf[M]) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	return runLikelihood(ctx, f)
}

func runLikelihood(ctx *pipeline.Context, stage likelihoodEstimator) (pipeline.Output, error) {
	o := stage.engine()
	f, err := startFit(ctx, stage)
	if err != nil {
		return pipeline.Output{}, err
	}
	if _, can := f.likelihood.Problem().Model.(mle.Integrable); !can && (o.Algorithm == "scoring" || o.Vcov.Name.Value == "expected") {
		return pipeline.Output{}, fmt.Errorf("%s has no expected information; use the default algorithm, and vcov: hessian or opg", o.Model)
	}
	search := search{fitted: f, ctx: ctx, options: o}
	for _, step := range []func() error{search.maximize, search.infer, func() error { return stage.own().finish(f) }, search.profile} {
		if err := cmp.Or(step(), ctx.Err()); err != nil {
			return pipeline.Output{}, err
		}
	}
	return f.output()
}

// A search is a likelihood fit under way.
type search struct {
	*fitted
	ctx     *pipeline.Context
	options *likelihoodOptions
	starts  [][]float64
	maxima  []mle.Maximum
}

func (s *search) involved(parameters []int) []string { return numeric.Pick(s.names(), parameters) }

func (s *search) maximize() (err error) {
	l := s.likelihood
	if s.starts, err = s.options.startingPoints(s.ctx, s.stage.(likelihoodEstimator).own(), s.prepared, l); err != nil {
		return err
	}
	if len(s.parts) > 1 {
		// The first starts lie in different regimes, and a parameter may matter in only some of them.
		lost := l.Unidentified(s.starts[0])
		for i := 1; lost != nil && i < min(4, len(s.starts)); i++ {
			if l.Unidentified(s.starts[i]) == nil {
				lost = nil
			}
		}
		if lost != nil {
			return fmt.Errorf("the model is not identified: the data cannot tell apart the values of %s. Add terms that vary and that enter one equation only, or hold some of these with \"fix\"",
				text.List(text.Abridge(s.involved(lost), 12), "and"))
		}
	}
	settings := s.options.settings()
	settings.Progress = func(done, total int) { s.ctx.Progress("starts", done, total) }
	s.maxima = l.Search(s.ctx, s.starts, settings)
	if s.maximum = s.maxima[0]; len(s.parts) == 1 && s.maximum.Status != mle.Interior && s.maximum.Status != mle.Infeasible {
		if err := s.checkSeparation(l, 0); err != nil {
			return err
		}
	}
	switch s.maximum.Status {
	case mle.Infeasible:
		return errors.New(`the likelihood is zero or undefined at the values given; check "fix" and "start"`)
	case mle.Exhausted:
		return fmt.Errorf(`the search did not converge in %s; raise "max_iterations", use the default algorithm, or give a better "start"`, text.Count(s.maximum.Iterations, "iteration"))
	}
	s.result.setLogLik(s.maximum.LogLik, l.Free())
	s.state.Status, s.state.Involved = s.maximum.Status, s.maximum.Involved
	s.explainEnd()
	if len(s.starts) > 1 {
		s.listMaxima()
	}
	return nil
}

// explainEnd says in words why a best point is not an ordinary maximum.
func (s *search) explainEnd() {
	names := s.involved(s.maximum.Involved)
	switch s.maximum.Status {
	case mle.OnKink:
		s.ctx.Warn("the maximum lies on a kink of the likelihood, where %s is exactly zero. The usual theory fails there, so no standard errors are given; fix it at 0 to get those of the simpler model", names)
	case mle.OnBoundary:
		s.result.Converged = false
		s.ctx.Warn("the best point is on the boundary: the correlation %s runs to %s, as if one error decided both outcomes. The usual theory fails there, so no standard errors are given; look at its profile, or fix it at a plausible value",
			names, math.Round(s.maximum.Theta[s.maximum.Involved[0]]))
	case mle.OnRidge:
		s.result.Converged = false
		s.ctx.Warn("the best point is on a ridge: the likelihood stays flat, or keeps rising, toward infinity or the edge of the range in %s. The values shown there are arbitrary, and no standard errors are given; fix one such parameter to get the rest", names)
	}
}

var statusNames = [...]string{mle.Interior: "interior", mle.OnKink: "kink", mle.OnBoundary: "boundary", mle.OnRidge: "ridge", mle.Exhausted: "unfinished"}

func (s *search) listMaxima() {
	for i, m := range s.maxima[:min(10, len(s.maxima))] {
		if i > 0 && i < 6 {
			s.state.Others = append(s.state.Others, m.Theta)
		}
		listed := maximumResult{LogLik: float(m.LogLik), Kind: statusNames[m.Status], Starts: m.Starts}
		at := 0
		for _, p := range s.parts {
			if p.design == nil {
				listed.At.Add(p.names[0], float(m.Theta[at]))
			}
			at += len(p.names)
		}
		s.result.Maxima = append(s.result.Maxima, listed)
	}
	if len(s.maxima) > 1 && s.weights == nil && s.maxima[0].LogLik-s.maxima[1].LogLik < 2 {
		s.ctx.Warn("another maximum is only %s lower in log-likelihood, so quite different values fit the data almost as well; the standard errors describe the best maximum alone",
			text.Digits(text.Rounded(s.maxima[0].LogLik-s.maxima[1].LogLik, 2)))
	}
}

func (s *search) infer() (err error) {
	vcov, l := &s.result.Vcov, s.likelihood
	s.sandwichFactor("hessian")
	kind := map[string]mle.Covariance{
		"expected": {Information: mle.Expected}, "opg": {Information: mle.OuterProduct}, "hc0": {Sandwich: true},
		"robust": {Sandwich: true, Adjusted: true}, "cluster": {Adjusted: true, Clusters: s.clusters},
	}[vcov.Type]
	s.Estimates = inference.Estimates{Values: s.maximum.Theta, DF: math.Inf(1)}
	switch {
	case s.maximum.Status != mle.Interior:
		*vcov = vcovResult{Type: "none"}
	case s.options.Vcov.Bootstrap > 0:
		draws, err := s.options.resample(s.ctx, s.prepared, s.result, s.refit)
		if err != nil {
			return err
		}
		s.Covariance = inference.Spread(draws)
	default:
		if s.Covariance, err = l.Covariance(s.maximum, kind); err != nil {
			return fmt.Errorf("%w under vcov: %s; use the default covariance, or fewer terms", err, vcov.Type)
		}
		if s.weights != nil && !kind.Sandwich && kind.Clusters == nil {
			s.ctx.Warn("with sampling weights, only robust, clustered and bootstrap standard errors are valid; these depend on the scale of the weights")
		}
	}
	s.result.setCoefficients(s.ctx, s.state, s.names(), s.Estimates, l.IsFixed)
	return nil
}

// rivals lists the maxima that could be the best in another sample.
func (s *search) rivals() (points [][]float64) {
	scale := s.count() / numeric.Total(s.combined(), s.rows())
	for _, m := range s.maxima[:min(4, len(s.maxima))] {
		if (s.maximum.LogLik-m.LogLik)*scale < 8 {
			points = append(points, m.Theta)
		}
	}
	return points
}

// refit estimates one bootstrap sample, and gives nil if it has no finite maximum.
func (s *search) refit(rows []int32, frequency []float64) []float64 {
	best := s.likelihood.Subset(rows, frequency).Refit(s.ctx, s.rivals(), s.options.settings())
	if best.Status != mle.Interior && best.Status != mle.OnKink {
		return nil
	}
	return best.Theta
}

func (s *search) profile() error {
	layout := s.likelihood.Problem().Layout
	for _, entry := range s.options.Profile {
		values := entry.Value.Values(mostProfilePoints)
		at, err := parameter(s.prepared, &layout, entry.Name(), values...)
		if err != nil {
			return err
		}
		if s.likelihood.IsFixed(at) {
			return entry.At.Errorf("%s is fixed, so it has no profile", entry.Key).WithHint(`remove it from "fix" or from "profile"`)
		}
		starts := [][]float64{s.maximum.Theta}
		if len(s.starts) > 1 {
			starts = slices.Concat(s.rivals(), s.starts)
		}
		points := make([]profilePoint, len(values))
		for i, value := range values {
			best := s.likelihood.Fixing(at, value).Search(s.ctx, starts, s.options.settings())[0]
			if points[i] = (profilePoint{float(value), float(best.LogLik)}); best.Status == mle.Exhausted {
				points[i].LogLik = float(math.NaN())
			} else if best.LogLik > s.maximum.LogLik+1e-3 {
				s.ctx.Warn(`the profile finds a higher log-likelihood (%s) at %s = %s than the fit; give that value under "start"`, text.Digits(fmt.Sprintf("%.3f", best.LogLik)), entry.Key, value)
			}
			s.ctx.Progress("profile", i+1, len(values))
		}
		s.result.Profile.Add(layout.Parameters[at].Name, points)
	}
	return nil
}
