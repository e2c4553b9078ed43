package stages

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

type instrumentedFit struct {
	linearOptions
	Endogenous  []terms `json:"endogenous" spec:"required" doc:"The terms of the formula that may be correlated with the error."`
	Instruments []terms `json:"instruments" spec:"required" doc:"The excluded instruments, as terms: z1 + z2, with interactions if need be."`
}

var estimators = map[string]linear.Estimator{"2sls": linear.TwoStage, "liml": linear.LIML, "gmm": linear.GMM, "control_function": linear.ControlFunction}

type diagnosticsResult struct {
	FirstStage pipeline.Map[firstStageResult] `json:"first_stage"`
	Exogeneity testResult                     `json:"exogeneity"`
	Overid     *testResult                    `json:"overid,omitzero"`
}

type testResult struct {
	Test      string `json:"test,omitzero"`
	Statistic float  `json:"statistic"`
	DF        int    `json:"df"`
	// DF2 is an F statistic's denominator degrees of freedom, if they are finite.
	DF2 int   `json:"df2,omitzero"`
	P   float `json:"p"`
}

type firstStageResult struct {
	testResult
	PartialR2   float                  `json:"partial_r2"`
	Conditional *testResult            `json:"conditional,omitzero"`
	Coef        pipeline.Map[estimate] `json:"coef"`
}

func testResultOf(t linear.Test) testResult {
	result := testResult{Statistic: float(t.Statistic), DF: int(t.DF), P: float(t.P)}
	if !math.IsInf(t.DF2, 1) {
		result.DF2 = int(t.DF2)
	}
	return result
}

func allTerms(lists []terms) (all []formula.Term) {
	for _, list := range lists {
		all = append(all, list.parsed.Terms...)
	}
	return all
}

// isEndogenous also takes a bare column for its factor().
func (f *instrumentedFit) isEndogenous(term formula.Term) bool {
	return slices.ContainsFunc(allTerms(f.Endogenous), func(named formula.Term) bool { return named.Same(term) || named.Stem() == term.Stem() })
}

func (f *instrumentedFit) stems() []string {
	stems := f.linearOptions.stems()
	if f.Model == "control_function" {
		for _, term := range allTerms(f.Endogenous) {
			stems = append(stems, "residual("+term.Stem()+")")
		}
	}
	return stems
}

func (f *instrumentedFit) Plan(p *pipeline.Planner) pipeline.Shape {
	table := f.planLinear(p)
	for _, list := range f.Instruments {
		list.planTerms(p, table)
	}
	if !p.Sound() {
		return pipeline.Shape{Unknown: true}
	}
	own := f.Formula.parsed.Terms
	if len(allTerms(f.Endogenous)) == 0 || len(allTerms(f.Instruments)) == 0 {
		p.Errorf(p.At("endogenous"), "endogenous and instruments each need a term").WithHint("without any, use fit: ols")
	}
	for _, list := range f.Endogenous {
		for _, term := range list.parsed.Terms {
			if !slices.ContainsFunc(own, func(other formula.Term) bool { return other.Same(term) || other.Stem() == term.Stem() }) {
				p.Errorf(list.at(term[0]), "%s is not a term of the formula", term.Name()).WithHint("%s", text.Suggest(term.Name(), "terms", f.linearOptions.stems()))
			}
		}
	}
	for _, list := range f.Instruments {
		for _, term := range list.parsed.Terms {
			if f.isEndogenous(term) || term.Stem() == f.Formula.outcome() {
				p.Errorf(list.at(term[0]), "%s is endogenous, so it cannot be an instrument", term.Name()).WithHint("remove it here")
			}
		}
	}
	if f.Model == "gmm" && f.Vcov.Name.Value == "classical" {
		p.Errorf(f.Vcov.Name.At, "gmm allows for heteroskedasticity, so it has no classical covariance").WithHint("remove vcov, or use fit: 2sls")
	}
	return fitShape(table)
}

func (f *instrumentedFit) prepare(table *data.Table, log *data.Log) (*prepared, error) {
	return preparedOf(f.solve(table, log))
}

func (f *instrumentedFit) solve(table *data.Table, log *data.Log) (*solved, error) {
	// The exogenous terms come first, so that a factor among the instruments is coded as it would be in a first stage.
	exogenous := slices.DeleteFunc(slices.Clone(f.Formula.parsed.Terms), f.isEndogenous)
	instruments := terms{f.Instruments[0].written, &formula.Formula{Terms: exogenous}}
	for _, term := range allTerms(f.Instruments) {
		if !slices.ContainsFunc(instruments.parsed.Terms, term.Same) {
			instruments.parsed.Terms = append(instruments.parsed.Terms, term)
		}
	}
	s, err := f.setUp(table, log, request{terms: instruments, role: instrumentsRole})
	if err != nil {
		return nil, err
	}
	main, excluded := s.equations[0], s.equations[1]
	excluded.keep(slices.DeleteFunc(numeric.Span(0, len(excluded.matrix)), func(j int) bool {
		return slices.ContainsFunc(exogenous, excluded.design.Regressors[j].Term.Same)
	}))
	for j, regressor := range main.design.Regressors {
		if regressor.Term != nil && f.isEndogenous(regressor.Term) {
			s.problem.Endogenous = append(s.problem.Endogenous, j)
		}
	}
	s.problem.Estimator, s.problem.Instruments = estimators[f.Model], excluded.matrix
	if f.Model == "gmm" && s.problem.Covariance.Kind == linear.Classical {
		s.problem.Covariance.Kind = linear.HC1
	}
	if err := s.estimate(); err != nil {
		return nil, f.explain(err, s)
	}
	f.warnOfDerivedTerms(log, exogenous)
	if lost := slices.DeleteFunc(excluded.design.Names(), func(name string) bool {
		return slices.Contains(numeric.Pick(excluded.design.Names(), s.fit.KeptInstruments), name)
	}); len(lost) > 0 {
		log.Warn("left out of the instruments, as collinear with the other instruments, the exogenous terms or the fixed effects: %s", lost)
	}
	if f.Model == "control_function" {
		for _, j := range s.fit.Controls() {
			s.parts = append(s.parts, scalar("residual("+s.columns[j]+")", 0))
		}
	}
	return s, nil
}

