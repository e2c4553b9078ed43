package stages

import (
	"cmp"
	"math"
	"slices"

	"refit/data/expr"
	"refit/internal/numeric"
	"refit/reports"
)

// fitFinding words the coefficient of a fit's first term that stands alone, in a model of one equation.
func (p *page) fitFinding(f *fitted, titled func(string) string) {
	at := slices.IndexFunc(f.state.Terms, func(info termInfo) bool {
		e, _ := f.result.Coef.Get(info.Name)
		return info.Alone && e.P != nil && p.shows(info) && (len(f.result.Endogenous) == 0 || slices.Contains(f.result.Endogenous, info.Name))
	})
	if at < 0 || len(f.result.Outcomes) > 1 {
		return
	}
	info, e := f.state.Terms[at], f.result.Coef[at].Value
	label, outcome := p.termLabel(info), p.expressionLabel(f.result.Outcomes[0])
	change, x := p.change(label, info.Pieces[0].Binary || info.Pieces[0].Level != ""), float64(e.Estimate)
	left, _ := expr.Parse(f.result.Outcomes[0])
	var sentence string
	switch _, isLinear := f.stage.(linearEstimator); {
	case *e.P >= significance:
		sentence = p.unclear(label, outcome, *e.P)
	case isLinear && left != nil && left.Calls("log") && math.Abs(x) < 1:
		percent := func(b *float) *float { return some(100 * math.Expm1(valueOf(b))) }
		scaled := estimate{Estimate: *percent(&e.Estimate), Low: percent(e.Low), High: percent(e.High)}
		sentence = p.say("%s goes with a value of “%s” that is %s% %s%s.", change, p.expressionLabel(left.Args[0].String()),
			p.inline(math.Abs(float64(scaled.Estimate))), p.direction(x), p.interval(scaled, f.result.Level, math.Copysign(1, x)))
	case isLinear:
		sentence = p.association(change, outcome, e, f.result.Level)
	case f.result.Link != nil: // whose link may run either way
		return
	case x > 0:
		sentence = p.say("%s goes with a higher prediction of “%s” (%s).", change, outcome, p.pValue(*e.P))
	default:
		sentence = p.say("%s goes with a lower prediction of “%s” (%s).", change, outcome, p.pValue(*e.P))
	}
	p.finding(titled(sentence))
}

// coefficientFigure draws the slopes of several fits of one kind, with their intervals.
func (p *page) coefficientFigure(fits []*fitted) {
	terms, _ := p.shownTerms(fits)
	terms = slices.DeleteFunc(terms, func(info termInfo) bool { return len(info.Pieces) == 0 })
	if len(fits) < 2 || len(terms) == 0 || len(terms) > mostCategories || len(fits[0].result.Outcomes) > 1 {
		return
	}
	figure := &reports.Figure{Title: p.say("Coefficients"), XLabel: p.say("Estimate"), Reference: new(0.0), Note: p.intervalNote(fits[0].result.Level)}
	if len(fits) > 6 || p.outcome(fits[0].name).Matrix != nil && len(fits) > 3 {
		p.specificationCurve(figure, fits, terms)
		return
	}
	for _, info := range terms {
		figure.Categories = append(figure.Categories, p.termLabel(info))
	}
	for _, f := range fits {
		if _, isNormalized := f.stage.(linker); !isNormalized { // whose scale is another
			figure.Series = append(figure.Series, intervalSeries(p.titleOf(f.name), estimatesOf(terms, func(int) *fitted { return f })))
		}
	}
	if len(figure.Series) > 1 {
		figure.Note += " " + p.say("Each coefficient is in the units of its own variable and model.")
		p.figure(figure)
	}
}

// estimatesOf lists each term's estimate in the fit that goes with it, or nil.
func estimatesOf(terms []termInfo, fit func(i int) *fitted) []*estimate {
	estimates := make([]*estimate, len(terms))
	for i, info := range terms {
		if e, has := fit(i).result.Coef.Get(info.Name); has {
			estimates[i] = &e
		}
	}
	return estimates
}

