package stages

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

func (p *page) modelName(model string) string {
	return cmp.Or(map[string]string{
		"ols": p.say("OLS"), "2sls": p.say("2SLS"), "liml": p.say("LIML"), "gmm": p.say("GMM"), "control_function": p.say("Control function"),
		"logit": p.say("Logit"), "probit": p.say("Probit"),
		"max_score": p.say("Maximum score"), "klein_spady": p.say("Klein-Spady"),
		"biprobit": p.say("Bivariate probit"), "nash": p.say("Nash game"), "stackelberg": p.say("Stackelberg game"),
		"tobit": p.say("Tobit"), "heckman": p.say("Heckman selection"),
		"sector_choice": p.say("Structural probit"), "sector_hours": p.say("Two sectors, hours"), "sector_wages": p.say("Two sectors, hours and wages"),
	}[model], model)
}

// covarianceName says where standard errors come from.
func (p *page) covarianceName(v vcovResult) string {
	var clusters []string
	for _, entry := range v.Clusters {
		clusters = append(clusters, p.say("%s (%s clusters)", p.label(entry.Key), p.count(entry.Value)))
	}
	switch v.Type {
	case "cluster":
		return p.say("clustered by %s", clusters)
	case "bootstrap":
		used := v.Replications - *v.Failed
		if clusters != nil {
			return p.say("bootstrap of %s, %s replications", clusters, used)
		}
		return p.say("bootstrap, %s replications", used)
	case "subsampling":
		return p.say("none; intervals from %s subsamples of %s rows", v.Replications, p.count(v.Size))
	case "hc0", "hc1", "hc2", "hc3":
		return p.say("robust (%s)", strings.ToUpper(v.Type))
	}
	return map[string]string{
		"classical": p.say("classical"), "robust": p.say("robust"), "hessian": p.say("observed information"),
		"expected": p.say("expected information"), "opg": p.say("outer product of the scores"), "none": p.say("none"),
		"two_step": p.say("corrected for the first step"),
	}[v.Type]
}

func (p *page) termLabel(info termInfo) string {
	if given, found := p.names.Get(info.Name); found {
		return given
	}
	if info.Special {
		return p.parameterLabel(info)
	}
	if len(info.Pieces) == 0 {
		return p.say("Intercept")
	}
	labels := make([]string, len(info.Pieces))
	for i, piece := range info.Pieces {
		labels[i] = p.pieceLabel(piece)
	}
	return strings.Join(labels, " × ")
}

func (p *page) equationLabel(equation string) string {
	switch equation {
	case "":
		return p.say("Other parameters")
	case equilibriumRole:
		return p.say("Choice of equilibrium")
	case reservationRole:
		return p.say("Log reservation wage")
	}
	return p.expressionLabel(equation)
}

// matches reports whether a name from keep, drop or order means this coefficient:
// the coefficient itself, its term, or a column that it reads.
func (info termInfo) matches(name string) bool {
	if findName([]string{info.Name, strings.TrimPrefix(info.Name, info.Equation+".")}, name) >= 0 {
		return true
	}
	return slices.ContainsFunc(info.Pieces, func(piece pieceInfo) bool {
		var e expression
		return e.ParseText(pipeline.Text{Value: piece.Expression}) == nil && (findName([]string{e.node.Title()}, name) == 0 || slices.Contains(e.node.Columns(), name))
	})
}

