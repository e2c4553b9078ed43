package stages

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"refit/pipeline"
	"refit/reports"
)

func (p *page) effectLabel(info effectInfo) string {
	if info.Level != "" {
		return p.levelLabel(info.Column, info.Level)
	}
	return p.label(info.Column)
}

// responseLabel names what a model predicts: an outcome, or a cell of two.
func (p *page) responseLabel(r *fitResult, name string) string {
	if at := slices.Index(cellNames, name); at >= 0 && len(r.Outcomes) >= 2 {
		first, second := p.expressionLabel(r.Outcomes[0]), p.expressionLabel(r.Outcomes[1])
		return []string{p.say("Neither"), p.say("Only “%s”", second), p.say("Only “%s”", first), p.say("Both")}[at]
	}
	if outcome, part, qualified := strings.Cut(name, "|"); qualified {
		return map[string]string{
			"uncensored": p.say("%s, where not censored", p.expressionLabel(outcome)), "chance": p.say("%s is not censored", p.expressionLabel(outcome)),
			"everyone": p.say("%s, observed or not", p.expressionLabel(outcome)),
		}[part]
	}
	return p.expressionLabel(name)
}

// cellNames are the cells of two binary outcomes, in the order of the equations.
var cellNames = []string{"00", "01", "10", "11"}

func (e *effects) present(p *page, o *pipeline.Outcome) error {
	var result effectsResult
	var state effectsState
	f, err := storedFit(p.outcome(e.Fit.Name))
	if err = errors.Join(err, o.Decode(&result, &state)); err != nil {
		return err
	}
	noun := map[string]string{"slope": p.say("Marginal effects"), "elasticity": p.say("Elasticities"), "odds_ratio": p.say("Odds ratios")}[result.Type]
	p.title = p.say("%s: %s", noun, p.titleOf(f.name))
	var labels []string
	for _, info := range state.Variables {
		labels = append(labels, p.effectLabel(info))
	}
	t := p.effectsTable("", f.result, labels, result.Effects)
	t.Notes = slices.Concat(p.effectsNotes(result, state), t.Notes, p.deltaNotes(f.result))
	p.effectFindings(f, result, state)
	p.effectFigures(noun, f.result, result, state, labels)
	return nil
}

// effectsTable shows effects on one outcome in detail, or on several side by side.
func (p *page) effectsTable(title string, fit *fitResult, labels []string, byOutcome pipeline.Map[pipeline.Map[estimate]]) *reports.Table {
	if len(byOutcome) == 1 {
		t := p.table(title, p.detailHeader("", fit.Level, fit.Vcov)...)
		for i, entry := range byOutcome[0].Value {
			t.Add(labels[i], p.detailCells(entry.Value)...)
		}
		t.Notes = []string{p.say("%s: %s", p.say("Outcome"), p.responseLabel(fit, byOutcome[0].Key)) + "."}
		return t
	}
	t := p.table(title, "")
	for _, outcome := range byOutcome {
		t.Header = append(t.Header, p.responseLabel(fit, outcome.Key))
	}
	for i, label := range labels {
		var row []*estimate
		for _, outcome := range byOutcome {
			row = append(row, &outcome.Value[i].Value)
		}
		p.addEstimates(t, label, row)
	}
	t.Notes = []string{p.belowNote(fit.Level)}
	return t
}

func (p *page) effectsNotes(result effectsResult, state effectsState) (notes []string) {
	switch {
	case result.Type == "elasticity":
		notes = p.words("Each figure is the percentage change in the prediction that goes with a 1% rise in the variable.")
	case result.Type == "odds_ratio":
		notes = p.words("Each figure multiplies the odds, per unit of the variable; tests are against 1.")
	case !slices.Contains(state.Chances, false):
		notes = p.words("Each figure is the change in the probability, per unit of the variable; 0.01 is one percentage point.")
	default:
		notes = p.words("Each figure is the change in the prediction, per unit of the variable.")
	}
	var discrete []string
	for _, info := range state.Variables {
		from := p.say("%s: %s", p.label(info.Column), p.level(info.Column, cmp.Or(info.Reference, "0")))
		if info.Discrete && !slices.Contains(discrete, from) {
			discrete = append(discrete, from)
		}
	}
	if discrete != nil {
		notes = append(notes, p.say("For categories it is the plain change from: %s.", strings.Join(discrete, p.say("; "))))
	}
	if result.At == "mean" {
		return append(notes, p.say("Every variable is held at its mean."))
	}
	return append(notes, p.say("Figures are averaged over the rows."))
}

