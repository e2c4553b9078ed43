package stages

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"refit/internal/models/game"
	"refit/reports"
)

// parameterLabel names a parameter that is no term of a formula.
func (p *page) parameterLabel(info termInfo) string {
	if other, isInteraction := strings.CutPrefix(info.Name, info.Equation+"."); isInteraction && info.Equation != "" {
		return p.expressionLabel(other)
	}
	if inside, isControl := strings.CutPrefix(info.Name, "residual("); isControl {
		return p.say("First-stage residual of %s", p.expressionLabel(strings.TrimSuffix(inside, ")")))
	}
	return cmp.Or(map[string]string{
		"rho": p.say("Correlation of the errors (ρ)"), "sigma": p.say("Std. dev. of the error (σ)"), "lambda": p.say("Inverse Mills ratio (λ)"),
		"alpha1": p.say("Leader, acting: the follower acts (α1)"), "alpha0": p.say("Leader, not acting: the follower acts (α0)"),
		"psi0": p.say("Crowding out of sector 0 (ψ0)"), "psi1": p.say("Crowding out of sector 1 (ψ1)"), "psi": p.say("Rise in the cost of work (ψ)"),
		"theta0": p.say("Fall in the wage with hours, sector 0 (θ0)"), "theta1": p.say("Fall in the wage with hours, sector 1 (θ1)"),
		"sigma0": p.say("Scale of hours, sector 0 (σ0)"), "sigma1": p.say("Scale of hours, sector 1 (σ1)"),
		"sigma_r": p.say("Std. dev. of the reservation wage (σR)"), "sigma_m": p.say("Std. dev. of measurement error (σm)"),
		"rho01": p.say("Correlation of the sectors' errors (ρ01)"),
		"rho0r": p.say("Correlation, sector 0 and reservation (ρ0R)"), "rho1r": p.say("Correlation, sector 1 and reservation (ρ1R)"),
	}[info.Name], info.Name)
}

// equationColumns shows one fit of several equations, with the equations side by side.
func (p *page) equationColumns(f *fitted, terms []termInfo) *reports.Table {
	var equations []string
	var rows []termInfo
	cells := map[[2]string]*estimate{}
	for _, info := range terms {
		if info.Equation != "" && !slices.Contains(equations, info.Equation) {
			equations = append(equations, info.Equation)
		}
		label := p.termLabel(info)
		if !slices.ContainsFunc(rows, func(other termInfo) bool { return p.termLabel(other) == label }) {
			rows = append(rows, info)
		}
		e, _ := f.result.Coef.Get(info.Name)
		cells[[2]string{label, info.Equation}] = &e
	}
	rank := func(info termInfo) int {
		switch {
		case info.Equation == "":
			return 3
		case info.Special:
			return 0
		case len(info.Pieces) == 0:
			return 2
		}
		return 1
	}
	slices.SortStableFunc(rows, func(a, b termInfo) int { return rank(a) - rank(b) })
	t := p.table("", "")
	for _, equation := range equations {
		t.Header = append(t.Header, p.equationLabel(equation))
	}
	if len(equations) == 0 {
		t.Header = append(t.Header, p.say("Estimate"))
	}
	for i, info := range rows {
		label, columns := p.termLabel(info), equations
		if info.Equation == "" {
			if columns = []string{""}; i == 0 || rows[i-1].Equation != "" {
				t.Add(p.equationLabel("")).Group = true
			}
		}
		estimates := make([]*estimate, len(columns))
		for j, equation := range columns {
			estimates[j] = cells[[2]string{label, equation}]
		}
		p.addEstimates(t, label, estimates)
	}
	t.Notes = []string{p.belowNote(f.result.Level)}
	return t
}