// specificationCurve draws one coefficient across many fits, from the lowest estimate to the highest.
func (p *page) specificationCurve(figure *reports.Figure, fits []*fitted, terms []termInfo) {
	at := slices.IndexFunc(terms, func(info termInfo) bool {
		return !slices.Contains(estimatesOf(slices.Repeat([]termInfo{info}, len(fits)), func(i int) *fitted { return fits[i] }), nil)
	})
	if at < 0 {
		return
	}
	var names []string
	for _, f := range fits {
		names = append(names, p.titleOf(f.name))
	}
	p.rankedFigure(figure, p.termLabel(terms[at]), names, estimatesOf(slices.Repeat(terms[at:at+1], len(fits)), func(i int) *fitted { return fits[i] }))
}

// rankedFigure sorts named estimates. A few are listed by name, and many by rank.
func (p *page) rankedFigure(figure *reports.Figure, what string, names []string, estimates []*estimate) {
	order := make([]int, len(names))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(estimates[a].Estimate, estimates[b].Estimate) })
	figure.Title = p.say("Specification curve: %s", what)
	series := intervalSeries(what, numeric.Pick(estimates, order))
	if len(names) <= mostCategories {
		figure.Categories = numeric.Pick(names, order)
	} else {
		figure.XLabel, figure.YLabel, series.Y, series.X = p.say("Rank"), figure.XLabel, series.X, nil
		for rank := range names {
			series.X = append(series.X, float64(rank+1))
		}
	}
	figure.Series = []reports.Series{series}
	p.figure(figure)
}

// fitDetails shows what one fit has beyond its coefficients. titled tells it from the others in its section.
func (p *page) fitDetails(f *fitted, titled func(string) string) {
	for _, entry := range f.result.Profile {
		at := findName(f.result.Coef.Keys(), entry.Key)
		label := p.termLabel(f.state.Terms[at])
		t := p.table(titled(p.say("Likelihood profile: %s", label)), p.words("Held at", "Log-likelihood", "Below the best")...)
		t.Notes = p.words("Values that lie less than 1.92 below the best are inside a 95% likelihood-ratio interval.")
		line := reports.Series{Name: p.say("Log-likelihood"), Mark: reports.Line}
		for _, point := range entry.Value {
			t.Rows = append(t.Rows, reports.Row{Cells: []reports.Cell{p.number(float64(point.Value)), reports.Fixed(float64(point.LogLik), 2), reports.Fixed(float64(f.result.LogLik-point.LogLik), 2)}})
			line.X, line.Y = append(line.X, float64(point.Value)), append(line.Y, float64(point.LogLik))
		}
		best := reports.Series{Name: p.say("Estimate"), X: f.Values[at : at+1], Y: []float64{float64(f.result.LogLik)}}
		p.figure(&reports.Figure{Title: t.Title, XLabel: label, YLabel: line.Name, Series: []reports.Series{line, best}})
	}
	if len(f.result.Maxima) > 1 {
		p.maximaTable(f, titled(p.say("Maxima of the likelihood")))
	}
	if f.result.Link != nil {
		line := reports.Series{Name: p.say("Probability"), Mark: reports.Line}
		for _, point := range f.result.Link {
			line.X, line.Y = append(line.X, float64(point.Index)), append(line.Y, float64(point.P))
		}
		p.figure(&reports.Figure{
			Title: titled(p.say("Estimated link")), XLabel: p.say("Index"), YLabel: line.Name, Series: []reports.Series{line},
			Note: p.say("The probability of “%s” at each value of the index, from its 1st to its 99th percentile.", p.outcomeLabels(f.result)),
		})
	}
}

func (p *page) maximaTable(f *fitted, title string) {
	t := p.table(title, p.words("Kind", "Log-likelihood", "Starts")...)
	t.Notes = p.words("The search climbs from many starting points. The first row is the fit reported; the others are lower maxima at which some starts ended.")
	t.Header = append(t.Header, f.result.Maxima[0].At.Keys()...)
	kinds := map[string]string{
		"interior": p.say("Ordinary maximum"), "kink": p.say("On a kink"), "boundary": p.say("On the boundary"), "ridge": p.say("On a ridge"), "unfinished": p.say("Unfinished"),
	}
	for _, m := range f.result.Maxima {
		cells := []reports.Cell{reports.Fixed(float64(m.LogLik), 2), reports.Count(m.Starts)}
		for _, entry := range m.At {
			cells = append(cells, reports.Fixed(float64(entry.Value), 2))
		}
		t.Add(kinds[m.Kind], cells...)
	}
}
