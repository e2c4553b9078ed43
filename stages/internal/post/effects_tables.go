package post

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// shownEffects is a stored effects stage on a page.
type shownEffects struct {
	*page.Page
	effectsResult
	effectsState
	fit *fit.Fit
}

// Present shows a table, sentences and figures.
func (e *Effects) Present(p *page.Page, o *pipeline.Outcome) error {
	f, err := fit.Stored(p.Outcome(e.Fit.Name))
	s := shownEffects{Page: p, fit: f}
	if err = errors.Join(err, o.Decode(&s.effectsResult, &s.effectsState)); err != nil {
		return err
	}
	nouns := map[string]string{slope: p.Say("Marginal effects"), elasticity: p.Say("Elasticities"), oddsRatio: p.Say("Odds ratios")}
	p.Title = p.Say("{1}: {2}", nouns[s.Type], p.TitleOf(f.Name))
	if len(s.Variables) == 0 {
		p.Prose(p.Say("No effect can be estimated."))
		return nil
	}
	t := s.table()
	t.Notes = slices.Concat(s.notes(), t.Notes, f.DeltaNotes(p))
	s.sayClearest()
	s.drawIntervals(nouns[s.Type])
	s.drawCurves()
	return nil
}

func (s shownEffects) variableLabel(info variableInfo) string {
	if info.Level != "" {
		return s.LevelLabel(info.Column, info.Level)
	}
	return s.Label(info.Column)
}

func (s shownEffects) responseLabel(response int) string { return s.Word(s.Responses[response].Label) }

// table shows effects on one response in detail, or on several side by side.
func (s shownEffects) table() *reports.Table {
	if len(s.Effects) == 1 {
		t := s.Table("", s.DetailHeader(s.fit.Result.Level, s.fit.Result.Vcov.DF)...)
		for i, entry := range s.Effects[0].Value {
			t.Add(s.variableLabel(s.Variables[i]), s.DetailCells(entry.Value)...)
		}
		t.Notes = []string{s.Say("{1}: {2}", s.Say("Outcome"), s.responseLabel(0)) + "."}
		return t
	}
	t := s.Table("", "")
	for r := range s.Effects {
		t.Header = append(t.Header, s.responseLabel(r))
	}
	for i, info := range s.Variables {
		var row []*page.Estimate
		for _, response := range s.Effects {
			row = append(row, &response.Value[i].Value)
		}
		s.AddEstimates(t, s.variableLabel(info), row)
	}
	t.Notes = []string{s.BelowNote(s.fit.Result.Level)}
	return t
}

func (s shownEffects) notes() (notes []string) {
	switch {
	case s.Type == elasticity:
		notes = s.Words("Each figure is the percentage change in the prediction that goes with a 1% rise in the variable.")
	case s.Type == oddsRatio:
		notes = s.Words("Each figure multiplies the odds, per unit of the variable; tests are against 1.")
	case slices.ContainsFunc(s.Responses, func(r responseInfo) bool { return !r.IsChance }):
		notes = s.Words("Each figure is the change in the prediction, per unit of the variable.")
	default:
		notes = s.Words("Each figure is the change in the probability, per unit of the variable; 0.01 is one percentage point.")
	}
	var discrete []string
	for _, info := range s.Variables {
		from := s.Say("{1}: {2}", s.Label(info.Column), s.Level(info.Column, cmp.Or(info.Reference, "0")))
		if info.Discrete && !slices.Contains(discrete, from) {
			discrete = append(discrete, from)
		}
	}
	if discrete != nil {
		notes = append(notes, s.Say("For categories it is the plain change from: {1}.", strings.Join(discrete, s.Say("; "))))
	}
	if discrete != nil && slices.ContainsFunc(s.Responses, func(r responseInfo) bool { return r.InLogs }) {
		notes = append(notes, s.Say("Where the outcome was fitted as a logarithm, that change is in the logarithm."))
	}
	for _, response := range s.Effects {
		if slices.ContainsFunc(response.Value, func(e pipeline.Entry[page.Estimate]) bool { return s.isNone(e.Value) }) {
			notes = append(notes, s.Say("Where the model's form leaves no room for an effect, there is none to test."))
			break
		}
	}
	if s.At == "mean" {
		return append(notes, s.Say("Every variable is held at its mean."))
	}
	return append(notes, s.Say("Figures are averaged over the rows."))
}

