// Package maxlik fits any fit.Likelihood by maximum likelihood: its keys, the search, and what is inferred from it.
package maxlik

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"refit/data"
	"refit/internal/mle"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// LikelihoodOptions are the keys of every likelihood model.
type LikelihoodOptions struct {
	fit.Options
	Fix           pipeline.Map[float64]        `json:"fix,omitzero" doc:"Parameters held at a value, as {name: value}. With all of them fixed, the likelihood is only evaluated."`
	Equal         [][]pipeline.Text            `json:"equal,omitzero" doc:"Lists of parameters that share one value, as [[a, b], [c, d]]."`
	Start         pipeline.Map[float64]        `json:"start,omitzero" doc:"Starting values, as {name: value}. A model that searches several starts adds this one to them."`
	Algorithm     string                       `json:"algorithm,omitzero" oneof:"newton bhhh scoring" doc:"The curvature that steps are taken with. Default: newton."`
	MaxIterations int                          `json:"max_iterations,omitzero" range:"[1,1000000]" doc:"The most steps from one start. Default: 500."`
	Profile       pipeline.Map[pipeline.Range] `json:"profile,omitzero" doc:"Maximize again with a parameter held at each of some values, as {rho: [values]} or {rho: {from, to, by}}."`
	Intervals     []pipeline.Text              `json:"intervals,omitzero" doc:"Likelihood-ratio intervals: likelihood, for every parameter, or a list of parameters."`
}

// ByLikelihood is the Estimator of the model M.
type ByLikelihood[M fit.Likelihood] struct {
	Keys M `json:"keys" spec:"inline"`
	LikelihoodOptions
}

// Examples is the model's.
func (b *ByLikelihood[M]) Examples() []string { return b.Keys.Examples() }

// Formulas is the model's.
func (b *ByLikelihood[M]) Formulas() []fit.Formula { return b.Keys.Formulas() }

// Coefficients is the model's.
func (b *ByLikelihood[M]) Coefficients() []string { return b.Keys.Coefficients() }

// Responses is the model's.
func (b *ByLikelihood[M]) Responses(f *fit.Fit) []fit.Response { return b.Keys.Responses(f) }

// Present is the model's.
func (b *ByLikelihood[M]) Present(p *page.Page, f fit.Shown) (fit.Footer, error) {
	return b.Keys.Present(p, f)
}

// A fixable model rests on other assumptions when some of its parameters are fixed.
type fixable interface {
	// DescribeFixed is Describe, given the values under "fix".
	DescribeFixed(pipeline.Map[float64]) fit.Descriptor
}

// Describe adds what having a likelihood brings.
func (b *ByLikelihood[M]) Describe() fit.Descriptor {
	d := b.Keys.Describe()
	if model, is := any(b.Keys).(fixable); is {
		d = model.DescribeFixed(b.Fix)
	}
	if d.Quasi {
		return d
	}
	d.AsLikelihood = func(f *fit.Fit) (*mle.Likelihood, mle.Maximum, error) { return f.Likelihood, f.Maximum, nil }
	d.Draw = func(on *fit.Prediction, random *rand.Rand) ([][]float64, error) {
		return on.DrawOn(b.Keys, on.On, on.Point, random)
	}
	return d
}

// Check looks at the model's keys, and then at the parameters that the likelihood's keys name.
func (b *ByLikelihood[M]) Check(p *pipeline.Planner, _ pipeline.Shape) bool {
	b.PlanCovariance(p, "hessian", "expected", "opg", "hc0", "robust")
	if !p.Sound() || !b.Keys.Check(p) {
		return false
	}
	b.planRobust(p, b.Keys.Describe())
	b.planRestrictions(p, b.Coefficients())
	b.planIntervals(p, b.Coefficients())
	return true
}

const mostProfilePoints = 1000

