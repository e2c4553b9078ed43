package finding

import (
	"cmp"
	"math"
	"slices"

	"refit/data/expr"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// An Effect is that of one column, or of one of its levels, on something that a fit predicts.
type Effect struct {
	// Outcome is set if the Response is the mean or the probability of that outcome.
	Outcome string
	// Category is set if the Response is about one level of that outcome.
	Category string
	Response text.Message
	IsChance bool

	Column, Level, Reference string
	Discrete                 bool

	Kind   EffectKind
	AtMean bool
	// Misleads says that its sign need not be that of the relation, so that no sentence gives it.
	Misleads bool
	page.Estimate
}

// An EffectKind says what an effect measures.
type EffectKind int

// The kinds.
const (
	Slope EffectKind = iota
	Elasticity
	OddsRatio
)

// An Averager computes the average effects of a column from a stored fit's data. It gives none if it cannot.
type Averager func(f *fit.Fit, column string) []Effect

// remembering computes a column's effects once, though several sentences may need them.
func (average Averager) remembering() Averager {
	known := map[[2]string][]Effect{}
	return func(f *fit.Fit, column string) []Effect {
		key := [2]string{f.Name, column}
		if _, isKnown := known[key]; !isKnown {
			known[key] = average(f, column)
		}
		return known[key]
	}
}

func (e Effect) piece() piece {
	node := &expr.Node{Op: expr.ColumnOp, Name: e.Column}
	return piece{fit.Piece{Expression: node.String(), Level: e.Level, Binary: e.Discrete}, node}
}

// isSayable leaves out an effect that could not be estimated, or that the model's form rules out.
func (e Effect) isSayable() bool {
	none := 0.0
	if e.Kind == OddsRatio {
		none = 1
	}
	return numeric.IsFinite(e.Estimate.Estimate) && (float64(e.Estimate.Estimate) != none || e.P != nil)
}

func misleads(e Effect) bool { return e.Misleads }

func (e Effect) association(p *page.Page, f *fit.Fit) association {
	o, c := outcomeOf(f, e.Outcome), e.piece()
	if e.Category != "" {
		o.node = nil // the response's own label names the level
	}
	a := association{subject: o.subject(p, p.Word(e.Response)), estimate: e.Estimate, level: f.Result.Level}
	switch {
	case o.node != nil:
		// An elasticity is that of the column itself, even if the column holds a logarithm.
		isOfColumn := e.Kind != Slope && o.node.Op == expr.ColumnOp
		a = o.changed(p, e.Estimate, isOfColumn || e.Kind == Slope && !e.Discrete && o.isSteep(p, e.Estimate))
	case e.IsChance:
		a.subject, a.scale, a.convert = p.Say("The probability of “{1}”", e.Response), inPoints, times(100)
	}
	a.change = c.change(p, []fit.Piece{{Expression: c.Expression, Level: e.Reference}})
	switch {
	case e.Kind == OddsRatio:
		label := p.Word(e.Response)
		if o.node != nil {
			label = o.label(p)
		}
		a.subject, a.isPlural, a.scale = p.Say("The odds of “{1}”", label), true, inPercent
		a.convert = func(ratio float64) float64 { return 100 * (ratio - 1) }
	case e.Kind == Elasticity && !e.Discrete:
		a.scale, a.convert, a.change = inPercent, nil, p.Say("for each 1% rise in “{1}”", c.label(p))
	case e.Kind == Elasticity && a.scale == inPercent: // it is in natural logarithms already
		a.convert = func(x float64) float64 { return 100 * math.Expm1(x) }
	}
	bends := func(term fit.Term) bool {
		return slices.Contains(term.Columns, e.Column) && !(term.Alone && term.Pieces[0].Expression == c.Expression)
	}
	switch isBent := slices.ContainsFunc(f.State.Terms, bends); {
	case e.AtMean:
		a.basis = []string{p.Say("with every variable at its mean")}
	case isBent && !e.Discrete && e.Kind != Elasticity:
		a.basis = []string{p.Say("averaging a slope that varies")}
	case e.Kind == Slope && (isBent || !f.Is.Linear && f.Is.Reading.Of.Format == ""):
		a.basis = []string{p.Say("on average")}
	}
	return a
}

// Effects words the effects in focus or, without one, the first few on each outcome.
func Effects(p *page.Page, f *fit.Fit, effects []Effect, focus []string) {
	const mostOfAnOutcome, mostInFocus = 3, 6
	effects = sayable(f, effects)
	weight := page.FocusedEffect
	chosen := effectsInFocus(p, effects, focus, true)
	if chosen == nil {
		chosen = effectsInFocus(p, effects, focusOf(f), false)
	}
	if chosen == nil {
		weight, chosen = page.Effect, byInterest(f, effects)
	}
	said := map[string]int{} // by outcome
	for _, e := range slices.DeleteFunc(chosen, misleads) {
		finding := page.Finding{Weight: weight, Fits: []string{f.Name}}
		switch said[e.Outcome]++; {
		case weight == page.FocusedEffect && said[e.Outcome] <= mostInFocus:
		case said[e.Outcome] > mostOfAnOutcome:
			continue
		case said[e.Outcome] > 1:
			finding.Weight = page.Aside
		}
		if e.Kind == OddsRatio && finding.Weight != page.Aside {
			finding.Weight-- // to give way to percentage points
		}
		s := statement{Fit: f, association: e.association(p, f), restsOn: restsOn(f, []string{e.Column})}
		finding.Text = s.sentence(p, nil) + s.caveat(p)
		finding.Topics = []string{s.topic(e.equation(f), []piece{e.piece()})}
		p.Find(finding)
	}
}

func effectsInFocus(p *page.Page, effects []Effect, focus []string, tellOfMissing bool) (chosen []Effect) {
	var names, equations []string
	for _, e := range effects {
		name := e.Column
		if e.Level != "" {
			name += "=" + e.Level
		}
		equation := cmp.Or(e.Category, e.Outcome)
		names, equations = append(names, equation+"."+name), page.AppendNew(equations, equation)
	}
	var positions []int
	for _, item := range focus {
		matches := option.Focused(item, names, equations)
		if matches == nil && tellOfMissing {
			sayMissing(p, item)
		}
		for _, at := range matches {
			if !slices.Contains(positions, at) {
				positions, chosen = append(positions, at), append(chosen, effects[at])
			}
		}
	}
	return chosen
}

// byInterest puts first the columns that the model is about, and then those in each outcome's own equation.
func byInterest(f *fit.Fit, effects []Effect) []Effect {
	rank := func(e Effect) int {
		isOwn := func(term fit.Term) bool { return term.Equation == e.Outcome && slices.Contains(term.Columns, e.Column) }
		switch {
		case isModelsColumn(f, e.Column):
			return 0
		case slices.ContainsFunc(f.State.Terms, isOwn):
			return 1
		}
		return 2
	}
	slices.SortStableFunc(effects, func(a, b Effect) int { return rank(a) - rank(b) })
	return effects
}