// isNone reports whether an effect is nothing by construction.
func (s shownEffects) isNone(e page.Estimate) bool {
	none := pipeline.Float(0)
	if s.Type == oddsRatio {
		none = 1
	}
	return e.Estimate == none && e.P == nil
}

// sayClearest words the effects on the first response, by the size of their test statistics.
func (s shownEffects) sayClearest() {
	const most = 6
	effects := s.Effects[0].Value
	clarity := func(i int) float64 { return math.Abs(page.ValueOf(effects[i].Value.Statistic)) }
	order := numeric.Span(0, len(effects))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(clarity(b), clarity(a)) })
	for _, i := range order[:min(most, len(order))] {
		info, e := s.Variables[i], effects[i].Value
		a := page.Association{
			Variable: s.variableLabel(info), Outcome: s.responseLabel(0), Change: s.change(info), Estimate: e, Level: s.fit.Result.Level,
		}
		switch {
		case math.IsNaN(float64(e.Estimate)) || s.isNone(e):
		case a.IsUnclear():
			s.Finding(s.Unclear(a))
		case s.Type == oddsRatio:
			s.Finding(s.InOdds(a))
		case s.Type == elasticity && !info.Discrete:
			s.Finding(s.Say("A 1% rise in “{1}” goes with a change of {2}% in the prediction of “{3}”{4}.",
				a.Variable, s.Inline(float64(e.Estimate)), a.Outcome, s.Interval(e, a.Level, 1)))
		case s.Responses[0].InLogs:
			s.Finding(s.InPercent(a.FromLogarithm()))
		case s.Responses[0].IsChance:
			s.Finding(s.InPoints(a))
		default:
			s.Finding(s.InUnits(a))
		}
	}
}

func (s shownEffects) change(info variableInfo) page.Change {
	// A square, a function or an interaction curves the column's effect.
	curves := func(term fit.Term) bool {
		return slices.Contains(term.Columns, info.Column) && !(term.Alone && term.Pieces[0].Expression == info.Column)
	}
	switch {
	case info.Discrete:
		return page.InCategory
	case slices.ContainsFunc(s.fit.State.Terms, curves):
		return page.SlightRise
	}
	return page.OneUnit
}

func (s shownEffects) drawIntervals(title string) {
	if len(s.Variables) < 2 || len(s.Variables) > page.MostCategories {
		return
	}
	figure := &reports.Figure{
		Title: title, XLabel: s.Say("Estimate"), Categories: page.Each(s.Variables, s.variableLabel),
		Reference: new(0.0), Note: s.IntervalNote(s.fit.Result.Level),
	}
	if s.Type == oddsRatio {
		figure.Reference = new(1.0)
	}
	for r, response := range s.Effects[:min(2, len(s.Effects))] {
		if s.Responses[r].IsChance != s.Responses[0].IsChance {
			continue // it is on another scale
		}
		estimates := page.Each(response.Value, func(e pipeline.Entry[page.Estimate]) *page.Estimate { return &e.Value })
		figure.Series = append(figure.Series, page.IntervalSeries(s.responseLabel(r), estimates))
	}
	s.Figure(figure)
}

func (s shownEffects) drawCurves() {
	for _, c := range s.Curves {
		outcome, column := s.responseLabel(0), s.Label(c.Column)
		line := page.IntervalSeries(outcome, page.Each(c.Y, func(e page.Estimate) *page.Estimate { return &e }))
		line.Mark, line.Y = reports.Line, line.X
		line.X = c.X
		s.Figure(&reports.Figure{
			Title: s.Say("Predicted probability of “{1}” by “{2}”", outcome, column), XLabel: column, YLabel: s.Say("Probability"),
			Series: []reports.Series{line},
			Note:   s.Say("The variable is set to each value in every row, and the predictions are averaged. The band is a {1} confidence interval.", s.Percent(s.fit.Result.Level)),
		})
	}
}
