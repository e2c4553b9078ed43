package finding

import (
	"slices"

	"refit/internal/numeric"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// Table words the findings of some fits side by side: one for each term in focus, or else for each outcome.
// With onlyFocus, it says nothing that the spec does not ask for.
func Table(p *page.Page, fits []*fit.Fit, average Averager, onlyFocus bool) {
	const mostByDefault, mostInFocus = 4, 8
	t := lineupOf(fits)
	average = average.remembering()
	questions, missing := t.questions(p)
	for i, q := range questions {
		if i == mostInFocus || !q.isFocused && (onlyFocus || i == mostByDefault) {
			break
		}
		var statements []statement
		for _, all := range t {
			if s, found := q.answer(p, equationOf(all, q.name), average); found {
				statements = append(statements, s)
			}
		}
		switch {
		case statements == nil:
		case q.isDesign && !slices.ContainsFunc(statements, q.canLead):
			p.Aside(p.Say("The model is not linear, so the coefficient of “{1}” does not give the size of that interaction in “{2}”.", q.term.Label(p), q.label(p)))
		default:
			p.Find(q.finding(p, statements))
		}
	}
	for _, item := range missing {
		sayMissing(p, item)
	}
}

// canLead reports whether a statement is in terms that suit the question's sentence.
func (q question) canLead(s statement) bool {
	return !s.Is.UpToScale && (!q.isDesign || outcomeOf(s.Fit, q.name).isDirect())
}

// answer fails if the equation lacks the term, or if its event study has no average.
func (q question) answer(p *page.Page, eq equation, average Averager) (statement, bool) {
	at := slices.IndexFunc(eq, func(r regressor) bool { return r.key() == q.key() && r.isSayable() })
	if at < 0 {
		return statement{}, false
	}
	r := eq[at]
	isAssumed := r.isModelsFocus && r.Is.Reading.Assumes.Format != ""
	s := statement{Fit: r.Fit, restsOn: isAssumed || restsOn(r.Fit, r.columns())}
	if e, isStudy := eq.eventOf(); q.isEvent && isStudy {
		s.association, s.sequel = e.association(p, r.outcome), e.earlier(p, r.Fit)
		return s, !e.lacksAverage
	}
	if eq.needsAverage(r) {
		for _, effect := range sayable(r.Fit, average(r.Fit, r.columns()[0])) {
			if effect.equation(r.Fit) == r.name && (r.isCause() || effect.Level == r.pieces[0].Level) {
				s.association, s.isAverage = effect.association(p, r.Fit), true
				return s, true
			}
		}
	}
	s.association = eq.coefficient(p, r)
	return s, numeric.IsFinite(r.estimate().Estimate)
}

// needsAverage reports whether a regressor stands for a column whose effect is not its coefficient.
func (eq equation) needsAverage(r regressor) bool {
	if r.isCause() {
		return true
	}
	if r.node == nil || r.Is.UpToScale || len(r.pieces) != 1 || len(r.term.Columns) != 1 {
		return false
	}
	c := r.pieces[0]
	for _, other := range eq {
		for _, otherPiece := range other.pieces {
			sharesColumn := slices.Contains(other.term.Columns, r.term.Columns[0])
			if looksSquared(c, otherPiece) || looksSquared(otherPiece, c) || sharesColumn && otherPiece.isLeadOrLag() {
				return false
			}
		}
	}
	return (c.isColumn() || !c.isDiscrete()) && (!r.isDirect() || eq.isCurved(r))
}

// finding gives a sentence to the first statement of each method, and compares the others of that method with it.
// Statements in other terms than the first, such as those of a latent index, are only said to be so.
func (q question) finding(p *page.Page, statements []statement) page.Finding {
	const mostMethods = 3
	finding := page.Finding{Weight: page.Coefficient}
	if q.isFocused {
		finding.Weight = page.FocusedCoefficient
	}
	lead := statements[max(0, slices.IndexFunc(statements, q.canLead))]
	if lead.estimate.Low == nil || !numeric.IsFinite(*lead.estimate.Low) || lead.isRaw && !q.isFocused {
		finding.Weight = page.Aside
	}
	var methods, apart []string
	var elsewhere []statement
	byMethod := map[string][]statement{}
	for _, s := range statements {
		switch {
		case s.Fit == lead.Fit || s.isComparableWith(lead):
			methods, byMethod[s.method()] = page.AppendNew(methods, s.method()), append(byMethod[s.method()], s)
			finding.Fits = append(finding.Fits, s.Name)
		case s.isElsewhereThan(lead):
			elsewhere, finding.Fits = append(elsewhere, s), append(finding.Fits, s.Name)
		default:
			apart = append(apart, s.Name)
		}
	}
	for i, method := range methods[:min(mostMethods, len(methods))] {
		first, others := byMethod[method][0], byMethod[method][1:]
		first.leavesSomeOut = apart != nil || elsewhere != nil
		if i == 0 {
			finding.Text = first.sentence(p, others) + sayElsewhere(p, lead, elsewhere) + first.caveat(p)
		} else {
			finding.Text += " " + first.sentenceAfter(p, lead, others) + first.caveat(p)
		}
		topic := first.topic(q.name, q.pieces)
		if q.isCause() {
			cause := Effect{Column: q.Is.Treatment.Cause}
			cause.Level, _ = q.Result.CountsAsOne.Get(cause.Column)
			topic = first.topic(q.name, []piece{cause.piece()})
		} else if len(q.pieces) == 0 {
			topic = q.key()
		}
		finding.Topics = append(finding.Topics, topic)
	}
	if len(apart) == 1 {
		finding.Text += " " + p.Say("The estimate {1} measures something else, and is not comparable.", p.InColumn(apart[0]))
	} else if apart != nil {
		finding.Text += " " + p.Say("The estimates in {1} other columns measure something else, and are not comparable.", len(apart))
	}
	return finding
}

// isComparableWith reports whether two statements measure the same thing. An average effect may stand beside a slope.
func (s statement) isComparableWith(other statement) bool {
	sameBasis := slices.Equal(s.basis, other.basis) || s.isAverage && other.isAverage ||
		s.isAverage && len(other.basis) == 0 || other.isAverage && len(s.basis) == 0
	isLatent := !s.isAverage && !(s.Is.Linear || s.Is.Reading.Direct || s.Is.Reading.Proportional)
	return s.subject == other.subject && s.change == other.change && s.scale == other.scale && sameBasis &&
		(!isLatent || s.Result.Model == other.Result.Model)
}