// shownTerms lists the coefficients of some fits, each once, by equation and with the intercept last.
func (p *page) shownTerms(fits []*fitted) (shown []termInfo, hidden []string) {
	equations := []string{}
	for _, f := range fits {
		for _, info := range f.state.Terms {
			if len(f.result.Outcomes) == 1 && !info.Special {
				info.Equation = soleEquation
			}
			if slices.ContainsFunc(shown, func(other termInfo) bool { return other.Name == info.Name }) {
				continue
			}
			if !p.shows(info) {
				if name := p.hiddenName(info); !slices.Contains(hidden, name) {
					hidden = append(hidden, name)
				}
				continue
			}
			if shown = append(shown, info); info.Equation != "" && !slices.Contains(equations, info.Equation) {
				equations = append(equations, info.Equation)
			}
		}
	}
	equations = append(equations, "")
	rank := func(info termInfo) int {
		if at := slices.IndexFunc(p.order, info.matches); at >= 0 {
			return at
		} else if !info.Special && len(info.Pieces) == 0 {
			return len(p.order) + 1
		}
		return len(p.order)
	}
	slices.SortStableFunc(shown, func(a, b termInfo) int {
		return cmp.Or(slices.Index(equations, a.Equation)-slices.Index(equations, b.Equation), rank(a)-rank(b))
	})
	return shown, hidden
}

func (p *page) shows(info termInfo) bool {
	return (len(p.keep) == 0 || slices.ContainsFunc(p.keep, info.matches)) && !slices.ContainsFunc(p.drop, info.matches)
}

// soleEquation gathers the terms of fits with one outcome, whichever it is.
const soleEquation = "\x00"

// hiddenName names a term without its levels, so that a factor is mentioned once.
func (p *page) hiddenName(info termInfo) string {
	info.Pieces = slices.Clone(info.Pieces)
	for i := range info.Pieces {
		info.Pieces[i].Level = ""
	}
	return p.termLabel(info)
}

// estimateCell shows an estimate with the decimal places that it and its standard error need.
func (p *page) estimateCell(e estimate) reports.Cell {
	x, se := float64(e.Estimate), valueOf(e.SE)
	cell := p.number(x)
	if own := reports.Number(se, min(2, p.digits)); se > 1e-9*math.Abs(x) && own.IsNumber && cell.IsNumber && !own.Scientific && !cell.Scientific {
		if own.Value >= 1 {
			own.Decimals = 0
		}
		cell.Decimals = max(cell.Decimals, own.Decimals)
	}
	for _, threshold := range p.stars {
		if valueOf(e.P) < threshold {
			cell.Stars++
		}
	}
	return cell
}

// belowCell is what goes under an estimate.
func (p *page) belowCell(e estimate) reports.Cell {
	cell := p.estimateCell(e).Like(valueOf(e.SE))
	switch {
	case e.Fixed:
		return reports.Text(p.say("(fixed)"))
	case p.below == "ci" && e.Low != nil && e.High != nil, e.SE == nil && e.Low != nil && e.High != nil:
		cell = p.estimateCell(e).Like(valueOf(e.Low))
		cell.High = new(valueOf(e.High))
		return cell
	case !cell.IsNumber:
		return reports.Cell{}
	case p.below == "statistic":
		cell = reports.Fixed(valueOf(e.Statistic), 2)
	}
	cell.Parenthesized = cell.IsNumber
	return cell
}

// addEstimates adds a row of estimates, of which some may be nil, and the row under it.
func (p *page) addEstimates(t *reports.Table, label string, estimates []*estimate) {
	above, below := make([]reports.Cell, len(estimates)), make([]reports.Cell, len(estimates))
	for j, e := range estimates {
		if e != nil {
			above[j], below[j] = p.estimateCell(*e), p.belowCell(*e)
		}
	}
	t.Add(label, above...)
	t.Add("", below...)
}

func (p *page) detailHeader(first string, level float64, vcov vcovResult) []string {
	statistic := "z"
	if vcov.DF > 0 {
		statistic = "t"
	}
	return []string{first, p.say("Estimate"), p.say("Std. error"), statistic, p.say("p-value"), p.say("Lower %s", p.percent(level)), p.say("Upper %s", p.percent(level))}
}

