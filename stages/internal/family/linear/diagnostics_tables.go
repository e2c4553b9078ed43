package linear

import (
	"math"
	"slices"
	"strings"

	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

func (iv *Instrumented) Present(p *page.Page, f fit.Shown) (fit.Footer, error) {
	var own instrumentedResult
	if err := f.DecodeOwn(&own); err != nil {
		return fit.Footer{}, err
	}
	shown, err := own.Diagnostics.isAmong(f.Earlier())
	if !shown {
		own.presentFirstStages(p, f)
		own.Diagnostics.presentTests(p, f)
	}
	iv.sayLeadingTerm(p, f, own.Endogenous)
	weakest := math.Inf(1)
	for _, stage := range own.Diagnostics.FirstStage {
		weakest = min(weakest, float64(stage.Value.Statistic))
	}
	strength := fit.Statistic{Place: fit.Variance, Label: p.Say("First-stage F (weakest)"), Cell: reports.Fixed(weakest, 1)}
	instrumented := fit.Trait{Label: p.Say("Instrumented"), Value: strings.Join(page.Each(own.Endogenous, p.RegressorLabel), ", ")}
	return fit.Footer{Traits: []fit.Trait{instrumented}, Statistics: append(own.Stats.rows(p), strength)}, err
}

// isAmong reports whether one of some fits has the same diagnostics, as other estimators of one model do.
func (d diagnostics) isAmong(fits []*fit.Fit) (bool, error) {
	same := func(x, y *fit.TestResult) bool {
		if x == nil || y == nil {
			return x == y
		}
		return x.DF == y.DF && math.Abs(float64(x.Statistic-y.Statistic)) <= 1e-9*float64(x.Statistic)
	}
	for _, f := range fits {
		if !f.Is.Instrumented || !f.Is.Linear {
			continue
		}
		var other instrumentedResult
		if err := f.DecodeOwn(&other); err != nil {
			return false, err
		}
		if same(&other.Diagnostics.Exogeneity, &d.Exogeneity) && same(other.Diagnostics.Overid, d.Overid) {
			return true, nil
		}
	}
	return false, nil
}

func (r instrumentedResult) presentFirstStages(p *page.Page, f fit.Shown) {
	stages := r.Diagnostics.FirstStage
	t := p.Table(f.Titled(p, p.Say("First stage")), "")
	var shares []reports.Cell
	for _, stage := range stages {
		t.Header = append(t.Header, p.RegressorLabel(stage.Key))
		shares = append(shares, p.Number(float64(stage.Value.PartialR2)))
	}
	for j, instrument := range r.Instruments[:min(page.MostCategories, len(r.Instruments))] {
		var estimates []*page.Estimate
		for _, stage := range stages {
			estimates = append(estimates, &stage.Value.Coef[j].Value)
		}
		p.AddEstimates(t, p.RegressorLabel(instrument), estimates)
	}
	t.Add(p.Say("Partial R²"), shares...).Rule = true
	t.Notes = slices.Concat([]string{
		p.Say("Each column regresses an endogenous variable on all {1} {1|instrument|instruments} and the other terms. The partial R² is the share of it, beyond those terms, that the instruments explain.", len(r.Instruments)),
		p.BelowNote(f.Result.Level),
	}, p.StarsNote())
}

func (d diagnostics) presentTests(p *page.Page, f fit.Shown) {
	title := f.Titled(p, p.Say("Tests of the instruments"))
	t := p.Table(title, p.Words("Test", "Statistic", "Degrees of freedom", "p-value")...)
	t.Notes = []string{f.CovarianceNote(p)}
	if f.Result.Vcov.Type == "bootstrap" {
		t.Notes = p.Words("These tests use robust or clustered standard errors, not the bootstrap.")
	}
	var sentences []string
	add := func(label string, test fit.TestResult, holds bool, ifSo, ifNot string) {
		t.Add(label, reports.Fixed(float64(test.Statistic), 2), reports.Count(test.DF), reports.PValue(float64(test.P)))
		switch {
		case math.IsNaN(float64(test.Statistic)):
		case holds:
			sentences = append(sentences, ifSo)
		default:
			sentences = append(sentences, ifNot)
		}
	}
	var endogenous []string
	for _, stage := range d.FirstStage {
		label, first := p.RegressorLabel(stage.Key), stage.Value
		endogenous = append(endogenous, p.Say("“{1}”", label))
		strength := p.Inline(float64(first.Statistic))
		add(p.Say("Strength for {1} (F)", label), first.TestResult, first.Statistic >= weakInstruments,
			p.Say("The instruments predict “{1}” well enough by the usual rule (F = {2}, against a threshold of 10).", label, strength),
			p.Say("The instruments predict “{1}” only weakly (F = {2}, against a threshold of 10), so its estimate is fragile.", label, strength))
		if c := first.Conditional; c != nil {
			strength = p.Inline(float64(c.Statistic))
			add(p.Say("Strength for {1}, given the others (Sanderson-Windmeijer F)", label), *c, c.Statistic >= weakInstruments,
				p.Say("They also move “{1}” apart from the other endogenous variables (conditional F = {2}).", label, strength),
				p.Say("They barely move “{1}” apart from the other endogenous variables (conditional F = {2}).", label, strength))
		}
	}
	chance := p.PValue(d.Exogeneity.P)
	add(p.Say("Exogeneity (Hausman F)"), d.Exogeneity, d.Exogeneity.P < page.Significance,
		p.Say("Instrumenting changes the estimates by more than chance would explain, which suggests that least squares is biased for {1} ({2}).", endogenous, chance),
		p.Say("The data give no clear evidence that least squares is biased for {1} ({2}).", endogenous, chance))
	if d.Overid == nil {
		sentences = append(sentences, p.Say("There are no more instruments than are needed, so their validity cannot be tested."))
	} else {
		labels := map[string]string{"sargan": p.Say("Over-identification (Sargan)"), "hansen": p.Say("Over-identification (Hansen's J)")}
		chance = p.PValue(d.Overid.P)
		add(labels[d.Overid.Test], *d.Overid, d.Overid.P < page.Significance,
			p.Say("The instruments disagree with one another, so at least one may be invalid ({1}).", chance),
			p.Say("The instruments do not clearly disagree with one another ({1}); that does not show them to be valid.", chance))
	}
	p.Blocks = append(p.Blocks, page.List(sentences, reports.Plain)...)
}