func (o *LikelihoodOptions) planRestrictions(p *pipeline.Planner, known []string) {
	for _, entry := range slices.Concat(o.Fix, o.Start) {
		option.PlanCoefficient(p, known, entry.Name())
	}
	for _, group := range o.Equal {
		if len(group) < 2 {
			p.Errorf(p.At("equal"), "each list under equal needs two names or more").WithHint("write equal: [[a, b]]")
		}
		for _, name := range group {
			option.PlanCoefficient(p, known, name)
		}
	}
	for _, entry := range o.Profile {
		option.PlanCoefficient(p, known, entry.Name())
		if len(entry.Value.Values(mostProfilePoints)) == 0 || len(entry.Value.List) > mostProfilePoints {
			p.Errorf(entry.At, "a profile takes from 1 to %d values", mostProfilePoints).
				WithHint(`check "from", "to" and the sign of "by"`)
		}
	}
}

// Prepare builds the sample and its likelihood.
func (b *ByLikelihood[M]) Prepare(f *fit.Fit, log *data.Log) error {
	if err := f.SelectRows(b.Formulas(), log); err != nil {
		return err
	}
	if err := f.SetIndices(b.Keys); err != nil {
		return err
	}
	return b.setLikelihood(f, b.Keys)
}

// restrict applies fix and equal to the model on its data.
func (o *LikelihoodOptions) restrict(s *fit.Sample, model mle.Model) (*mle.Likelihood, error) {
	layout, err := s.Layout(nil)
	if err != nil {
		return nil, err
	}
	restrictions := mle.Restrictions{Fixed: map[int]float64{}}
	for _, entry := range o.Fix {
		at, err := s.Parameter(entry.Name(), entry.Value)
		if err != nil {
			return nil, err
		}
		restrictions.Fixed[at] = entry.Value
	}
	for _, group := range o.Equal {
		members := make([]int, len(group))
		for i, name := range group {
			if members[i], err = s.Parameter(name); err != nil {
				return nil, err
			}
		}
		restrictions.Equal = append(restrictions.Equal, members)
	}
	likelihood := mle.New(s.Problem(model, layout, s.Observed()...), restrictions)
	held := likelihood.Restrict(make([]float64, len(layout.Parameters)))
	for _, entry := range o.Fix {
		if at := option.FindName(layout.Names(), entry.Key); held[at] != entry.Value {
			return nil, entry.At.Errorf(`%s is fixed at %s, but is "equal" to a parameter fixed at %s`,
				entry.Key, text.Number(entry.Value), text.Number(held[at]))
		}
	}
	return likelihood, cmp.Or(s.CheckCuts(o.Fix), o.checkCutsApart(s, layout))
}

// checkCutsApart refuses "equal" for a cut, whose place in their order would then depend on another parameter.
func (o *LikelihoodOptions) checkCutsApart(s *fit.Sample, layout mle.Layout) error {
	for _, name := range slices.Concat(o.Equal...) {
		if at, _ := s.Parameter(name); slices.Contains(layout.Cuts, at) { // restrict has found it
			return name.At.Errorf(`%s cannot be "equal" to another parameter, since each cut must lie between its neighbours`, name.Value).
				WithHint(`merge the categories that it parts, or hold it with "fix"`)
		}
	}
	return nil
}

// errNeedsColumns ends a search on codes that has found no ordinary maximum: the reasons are looked for in columns.
var errNeedsColumns = errors.New("the search needs the factor's dummies")

// Estimate searches the likelihood.
func (b *ByLikelihood[M]) Estimate(ctx *pipeline.Context, f *fit.Fit) error {
	log, blank := ctx.Log, *f
	f.WantsCodes = true
	err := b.estimate(ctx, f)
	if !errors.Is(err, errNeedsColumns) {
		return err
	}
	ctx.Log, *f, *blank.State = log, blank, fit.State{}
	return b.estimate(ctx, f)
}

func (b *ByLikelihood[M]) estimate(ctx *pipeline.Context, f *fit.Fit) error {
	if err := b.Prepare(f, &ctx.Log); err != nil {
		return err
	}
	f.Begin()
	s := search{Fit: f, ctx: ctx, model: b.Keys, options: &b.LikelihoodOptions}
	return s.run()
}