// detailCells fills the columns of detailHeader.
func (p *page) detailCells(e estimate) []reports.Cell {
	main := p.estimateCell(e)
	if e.Fixed {
		return []reports.Cell{main, reports.Text(p.say("(fixed)"))}
	}
	return []reports.Cell{main, main.Like(valueOf(e.SE)), reports.Fixed(valueOf(e.Statistic), 2), reports.PValue(valueOf(e.P)), main.Like(valueOf(e.Low)), main.Like(valueOf(e.High))}
}

func (p *page) starsNote() []string {
	var parts []string
	for i, threshold := range p.stars {
		parts = append(parts, strings.Repeat("*", i+1)+p.say(" p < %s", text.Digits(text.Number(threshold))))
	}
	if parts == nil {
		return nil
	}
	return []string{p.say("Stars mark estimates that differ from zero: %s.", strings.Join(parts, p.say("; ")))}
}

func (p *page) belowNote(level float64) string {
	switch p.below {
	case "ci":
		return p.say("Brackets hold %s confidence intervals.", p.percent(level))
	case "statistic":
		return p.say("Parentheses hold t or z statistics.")
	}
	return p.say("Parentheses hold standard errors.")
}

func (p *page) covarianceNote(v vcovResult) string {
	return p.say("Standard errors: %s.", p.covarianceName(v))
}

// coefficientRows adds each term's rows under its equation's heading.
func (p *page) coefficientRows(t *reports.Table, terms []termInfo, add func(label string, info termInfo)) {
	grouped := slices.ContainsFunc(terms, func(info termInfo) bool { return info.Equation != "" && info.Equation != soleEquation })
	for i, info := range terms {
		if grouped && info.Equation != soleEquation && (i == 0 || terms[i-1].Equation != info.Equation) {
			t.Add(p.equationLabel(info.Equation)).Group = true
		}
		add(p.termLabel(info), info)
	}
}

// fitTable shows one fit in detail, or several side by side.
func (p *page) fitTable(fits []*fitted) {
	terms, hidden := p.shownTerms(fits)
	first := fits[0].result
	var t *reports.Table
	switch {
	case len(fits) == 1 && len(first.Outcomes) > 1:
		t = p.equationColumns(fits[0], terms)
	case len(fits) == 1:
		t = p.table("", p.detailHeader("", first.Level, first.Vcov)...)
		p.coefficientRows(t, terms, func(label string, info termInfo) {
			e, _ := first.Coef.Get(info.Name)
			t.Add(label, p.detailCells(e)...)
		})
	default:
		t = p.table("", "")
		for _, f := range fits {
			t.Header = append(t.Header, p.titleOf(f.name))
		}
		p.coefficientRows(t, terms, func(label string, info termInfo) {
			p.addEstimates(t, label, estimatesOf(slices.Repeat([]termInfo{info}, len(fits)), func(j int) *fitted { return fits[j] }))
		})
		t.Notes = append(t.Notes, p.belowNote(first.Level))
		if p.below != "ci" && slices.ContainsFunc(fits, func(f *fitted) bool { return f.result.Vcov.Type == "subsampling" }) {
			t.Notes = append(t.Notes, p.say("Brackets hold %s confidence intervals.", p.percent(first.Level)))
		}
	}
	p.fitFooter(t, fits)
	t.Notes = append(t.Notes, p.starsNote()...)
	p.referenceNote(t, terms)
	if hidden != nil {
		t.Notes = append(t.Notes, p.say("Estimated but not shown: %s.", hidden))
	}
}

func (p *page) referenceNote(t *reports.Table, terms []termInfo) {
	var references []string
	for _, info := range terms {
		for _, piece := range info.Pieces {
			if piece.Level = piece.Reference; piece.Level != "" && !slices.Contains(references, p.pieceLabel(piece)) {
				references = append(references, p.pieceLabel(piece))
			}
		}
	}
	if references != nil {
		t.Notes = append(t.Notes, p.say("Categories are compared with: %s.", strings.Join(references, p.say("; "))))
	}
}

