package stages

import (
	"slices"

	"refit/data/formula"
	"refit/pipeline"
)

// sectorTables shows what a two-sector fit implies.
func (p *page) sectorTables(r *fitResult, titled func(string) string) {
	if r.Conditions == nil {
		return
	}
	t := p.table(titled(p.say("Conditions for the worker's optimum")), "", p.say("Estimate"), p.say("Std. error"), p.say("Positive"))
	t.Notes = p.words("The theory needs each of these to be positive.")
	symbols := map[string]string{
		"1-psi0*psi1": "1 − ψ0 ψ1", "psi+theta0": "ψ + θ0", "psi+theta1": "ψ + θ1", "theta0+theta1": "θ0 + θ1", "theta0*theta1+theta0*psi+theta1*psi": "θ0 θ1 + θ0 ψ + θ1 ψ",
	}
	for _, entry := range r.Conditions {
		e := entry.Value
		e.P = nil
		t.Add(symbols[entry.Key], append(p.detailCells(e)[:2], textCells(map[bool]string{true: p.say("yes"), false: p.say("NO")}[e.Estimate > 0])...)...)
	}
	if r.WageEquations == nil {
		return
	}
	variable := func(name string) string {
		switch name {
		case formula.Intercept:
			return p.say("Intercept")
		case reservationRole:
			return p.say("Log reservation wage")
		}
		return p.nameLabel(name)
	}
	p.grid(titled(p.say("Implied wage equations")), r, r.WageEquations, func(hours string) string {
		return p.expressionLabel(r.Outcomes[2+slices.Index(r.Outcomes, hours)])
	}, variable, p.say("The log wage that each sector offers for the first hour."))
	p.grid(titled(p.say("Effects of the wages on the probabilities")), r, r.WageEffects, func(cell string) string { return p.responseLabel(r, cell) },
		variable, p.say("The change in each probability per unit of a log wage, averaged over the rows."))
	var byColumn estimateGrid
	for _, cell := range r.Elasticities {
		for _, hours := range cell.Value {
			header := p.responseLabel(r, cell.Key)
			if len(cell.Value) > 1 {
				header = p.say("%s: %s", header, p.expressionLabel(hours.Key))
			}
			byColumn.Add(header, hours.Value)
		}
	}
	p.grid(titled(p.say("Elasticities of hours")), r, byColumn, func(header string) string { return header },
		variable, p.say("The percentage change in hours that goes with a 1% rise in a wage, at the mean hours of each group of workers."))
}

// grid shows estimates in columns, with the rows of the fullest column first.
func (p *page) grid(title string, r *fitResult, columns estimateGrid, header, label func(string) string, note string) {
	t := p.table(title, append([]string{""}, mapped(columns.Keys(), header)...)...)
	t.Notes = slices.Concat([]string{note, p.belowNote(r.Level)}, p.deltaNotes(r))
	rows := slices.MaxFunc(columns, func(a, b pipeline.Entry[pipeline.Map[estimate]]) int { return len(a.Value) - len(b.Value) }).Value.Keys()
	for _, column := range columns {
		for _, row := range column.Value.Keys() {
			if !slices.Contains(rows, row) {
				rows = append(rows, row)
			}
		}
	}
	for _, row := range rows {
		p.addEstimates(t, label(row), mapped(columns, func(column pipeline.Entry[pipeline.Map[estimate]]) *estimate {
			if e, has := column.Value.Get(row); has {
				return &e
			}
			return nil
		}))
	}
}