// effectFindings words the effects on the first outcome, the clearest first.
func (p *page) effectFindings(f *fitted, result effectsResult, state effectsState) {
	const most = 6
	fit := f.result
	first, outcome := result.Effects[0], p.responseLabel(fit, result.Effects[0].Key)
	order := make([]int, len(first.Value))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(math.Abs(valueOf(first.Value[b].Value.Statistic)), math.Abs(valueOf(first.Value[a].Value.Statistic)))
	})
	for _, i := range order[:min(most, len(order))] {
		info, e := state.Variables[i], first.Value[i].Value
		x, change := float64(e.Estimate), p.change(p.effectLabel(info), info.Discrete)
		if !info.Discrete && !entersPlainly(f.state.Terms, info.Column) {
			// A whole unit more could give a quite different change, even in sign.
			change = p.say("The slope in “%s” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit,", p.effectLabel(info))
		}
		switch {
		case math.IsNaN(x):
		case valueOf(e.P) >= significance:
			p.finding(p.unclear(p.effectLabel(info), outcome, *e.P))
		case result.Type == "odds_ratio":
			p.finding(p.say("%s goes with odds of “%s” multiplied by %s%s.", change, outcome, p.inline(x), p.interval(e, fit.Level, 1)))
		case result.Type == "elasticity" && !info.Discrete:
			p.finding(p.say("A 1% rise in “%s” goes with a change of %s% in the prediction of “%s”%s.", p.effectLabel(info), p.inline(x), outcome, p.interval(e, fit.Level, 1)))
		case state.Chances[0]:
			p.finding(p.say("%s goes with a probability of “%s” that is %s percentage points %s%s.", change, outcome, p.inline(100*math.Abs(x)), p.direction(x), p.interval(e, fit.Level, math.Copysign(100, x))))
		default:
			p.finding(p.association(change, outcome, e, fit.Level))
		}
	}
}

// entersPlainly reports whether a column is in no square, function or interaction.
func entersPlainly(terms []termInfo, column string) bool {
	return !slices.ContainsFunc(terms, func(term termInfo) bool {
		return slices.Contains(term.Columns, column) && !(term.Alone && term.Pieces[0].Expression == column)
	})
}

// change words a rise of one unit, or being in a category.
func (p *page) change(label string, discrete bool) string {
	if discrete {
		return p.say("With the other variables equal, “%s”", label)
	}
	return p.say("With the other variables equal, one more unit of “%s”", label)
}

func (p *page) direction(x float64) string {
	if x < 0 {
		return p.say("lower")
	}
	return p.say("higher")
}

func (p *page) association(change, outcome string, e estimate, level float64) string {
	x := float64(e.Estimate)
	return p.say("%s goes with a value of “%s” that is %s %s%s.", change, outcome, p.inline(math.Abs(x)), p.direction(x), p.interval(e, level, math.Copysign(1, x)))
}

func (p *page) unclear(variable, outcome string, chance float) string {
	return p.say("With the other variables equal, the data show no clear link between “%s” and “%s” (%s).", variable, outcome, p.pValue(chance))
}

// intervalSeries draws estimates with their intervals; a nil one leaves a gap.
func intervalSeries(name string, estimates []*estimate) reports.Series {
	series := reports.Series{Name: name}
	for _, e := range estimates {
		if e == nil {
			e = &estimate{Estimate: float(math.NaN())}
		}
		series.X, series.Low, series.High = append(series.X, float64(e.Estimate)), append(series.Low, valueOf(e.Low)), append(series.High, valueOf(e.High))
	}
	return series
}

func (p *page) intervalNote(level float64) string {
	return p.say("Lines show %s confidence intervals.", p.percent(level))
}

func (p *page) effectFigures(noun string, fit *fitResult, result effectsResult, state effectsState, labels []string) {
	figure := &reports.Figure{Title: noun, XLabel: p.say("Estimate"), Categories: labels, Reference: new(0.0), Note: p.intervalNote(fit.Level)}
	if result.Type == "odds_ratio" {
		figure.Reference = new(1.0)
	}
	for i, outcome := range result.Effects[:min(2, len(result.Effects))] {
		if state.Chances[i] != state.Chances[0] {
			continue // another scale
		}
		var estimates []*estimate
		for j := range outcome.Value {
			estimates = append(estimates, &outcome.Value[j].Value)
		}
		figure.Series = append(figure.Series, intervalSeries(p.responseLabel(fit, outcome.Key), estimates))
	}
	if len(labels) > 1 && len(labels) <= mostCategories {
		p.figure(figure)
	}
	for _, c := range state.Curves {
		var estimates []*estimate
		for i := range c.Y {
			estimates = append(estimates, &c.Y[i])
		}
		outcome := p.responseLabel(fit, c.Outcome)
		line := intervalSeries(outcome, estimates)
		line.Mark, line.X, line.Y = reports.Line, c.X, line.X
		p.figure(&reports.Figure{
			Title: p.say("Predicted probability of “%s” by “%s”", outcome, p.label(c.Column)), XLabel: p.label(c.Column), YLabel: p.say("Probability"), Series: []reports.Series{line},
			Note: p.say("The variable is set to each value in every row, and the predictions are averaged. The band is a %s confidence interval.", p.percent(fit.Level)),
		})
	}
}

// mostCategories is the most rows that a figure of intervals shows.
const mostCategories = 30