// cellsTable sets the cells' observed counts beside those that some fits expect.
func (p *page) cellsTable(fits []*fitted) {
	fits = slices.DeleteFunc(slices.Clone(fits), func(f *fitted) bool { return f.result.Stats.Observed == nil })
	for len(fits) > 0 {
		first := fits[0].result
		differs := func(f *fitted) bool {
			return !slices.Equal(f.result.Stats.Observed, first.Stats.Observed) || p.responseLabel(f.result, "10") != p.responseLabel(first, "10")
		}
		t := p.table(p.say("Observed and expected counts"), "", p.say("Observed"))
		for _, entry := range first.Stats.Observed {
			t.Add(p.responseLabel(first, entry.Key), reports.Fixed(float64(entry.Value), 0))
		}
		for _, f := range slices.DeleteFunc(slices.Clone(fits), differs) {
			t.Header = append(t.Header, p.titleOf(f.name))
			for i, entry := range f.result.Stats.Expected {
				t.Rows[i].Cells = append(t.Rows[i].Cells, reports.Fixed(float64(entry.Value), 1))
			}
		}
		fits = slices.DeleteFunc(fits, func(f *fitted) bool { return !differs(f) })
	}
}

// gameFindings words each player's response to the other.
func (p *page) gameFindings(f *fitted, titled func(string) string) {
	for i, info := range f.state.Terms {
		e := f.result.Coef[i].Value
		if !info.Special || info.Equation == "" || e.P == nil || len(f.result.Outcomes) < 2 {
			continue
		}
		own, other := p.equationLabel(info.Equation), p.parameterLabel(info)
		switch {
		case *e.P >= significance:
			p.finding(titled(p.say("The data show no clear link between the payoff to “%s” and “%s” (%s).", own, other, p.pValue(*e.P))))
		case e.Estimate > 0:
			p.finding(titled(p.say("In this model the payoff to “%s” is higher when “%s” holds (%s).", own, other, p.pValue(*e.P))))
		default:
			p.finding(titled(p.say("In this model the payoff to “%s” is lower when “%s” holds (%s).", own, other, p.pValue(*e.P))))
		}
	}
}

// regionsFigure draws which errors give which outcome, at the mean indices.
func (p *page) regionsFigure(f *fitted, title string) {
	stage, isGame := f.stage.(likelihoodEstimator)
	if !isGame || f.state.MeanIndices == nil {
		return
	}
	model, index := stage.own().model(nil).(game.Mapper), f.state.MeanIndices
	reach := 3.0
	for _, area := range model.Areas(index) {
		for _, edge := range slices.Concat(area.X[:], area.Y[:]) {
			if !math.IsInf(edge, 0) {
				reach = max(reach, min(6, math.Ceil(math.Abs(edge)+0.5)))
			}
		}
	}
	figure := &reports.Figure{
		Title: title, XLabel: p.say("Error of “%s”", p.expressionLabel(f.result.Outcomes[0])), YLabel: p.say("Error of “%s”", p.expressionLabel(f.result.Outcomes[1])),
		Note: p.say("What is played at each pair of errors, for the average of each player's index. The errors are standard normal, so most pairs lie within 2 of the centre."),
	}
	names := []string{p.responseLabel(f.result, "00"), p.responseLabel(f.result, "01"), p.responseLabel(f.result, "10"), p.responseLabel(f.result, "11"), p.say("Two equilibria"), p.say("No pure equilibrium")}
	for outcome, name := range names {
		series := reports.Series{Name: name, Mark: reports.Area}
		for _, area := range model.Areas(index) {
			x0, x1, y0, y1 := max(area.X[0], -reach), min(area.X[1], reach), max(area.Y[0], -reach), min(area.Y[1], reach)
			if area.Outcome == outcome && x0 < x1 && y0 < y1 {
				series.X, series.Y = append(series.X, x0, x1, x1, x0, x0, math.NaN()), append(series.Y, y0, y0, y1, y1, y0, math.NaN())
			}
		}
		if series.X != nil {
			figure.Series = append(figure.Series, series)
		}
	}
	p.figure(figure)
}
