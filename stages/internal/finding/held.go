package finding

import (
	"slices"

	"refit/internal/numeric"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// HeldEffects words effects that are taken with some columns held at values, as the clause held says.
// They answer another question than the average effects, so neither takes the other's place in the summary.
func HeldEffects(p *page.Page, f *fit.Fit, effects []Effect, focus []string, held string) {
	effects = sayable(f, effects)
	weight, most := page.FocusedEffect, 6
	chosen := effectsInFocus(p, effects, focus, true)
	if chosen == nil {
		weight, most = page.Effect, 3
		if chosen = effectsInFocus(p, effects, focusOf(f), false); chosen == nil {
			chosen = byInterest(f, effects)
		}
	}
	said := map[string]int{} // by outcome
	for _, e := range slices.DeleteFunc(chosen, misleads) {
		said[e.Outcome]++
		if said[e.Outcome] > most {
			continue
		}
		s := statement{Fit: f, association: e.association(p, f), restsOn: restsOn(f, []string{e.Column})}
		s.basis = []string{held}
		finding := page.Finding{Text: s.sentence(p, nil) + s.caveat(p), Weight: weight}
		finding.Topics = []string{s.topic(e.equation(f), []piece{e.piece()}) + held}
		if weight != page.FocusedEffect && said[e.Outcome] > 1 {
			finding.Weight = page.Aside
		}
		p.Find(finding)
	}
}

// Prediction words the level of a response, at the place that the clause where describes.
func Prediction(p *page.Page, f *fit.Fit, e Effect, where string) {
	if !numeric.IsFinite(e.Estimate.Estimate) || e.Arbitrary {
		return
	}
	label := p.Word(e.Response)
	if o := outcomeOf(f, e.Outcome); o.node != nil && e.Category == "" {
		label = o.label(p)
	}
	a := association{scale: asValue, basis: []string{where}, estimate: e.Estimate, level: f.Result.Level}
	a.subject = p.Say("The predicted value of “{1}”", label)
	if e.IsChance {
		a.subject = p.Say("The predicted probability of “{1}”", label)
		a.convert = func(bound float64) float64 { return min(max(bound, 0), 1) }
	}
	p.Find(page.Finding{Text: a.clause(p) + ".", Weight: page.Effect, Topics: []string{a.subject + where}})
}
