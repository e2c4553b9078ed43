package stages

import (
	"math"
	"slices"
	"strings"

	"refit/reports"
)

// nameLabel labels a regressor known only by its coefficient's name.
func (p *page) nameLabel(name string) string {
	if given, found := p.names.Get(name); found {
		return given
	}
	labels := strings.Split(name, ":")
	for i, piece := range labels {
		if column, level, isLevel := strings.Cut(piece, "="); isLevel && p.columns[column].Name != "" {
			labels[i] = p.levelLabel(column, level)
		} else {
			labels[i] = p.expressionLabel(piece)
		}
	}
	return strings.Join(labels, " × ")
}

// instrumentTables shows the first stages and tests of some fits, once for fits that share them.
func (p *page) instrumentTables(fits []*fitted) {
	var shown []*fitResult
	for _, f := range fits {
		d := f.result.Diagnostics
		if d == nil || slices.ContainsFunc(shown, func(r *fitResult) bool { return sameDiagnostics(r.Diagnostics, d) }) {
			continue
		}
		shown = append(shown, f.result)
		titled := p.titling(fits, f)
		t := p.table(titled(p.say("First stage")), "")
		for _, stage := range d.FirstStage {
			t.Header = append(t.Header, p.nameLabel(stage.Key))
		}
		for j, instrument := range f.result.Instruments[:min(mostCategories, len(f.result.Instruments))] {
			var estimates []*estimate
			for _, stage := range d.FirstStage {
				estimates = append(estimates, &stage.Value.Coef[j].Value)
			}
			p.addEstimates(t, p.nameLabel(instrument), estimates)
		}
		var shares []reports.Cell
		for _, stage := range d.FirstStage {
			shares = append(shares, p.number(float64(stage.Value.PartialR2)))
		}
		t.Add(p.say("Partial R²"), shares...).Rule = true
		t.Notes = slices.Concat([]string{
			p.say("Each column regresses an endogenous variable on all %s {instrument|instruments} and the other terms. The partial R² is the share of it, beyond those terms, that the instruments explain.", len(f.result.Instruments)),
			p.belowNote(f.result.Level),
		}, p.starsNote())
		p.instrumentTests(f.result, titled)
	}
}

func sameDiagnostics(a, b *diagnosticsResult) bool {
	same := func(x, y testResult) bool {
		return x.DF == y.DF && math.Abs(float64(x.Statistic-y.Statistic)) <= 1e-9*float64(x.Statistic)
	}
	return same(a.Exogeneity, b.Exogeneity) && (a.Overid == nil) == (b.Overid == nil) && (a.Overid == nil || same(*a.Overid, *b.Overid))
}

func (p *page) instrumentTests(r *fitResult, titled func(string) string) {
	t := p.table(titled(p.say("Tests of the instruments")), p.words("Test", "Statistic", "Degrees of freedom", "p-value")...)
	t.Notes = []string{p.covarianceNote(r.Vcov)}
	if r.Vcov.Type == "bootstrap" {
		t.Notes = p.words("These tests use robust or clustered standard errors, not the bootstrap.")
	}
	var sentences []string
	add := func(label string, test testResult, holds bool, yes, no string) {
		t.Add(label, reports.Fixed(float64(test.Statistic), 2), reports.Count(test.DF), reports.PValue(float64(test.P)))
		if !math.IsNaN(float64(test.Statistic)) {
			sentences = append(sentences, map[bool]string{true: yes, false: no}[holds])
		}
	}
	var endogenous []string
	for _, stage := range r.Diagnostics.FirstStage {
		label, first := p.nameLabel(stage.Key), stage.Value
		endogenous = append(endogenous, p.say("“%s”", label))
		strength := p.inline(float64(first.Statistic))
		add(p.say("Strength for %s (F)", label), first.testResult, first.Statistic >= weakInstruments,
			p.say("The instruments predict “%s” well enough by the usual rule (F = %s, against a threshold of 10).", label, strength),
			p.say("The instruments predict “%s” only weakly (F = %s, against a threshold of 10), so its estimate is fragile.", label, strength))
		if c := first.Conditional; c != nil {
			strength = p.inline(float64(c.Statistic))
			add(p.say("Strength for %s, given the others (Sanderson-Windmeijer F)", label), *c, c.Statistic >= weakInstruments,
				p.say("They also move “%s” apart from the other endogenous variables (conditional F = %s).", label, strength),
				p.say("They barely move “%s” apart from the other endogenous variables (conditional F = %s).", label, strength))
		}
	}
	exogeneity := r.Diagnostics.Exogeneity
	add(p.say("Exogeneity (Hausman F)"), exogeneity, exogeneity.P < significance,
		p.say("Instrumenting changes the estimates by more than chance would explain, which suggests that least squares is biased for %s (%s).", endogenous, p.pValue(exogeneity.P)),
		p.say("The data give no clear evidence that least squares is biased for %s (%s).", endogenous, p.pValue(exogeneity.P)))
	if overid := r.Diagnostics.Overid; overid != nil {
		add(map[string]string{"sargan": p.say("Over-identification (Sargan)"), "hansen": p.say("Over-identification (Hansen's J)")}[overid.Test], *overid, overid.P < significance,
			p.say("The instruments disagree with one another, so at least one may be invalid (%s).", p.pValue(overid.P)),
			p.say("The instruments do not clearly disagree with one another (%s); that does not show them to be valid.", p.pValue(overid.P)))
	} else {
		sentences = append(sentences, p.say("There are no more instruments than are needed, so their validity cannot be tested."))
	}
	p.blocks = append(p.blocks, list(sentences, reports.Plain)...)
}