func (p *page) outcomeLabels(r *fitResult) string {
	var labels []string
	for _, outcome := range r.Outcomes {
		label := p.expressionLabel(outcome)
		if one, isText := r.CountsAsOne.Get(outcome); isText {
			label += " = " + one
		}
		labels = append(labels, label)
	}
	return strings.Join(labels, ", ")
}

// fitFooter adds what describes the fits: as a note where they agree, and otherwise as a row.
func (p *page) fitFooter(t *reports.Table, fits []*fitted) {
	start := len(t.Rows)
	for _, trait := range []struct {
		label string
		of    func(*fitted) string
	}{
		{p.say("Model"), func(f *fitted) string { return p.modelName(f.result.Model) }},
		{p.say("Outcome"), func(f *fitted) string { return p.outcomeLabels(f.result) }},
		{p.say("Leader"), func(f *fitted) string {
			if sequential, is := f.stage.(*likelihoodFitOf[stackelberg]); is {
				return p.expressionLabel(sequential.Own.Leader.Value)
			}
			return ""
		}},
		{p.say("Instrumented"), func(f *fitted) string { return strings.Join(mapped(f.result.Endogenous, p.nameLabel), ", ") }},
		{p.say("Fixed effects"), func(f *fitted) string { return strings.Join(p.labels(f.result.Absorbed.Keys()), ", ") }},
		{p.say("Weights"), func(f *fitted) string { return p.label(f.stage.shared().Weights.Value) }},
		{p.say("Standard errors"), func(f *fitted) string { return p.covarianceName(f.result.Vcov) }},
	} {
		values := make([]string, len(fits))
		for j, f := range fits {
			values[j] = trait.of(f)
		}
		if len(slices.Compact(slices.Clone(values))) > 1 {
			t.Add(trait.label, textCells(values...)...)
		} else if values[0] != "" {
			t.Notes = append(t.Notes, p.say("%s: %s", trait.label, values[0])+".")
		}
	}
	for _, stat := range p.fitStatistics() {
		cells := make([]reports.Cell, len(fits))
		for j, f := range fits {
			if x := stat.of(f.result); !math.IsNaN(x) {
				cells[j] = stat.show(x)
			}
		}
		if slices.ContainsFunc(cells, func(c reports.Cell) bool { return c.IsNumber }) && (!stat.detail || len(fits) == 1) {
			t.Add(stat.label, cells...)
		}
	}
	t.Rows[start].Rule = true
}

type fitStatistic struct {
	label string
	of    func(*fitResult) float64
	show  func(float64) reports.Cell
	// detail marks a statistic that a side-by-side table leaves out.
	detail bool
}

