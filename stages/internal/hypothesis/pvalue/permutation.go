package pvalue

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Permutation tests that a column has no effect on anyone, by refitting with its values reassigned.
type Permutation struct {
	Test         string          `json:"test" spec:"required" doc:"The test."`
	Model        pipeline.Ref    `json:"model" spec:"required" needs:"state" doc:"The fit."`
	Column       pipeline.Text   `json:"column" spec:"required" doc:"The column whose values are reassigned among the rows that the fit used."`
	Within       []pipeline.Text `json:"within,omitzero" doc:"Columns that define strata. Values move only within each."`
	Cluster      pipeline.Text   `json:"cluster,omitzero" doc:"A column that defines groups of rows, each of which was assigned as a whole."`
	Term         pipeline.Text   `json:"term,omitzero" doc:"The coefficient whose t statistic is compared. Default: the one made from the column or, if there are several, their joint F."`
	Replications int             `json:"replications,omitzero" range:"[2,1000000]" doc:"The number of random reassignments. If there are no more distinct ones than that, each is used once. Default: 999."`
}

type permutationResult struct {
	Test         string   `json:"test"`
	Column       string   `json:"column"`
	Coefficients []string `json:"coefficients"`
	// Statistic is the coefficient's t or, with several, their F.
	Statistic pipeline.Float `json:"statistic"`
	share
	// Failed counts the reassignments that gave no statistic, and that are not among the Replications.
	Failed int `json:"failed"`
}

func (t *Permutation) count() int { return cmp.Or(t.Replications, 999) }

// Plan checks the columns against the fit's data.
func (t *Permutation) Plan(p *pipeline.Planner) pipeline.Shape {
	p.Random()
	p.Replicates(t.count())
	model := fit.Planned(p, t.Model)
	if model == nil {
		return pipeline.Shape{}
	}
	table := p.Shape(t.Model)
	for _, name := range []pipeline.Text{t.Column, t.Cluster} {
		if name.Value != "" {
			p.Column(table, name)
		}
	}
	option.PlanColumns(p, table, &t.Within)
	planTerm(p, model, t.Model, t.Term)
	if model.Shared().Vcov.Bootstrap > 0 {
		p.Errorf(t.Model.At, "the standard errors of %q come from a bootstrap, which every reassignment would have to repeat", t.Model.Name).
			WithHint("name a fit with robust or clustered standard errors")
	}
	if model.Shared().Frequency.Value != "" && t.Cluster.Value == "" {
		p.Errorf(t.Model.At, "%q has a frequency, so that a row stands for several observations, which were not assigned together", t.Model.Name).
			WithHint(`give each its own row with an expand stage; or, if they were assigned together, name their "cluster"`)
	}
	return pipeline.Shape{}
}

// Run leaves out the reassignments that give no statistic. The test stays valid, as one among those that do.
func (t *Permutation) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := fit.WithData(ctx, t.Model)
	if err != nil {
		return pipeline.Output{}, err
	}
	tested, err := t.tested(f)
	if err = cmp.Or(err, checkInexact(f, t.Model)); err != nil {
		return pipeline.Output{}, err
	}
	design, err := t.design(f)
	if err != nil {
		return pipeline.Output{}, err
	}
	refit, err := newRefitter(ctx, f, design, tested)
	if err != nil {
		return pipeline.Output{}, err
	}
	result := permutationResult{Test: t.Test, Column: design.column.Name, Coefficients: numeric.Pick(f.Result.Coef.Keys(), tested)}
	observed := refit.statistic(design.Values)
	if math.IsNaN(observed) {
		return pipeline.Output{}, t.Model.At.Errorf("%q gives no test of %s: there is no standard error, or the fit's other terms or its clusters leave nothing to test", f.Name, text.List(text.Abridge(result.Coefficients, 6), "and")).
			WithHint(`see that fit's warnings, or choose one coefficient with "term"`)
	}
	count := t.count()
	if distinct := design.Count(count); distinct == 1 {
		return pipeline.Output{}, t.Column.At.Errorf("%s has one value in each stratum, so there is nothing to reassign", t.Column.Value).
			WithHint(`give coarser strata under "within"; groups that were assigned as a whole go under "cluster"`)
	} else if distinct > 0 {
		count, result.Exact = distinct, true
	}
	statistics, err := fit.Replicate(ctx, "reassignments", count, func(number int, random *rand.Rand) []float64 {
		if result.Exact {
			return []float64{refit.statistic(design.Numbered(number, count))}
		}
		return []float64{refit.statistic(design.Draw(random))}
	})
	if err != nil {
		return pipeline.Output{}, err
	}
	result.compare(observed, slices.Concat(statistics...), refit.tolerance)
	if result.Replications < 2 {
		return pipeline.Output{}, t.Model.At.Errorf("%d of %d reassignments gave no statistic", result.Failed, count).
			WithHint(`if whole groups were assigned, name them under "cluster"; otherwise use fewer terms, or a linear model`)
	}
	if result.Failed > 0 {
		ctx.Warn("{1} of {2} reassignments gave no statistic, and are left out", result.Failed, count)
	}
	if result.Replications <= 20 {
		ctx.Warn("with only {1} reassignments, the test cannot reject at the 5% level", result.Replications)
	}
	return pipeline.Output{Result: result}, nil
}