// warnOfDerivedTerms finds a term that is made from an endogenous column but is not itself listed.
func (f *instrumentedFit) warnOfDerivedTerms(log *data.Log, exogenous []formula.Term) {
	for _, named := range allTerms(f.Endogenous) {
		for _, term := range slices.Concat(exogenous, allTerms(f.Instruments)) {
			if columns := named.Columns(); len(columns) == 1 && slices.Contains(term.Columns(), columns[0]) {
				log.Warn("%s is taken as exogenous, though it is made from the endogenous %s", term.Name(), columns[0])
			}
		}
	}
}

func (f *instrumentedFit) explain(err error, s *solved) error {
	at := f.Instruments[0].text.At
	if lost, is := errors.AsType[*linear.UnidentifiedError](err); is {
		usable := text.Count(len(lost.Instruments), "usable instrument")
		if names := numeric.Pick(s.equations[1].design.Names(), lost.Instruments); len(names) > 0 {
			usable += " (" + text.List(text.Abridge(names, 8), "and") + ")"
		}
		if lost.Order {
			return at.Errorf("the order condition fails: there are %s for %s, which leaves %s without an instrument", usable, text.Count(len(s.problem.Endogenous), "endogenous regressor"), s.columns[lost.Column]).
				WithHint("add an instrument; one that is in the formula, or collinear with it, does not count")
		}
		return at.Errorf("the rank condition fails: the %s explain nothing of %s beyond the other regressors, so it is not identified", usable, s.columns[lost.Column]).
			WithHint("add an instrument that moves %s", s.columns[lost.Column])
	}
	if exact, is := errors.AsType[*linear.ExogenousError](err); is {
		return at.Errorf("the instruments predict %s exactly, so instrumenting changes nothing", s.columns[exact.Column]).WithHint("remove the instrument that is a copy of it, or use fit: ols")
	}
	switch {
	case errors.Is(err, linear.ErrWeightMatrix):
		return fmt.Errorf("%w: there are too few clusters for the instruments, or a dummy marks a single row; use fit: 2sls", err)
	case errors.Is(err, linear.ErrNoEndogenous):
		return f.Endogenous[0].text.At.Errorf("every endogenous term is constant, or collinear with other terms or the fixed effects").WithHint("nothing is left to instrument; check the formula and the sample")
	}
	return err
}

// weakInstruments is Staiger and Stock's rule of thumb for the first-stage F.
const weakInstruments = 10

func (f *instrumentedFit) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	return f.run(ctx, f, func(s *solved, result *fitResult) error {
		d, err := s.fit.Diagnose()
		if err != nil {
			return err
		}
		if f.Model == "gmm" && result.Vcov.Type == "classical" {
			result.Vcov.Type = "robust"
		} else if f.Model == "liml" {
			result.Stats.Kappa = some(s.fit.Kappa)
		}
		result.Instruments = numeric.Pick(s.equations[1].design.Names(), s.fit.KeptInstruments)
		result.Diagnostics = &diagnosticsResult{Exogeneity: testResultOf(d.Exogeneity)}
		if d.Overid != nil {
			result.Diagnostics.Overid = new(testResultOf(*d.Overid))
			result.Diagnostics.Overid.Test = map[bool]string{true: "hansen", false: "sargan"}[d.Hansen]
		}
		for _, stage := range d.FirstStages {
			name, weakest := s.columns[stage.Column], stage.Excluded.Statistic
			first := firstStageResult{testResult: testResultOf(stage.Excluded), PartialR2: float(stage.PartialR2)}
			if stage.Conditional != nil {
				first.Conditional, weakest = new(testResultOf(*stage.Conditional)), min(weakest, stage.Conditional.Statistic)
			}
			intervals := inference.Estimates{Values: stage.Coefficients, Covariance: stage.Covariance, DF: stage.Excluded.DF2}.At(result.Level)
			for j, instrument := range result.Instruments {
				first.Coef.Add(instrument, estimateOf(intervals.Parameter(j)))
			}
			if math.IsNaN(weakest) {
				ctx.Warn("the strength of the instruments for %s cannot be tested, since there are too few clusters for so many instruments", name)
			} else if weakest < weakInstruments {
				ctx.Warn("the instruments are weak for %s (first-stage F of %s, below 10), so the estimates may be biased and the intervals too short; test: anderson_rubin stays valid", name, weakest)
			}
			result.Endogenous = append(result.Endogenous, name)
			result.Diagnostics.FirstStage.Add(name, first)
		}
		return nil
	})
}