func (p *page) fitStatistics() []fitStatistic {
	places := func(decimals int) func(float64) reports.Cell {
		return func(x float64) reports.Cell { return reports.Fixed(x, decimals) }
	}
	// A least-squares fit has a likelihood only under normality, and its own measures serve better.
	ofLikelihood := func(r *fitResult, x float) float64 {
		if r.Stats.R2 != nil {
			return math.NaN()
		}
		return float64(x)
	}
	return []fitStatistic{
		{p.say("Observations"), func(r *fitResult) float64 { return float64(r.N) }, places(0), false},
		{p.say("Rows left out"), func(r *fitResult) float64 { return cmp.Or(float64(r.Dropped), math.NaN()) }, places(0), false},
		{p.say("Censored from below"), func(r *fitResult) float64 { return cmp.Or(valueOf(r.Stats.LeftCensored), math.NaN()) }, places(0), false},
		{p.say("Censored from above"), func(r *fitResult) float64 { return cmp.Or(valueOf(r.Stats.RightCensored), math.NaN()) }, places(0), false},
		{p.say("Selected"), func(r *fitResult) float64 { return valueOf(r.Stats.Selected) }, places(0), false},
		{p.say("R²"), func(r *fitResult) float64 { return valueOf(r.Stats.R2) }, places(3), false},
		{p.say("Adjusted R²"), func(r *fitResult) float64 { return valueOf(r.Stats.AdjR2) }, places(3), false},
		{p.say("Within R²"), func(r *fitResult) float64 { return valueOf(r.Stats.WithinR2) }, places(3), false},
		{p.say("Residual std. dev."), func(r *fitResult) float64 { return valueOf(r.Stats.Sigma) }, p.number, true},
		{p.say("F test of all slopes"), func(r *fitResult) float64 { return valueOf(r.Stats.F) }, places(2), true},
		{p.say("First-stage F (weakest)"), func(r *fitResult) float64 {
			if r.Diagnostics == nil {
				return math.NaN()
			}
			return slices.Min(mapped(r.Diagnostics.FirstStage, func(stage pipeline.Entry[firstStageResult]) float64 { return float64(stage.Value.Statistic) }))
		}, places(1), false},
		{p.say("Log-likelihood"), func(r *fitResult) float64 { return ofLikelihood(r, r.LogLik) }, places(2), false},
		{p.say("Likelihood ratio against a constant"), func(r *fitResult) float64 { return valueOf(r.Stats.LR) }, places(2), true},
		{p.say("AIC"), func(r *fitResult) float64 { return ofLikelihood(r, r.AIC) }, places(2), false},
		{p.say("BIC"), func(r *fitResult) float64 { return ofLikelihood(r, r.BIC) }, places(2), false},
		{p.say("McFadden's R²"), func(r *fitResult) float64 { return valueOf(r.Stats.McFaddenR2) }, places(3), false},
		{p.say("Efron's R²"), func(r *fitResult) float64 { return valueOf(r.Stats.EfronR2) }, places(3), false},
		{p.say("Squared correlation"), func(r *fitResult) float64 { return valueOf(r.Stats.SquaredCorrelation) }, places(3), true},
		{p.say("Share with two equilibria"), func(r *fitResult) float64 { return cmp.Or(valueOf(r.Stats.TwoEquilibria), math.NaN()) }, reports.Percent, false},
		{p.say("Share with no pure equilibrium"), func(r *fitResult) float64 { return cmp.Or(valueOf(r.Stats.NoEquilibrium), math.NaN()) }, reports.Percent, false},
		{p.say("Bandwidth"), func(r *fitResult) float64 { return valueOf(r.Stats.Bandwidth) }, p.number, false},
		{p.say("Predicted correctly"), func(r *fitResult) float64 { return valueOf(r.Stats.Score) }, reports.Percent, false},
	}
}

// titling returns a function that marks text as one fit's, if its section has several.
func (p *page) titling(fits []*fitted, f *fitted) func(string) string {
	return func(text string) string {
		if len(fits) == 1 {
			return text
		}
		return text + " [" + p.titleOf(f.name) + "]"
	}
}

// presentFits makes the section of one fit, or of several side by side.
func (p *page) presentFits(outcomes []*pipeline.Outcome) error {
	fits := make([]*fitted, len(outcomes))
	var subjects []string
	for i, o := range outcomes {
		var err error
		if fits[i], err = storedFit(o); err != nil {
			return err
		}
		for _, outcome := range fits[i].result.Outcomes[:min(2, len(fits[i].result.Outcomes))] {
			if label := p.expressionLabel(outcome); !slices.Contains(subjects, label) {
				subjects = append(subjects, label)
			}
		}
	}
	if p.title = p.say("Models of %s", subjects); len(fits) == 1 {
		p.title = p.say("%s: %s", p.modelName(fits[0].result.Model), subjects)
	}
	p.fitTable(fits)
	p.coefficientFigure(fits)
	p.cellsTable(fits)
	p.instrumentTables(fits)
	for _, f := range fits {
		titled := p.titling(fits, f)
		p.fitFinding(f, titled)
		p.gameFindings(f, titled)
		p.sectorTables(f.result, titled)
		p.fitDetails(f, titled)
		p.regionsFigure(f, titled(p.say("Equilibrium regions")))
	}
	return nil
}