func (r *permutationResult) compare(observed float64, statistics []float64, tolerance float64) {
	asLarge := 0
	for _, statistic := range statistics {
		if math.IsNaN(statistic) {
			r.Failed++
		} else if inference.IsAsLarge(statistic, observed, tolerance) {
			asLarge++
		}
	}
	r.Statistic, r.Replications = pipeline.Float(observed), len(statistics)-r.Failed
	r.P = pipeline.Float(float64(asLarge) / float64(r.Replications))
}

// tested lists the coefficients that the statistic is of.
func (t *Permutation) tested(f *fit.Fit) (tested []int, err error) {
	columns := f.Frame.Table.Names()
	name := option.AsSpelled(t.Column.Value, f.Table.Names())
	isColumn := func(read string) bool { return option.AsSpelled(read, columns) == name }
	isEndogenous := slices.ContainsFunc(f.Is.Reading.Instruments, isColumn)
	for i, term := range f.State.Terms {
		if slices.ContainsFunc(term.Columns, isColumn) && !f.Result.Coef[i].Value.Fixed {
			tested = append(tested, i)
			isEndogenous = isEndogenous || slices.ContainsFunc(f.Endogenous, term.MatchesAlone)
		}
	}
	isOutcome := func(eq *fit.Equation) bool { return slices.ContainsFunc(eq.Parsed.Outcome.Columns(), isColumn) }
	term := t.Term
	if focus := f.Is.Reading.Focus; term.Value == "" && f.Is.EffectOnly && len(focus) > 0 {
		term = pipeline.Text{Value: focus[0], At: t.Column.At}
	}
	switch {
	case isEndogenous:
		return nil, t.Column.At.Errorf("%s is part of the first stage of %q, which reassigning it would destroy", name, f.Name).
			WithHint("fit the outcome on the instrument by ols, and reassign the instrument there")
	case slices.ContainsFunc(f.Observed(), isOutcome):
		return nil, t.Column.At.Errorf("%s is in an outcome of %q", name, f.Name).
			WithHint("name the column that was assigned, such as the treatment")
	case !slices.Contains(columns, name) || tested == nil && !f.Is.EffectOnly:
		return nil, t.Column.At.Errorf("no estimated coefficient of %q is made from %s, so reassigning it would test nothing", f.Name, name).
			WithHint("write the terms with that column itself, as in treated:after, and see whether the fit left them out")
	case term.Value == "":
		return tested, nil
	}
	at, err := findCoefficient(f, term)
	if err == nil && !f.Is.EffectOnly && !slices.Contains(tested, at) {
		err = term.At.Errorf("%s is not made from %s, so reassigning that column does not test it", term.Value, name).
			WithHint("name %s", text.List(text.Abridge(numeric.Pick(f.Result.Coef.Keys(), tested), 6), "or"))
	}
	return []int{at}, err
}

// Present shows the test, and says what was reassigned and what was compared.
func (t *Permutation) Present(p *page.Page, o *pipeline.Outcome) error {
	var r permutationResult
	f, err := fit.Stored(p.Outcome(t.Model.Name))
	if err = errors.Join(err, o.Decode(&r, nil)); err != nil {
		return err
	}
	p.Title = p.Say("Permutation test: {1}", p.NameOf(f.Name))
	column, count := p.Label(r.Column), p.Count(r.Replications)
	labels := p.And(page.Each(r.Coefficients, func(name string) string { return coefficientLabel(p, f, name) }))
	statistic := p.Say("The statistic is the t of {1}; the p-value is the share of reassignments in which it is at least as far from zero.", labels)
	if len(r.Coefficients) > 1 {
		statistic = p.Say("The statistic is the joint F of {1}; the p-value is the share of reassignments in which it is at least as large.", labels)
	}
	moved := p.Say("Values are reassigned row by row.")
	if t.Cluster.Value != "" {
		moved = p.Say("Values are reassigned to whole groups of “{1}”.", p.Label(t.Cluster.Value))
	}
	if len(t.Within) > 0 {
		moved += " " + p.Say("They stay within the strata of {1}.", p.Quoted(p.Labels(pipeline.Values(t.Within))...))
	}
	table := p.Table("", p.Words("Reassigned", "Statistic", "Reassignments", "p-value")...)
	table.Add(column, reports.Fixed(float64(r.Statistic), 2), reports.Count(r.Replications), r.cell(p))
	table.Notes = []string{statistic, moved, f.RowsNote(p), f.CovarianceNote(p)}

	basis := p.Say("{1} random reassignments", count)
	if r.Exact {
		basis = p.Say("all {1} possible reassignments", count)
	}
	verdict := p.Say("Judged against {1}, the data give no clear evidence that “{2}” has any effect ({3}).", basis, column, r.words(p))
	if r.rejects() {
		verdict = p.Say("Judged against {1}, the data speak against the hypothesis that “{2}” has no effect at all ({3}), provided that it was assigned at random in this way.", basis, column, r.words(p))
	}
	sayVerdict(p, o, verdict)
	return nil
}
