package fit

import (
	"encoding/json"
	"fmt"
	"slices"

	"refit/data"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// A Stage is the stage of any fit. Package fitpage presents it.
type Stage interface {
	pipeline.Stage
	Estimator() Estimator
}

// An EstimatorOf is a pointer to the struct of keys E.
type EstimatorOf[E any] interface {
	*E
	Estimator
}

// NewStage makes the stage that fits by the estimator E, with no key set.
func NewStage[E any, P EstimatorOf[E]]() Stage { return &stage[E, P]{} }

type stage[E any, P EstimatorOf[E]] struct {
	Keys E `json:"keys" spec:"inline"`
}

func (s *stage[E, P]) Estimator() Estimator { return P(&s.Keys) }

// Plan tells later stages which columns the fit's data have.
func (s *stage[E, P]) Plan(p *pipeline.Planner) pipeline.Shape {
	model := s.Estimator()
	table := model.Shared().PlanTable(p, model.Shared().Data)
	option.MatchPatterns(p, table, model)
	model.Shared().planColumns(p, table, model)
	for _, formula := range model.Formulas() {
		formula.Plan(p, table)
		formula.PlanExposure(p, table)
	}
	p.Replicates(model.Shared().Vcov.Bootstrap)
	if !model.Check(p, table) {
		return pipeline.Shape{Unknown: true}
	}
	if p.Sound() && !table.Unknown {
		model.Shared().Focus.Plan(p, model.Coefficients(), EquationNames(model))
	}
	return pipeline.Shape{Columns: table.Columns, Unknown: table.Unknown, From: model.Shared().Data}
}

func (s *stage[E, P]) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	model := s.Estimator()
	table, exclusion, err := model.Shared().ReadTable(ctx, model.Shared().Data)
	if err != nil {
		return pipeline.Output{}, err
	}
	f := &Fit{Name: ctx.Step().Name, Model: model, Is: model.Describe(), Table: table, State: &State{}}
	if err := model.Estimate(ctx, f); err != nil {
		return pipeline.Output{}, err
	}
	if err := f.checkEstimated(); err != nil {
		return pipeline.Output{}, err
	}
	f.State.Terms = f.terms()
	if f.State.Covariance, err = storeCovariance(f.Covariance); err != nil {
		return pipeline.Output{}, err
	}
	if f.State.Conditional, err = storeCovariance(f.Conditional); err != nil {
		return pipeline.Output{}, err
	}
	own, err := f.ownWithSharedStats()
	if err != nil {
		return pipeline.Output{}, err
	}
	f.State.Options, err = json.Marshal(model)
	return pipeline.Output{
		Result: f.Result, More: []any{exclusion, own, f.Search}, Incidental: f.incidental, State: f.State, Kept: exclusion.Kept,
	}, err
}

// RowsUsed gives the rows that the stored fit used.
func (s *stage[E, P]) RowsUsed(ctx *pipeline.Context, self pipeline.Ref) (*data.Table, error) {
	f, err := ForPredicting(ctx, self)
	if err != nil {
		return nil, err
	}
	return f.Frame.Table, nil
}

// checkEstimated holds every model to giving numbers, and to doing what the spec asks or saying why not.
func (f *Fit) checkEstimated() error {
	var untested []string
	for _, entry := range f.Result.Coef {
		if entry.Value.SE != nil && *entry.Value.SE == 0 && !entry.Value.Fixed && f.Clusters != nil && !f.State.Exact {
			untested = append(untested, entry.Key)
		}
		if !numeric.IsFinite(entry.Value.Estimate) {
			return fmt.Errorf("%s has no finite estimate; look for terms that nearly repeat one another, or for extreme values", entry.Key)
		}
	}
	if untested != nil {
		f.Log.Warn("the clustered standard error of {1} is zero by construction, since the terms fit each cluster's mean exactly; there is no test. Cluster at a finer level, or not at all", untested)
	}
	if f.Model.Shared().Vcov.Bootstrap > 0 && f.Result.Vcov.Type != "bootstrap" && f.Result.Held == nil {
		f.Log.Warn("the bootstrap is not run, since it is no more valid than other standard errors where the fit has no ordinary maximum")
	}
	return nil
}

// Planned returns the model of a stage that must be a fit, or nil if it cannot be known.
func Planned(p *pipeline.Planner, ref pipeline.Ref) Estimator {
	shape := p.Shape(ref)
	planned, isFit := shape.Stage.(Stage)
	if !isFit && shape.Stage != nil {
		p.Errorf(ref.At, "%q is a %s stage, and a fit is needed here", ref.Name, p.KindOf(ref)).
			WithHint(`name a stage that has "fit:"`)
	}
	if !isFit || shape.Unknown {
		return nil
	}
	return planned.Estimator()
}

// Regressors lists the columns that a model's terms read, apart from its own outcomes.
func Regressors(model Model) (names []string) {
	outcomes := Outcomes(model)
	for _, formula := range model.Formulas() {
		for _, name := range formula.Parsed.Regressors() {
			if !slices.Contains(names, name) && !slices.Contains(outcomes, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Outcomes names the outcomes that a model is about.
func Outcomes(model Model) (names []string) {
	for _, formula := range model.Formulas() {
		if formula.Parsed.Outcome != nil && !formula.Auxiliary {
			names = append(names, formula.Parsed.Outcome.Title())
		}
	}
	return names
}
