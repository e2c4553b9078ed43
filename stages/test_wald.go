package stages

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/expr"
	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
)

// A restriction is an equation among coefficients, held as left side less right side.
type restriction struct{ expression }

func (r *restriction) ParseText(text pipeline.Text) (err error) {
	r.text = text
	r.node, err = expr.ParseEquation(text.Value)
	return r.locate(err)
}

// Where age^2 names a coefficient, either reading could be meant, and they give different answers.
const (
	notArithmetic = "this reads as arithmetic, not as the coefficient %s"
	backticksHint = "put the name in backticks: `%s`; or, if arithmetic is meant, spell it another way, as a*a for a^2"
)

// planCoefficients checks the names in an expression of a fit's coefficients.
func (e expression) planCoefficients(p *pipeline.Planner, fit estimator) {
	if fit == nil || e.node == nil {
		return
	}
	stems := fit.stems()
	e.node.Rewrite(func(n *expr.Node) *expr.Node {
		switch {
		case n.Op == expr.ColumnOp:
			planCoefficient(p, stems, pipeline.Text{Value: n.Name, At: e.at(n)})
		case slices.Contains(stems, n.Title()):
			p.Errorf(e.at(n), notArithmetic, n.Title()).WithHint(backticksHint, n.Title())
			return n
		case n.IsSummary() || n.Op == expr.CallOp && (n.IsRandom() || n.Name == "row"):
			p.Errorf(e.at(n), "%s() works on a table's rows, not on coefficients", n.Name)
			return n
		}
		return nil
	})
}

// function evaluates an expression of the coefficients, with its exact gradient.
func (f *fitted) function(e expression) (inference.Function, error) {
	names := f.result.Coef.Keys()
	var used []data.Column
	var missing error
	e.node.Walk(func(n *expr.Node) {
		switch at := findName(names, n.Name); {
		case n.Op != expr.ColumnOp && slices.Contains(names, n.Title()):
			missing = e.at(n).Errorf(notArithmetic, n.Title()).WithHint(backticksHint, n.Title())
		case n.Op != expr.ColumnOp || missing != nil:
		case at >= 0 && f.Covariance != nil && f.result.Coef[at].Value.SE == nil && !f.result.Coef[at].Value.Fixed:
			missing = e.at(n).Errorf("%s has no standard error in this fit", n.Name).WithHint("use vcov: {bootstrap: 999} there, or maximum likelihood")
		case at >= 0:
			used = append(used, data.NewColumn(n.Name, data.Number, f.Values[at:at+1]))
		case slices.Contains(f.result.Omitted, n.Name):
			missing = e.at(n).Errorf("%s was left out of the fit as collinear, so it has no coefficient", n.Name)
		default:
			missing = noCoefficient(pipeline.Text{Value: n.Name, At: e.at(n)}, names)
		}
	})
	if missing != nil {
		return inference.Function{}, missing
	}
	evaluate := func(n *expr.Node) (float64, error) {
		value, err := (&expr.Evaluator{Table: data.NewTable(1, used...)}).Eval(n)
		if err != nil {
			return 0, e.locate(err)
		}
		if value.Kind == data.Text || value.Missing(0) {
			return 0, e.text.At.Errorf("this, or its derivative, is not a finite number at the estimates").WithHint("look for a division by zero, or the logarithm or root of a negative number")
		}
		return value.Floats()[0], nil
	}
	value, err := evaluate(e.node)
	function := inference.Function{Value: value, Gradient: make([]float64, len(names))}
	for _, name := range e.node.Columns() {
		derivative, stepped := e.node.Derivative(name)
		if stepped {
			return function, e.text.At.Errorf("this jumps as %s changes, so the delta method does not apply", name).WithHint("use only smooth functions of the coefficients")
		}
		if derivative != nil && err == nil {
			function.Gradient[findName(names, name)], err = evaluate(derivative)
		}
	}
	return function, err
}

type waldTest struct {
	Test         string        `json:"test" spec:"required" doc:"The test."`
	Model        pipeline.Ref  `json:"model" spec:"required" needs:"state" doc:"The fit."`
	Restrictions []restriction `json:"restrictions" spec:"required" doc:"Equations among the coefficients, linear or not, that hold together. A name may hold dots; other unusual names go in backticks."`
}

type waldResult struct {
	Test string `json:"test"`
	chiSquaredResult
	F  *float `json:"f,omitzero"`
	FP *float `json:"f_p,omitzero"`
}

func (t *waldTest) Plan(p *pipeline.Planner) pipeline.Shape {
	fit := planFit(p, t.Model)
	for _, r := range t.Restrictions {
		r.planCoefficients(p, fit)
	}
	return pipeline.Shape{}
}

func (t *waldTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := storedFit(ctx.Input(t.Model.Name))
	if err != nil {
		return pipeline.Output{}, err
	}
	if f.Covariance == nil {
		return pipeline.Output{}, t.Model.At.Errorf("%q has no standard errors, so there is no Wald test", f.name).WithHint("see that fit's warnings and notes")
	}
	functions := make([]inference.Function, len(t.Restrictions))
	for i, r := range t.Restrictions {
		if functions[i], err = f.function(r.expression); err != nil {
			return pipeline.Output{}, err
		}
	}
	statistic, at, err := f.Wald(functions)
	if errors.Is(err, inference.ErrRedundant) {
		hint := "it repeats the ones before it, or involves only fixed coefficients; remove it"
		if len(f.result.Vcov.Clusters) > 0 {
			hint += ". With clusters, there must also be fewer restrictions than clusters"
		}
		return pipeline.Output{}, t.Restrictions[at].text.At.Errorf("this restriction has no variance of its own").WithHint("%s", hint)
	}
	result := waldResult{Test: t.Test, chiSquaredResult: chiSquared(statistic, len(functions))}
	if _, isLinear := f.stage.(linearEstimator); isLinear {
		q := float64(len(functions))
		result.F, result.FP = some(statistic/q), some(numeric.FTail(statistic/q, q, f.DF))
	}
	return pipeline.Output{Result: result}, nil
}

func (t *waldTest) present(p *page, o *pipeline.Outcome) error {
	var result waldResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	f, err := storedFit(p.outcome(t.Model.Name))
	if err != nil {
		return err
	}
	var written []string
	for _, r := range t.Restrictions {
		written = append(written, r.node.Args[0].Rewrite(p.coefficientLabeller(f)).Title()+" = "+r.node.Args[1].Args[0].Rewrite(p.coefficientLabeller(f)).Title())
	}
	p.title = p.say("Wald test: %s", p.titleOf(f.name))
	table := p.table("", p.words("Form", "Statistic", "Degrees of freedom", "p-value")...)
	table.Add(p.say("Chi-squared"), p.number(float64(result.Statistic)), reports.Count(result.DF), reports.PValue(float64(result.P)))
	chance := result.P
	if result.F != nil && !math.IsInf(f.DF, 1) {
		chance = *result.FP
		table.Add("F", p.number(valueOf(result.F)), reports.Text(fmt.Sprintf("%d; %d", result.DF, f.result.Vcov.DF)), reports.PValue(float64(chance)))
	}
	table.Notes = []string{p.say("The hypothesis tested, on the coefficients of “%s”: %s.", p.titleOf(f.name), written), p.rowsNote(f.result), p.covarianceNote(f.result.Vcov)}
	p.hypothesisFinding(written, chance)
	return nil
}

func (p *page) hypothesisFinding(restrictions []string, chance float) {
	joined := strings.Join(restrictions, p.say(" and "))
	if chance < significance {
		p.finding(p.say("The data speak against the hypothesis that the coefficients satisfy %s (%s).", joined, p.pValue(chance)))
	} else {
		p.finding(p.say("The data give no clear evidence against the hypothesis that the coefficients satisfy %s (%s).", joined, p.pValue(chance)))
	}
}

// coefficientLabeller puts labels in place of coefficients' names.
func (p *page) coefficientLabeller(f *fitted) func(*expr.Node) *expr.Node {
	return func(n *expr.Node) *expr.Node {
		at := findName(f.result.Coef.Keys(), n.Name)
		if n.Op != expr.ColumnOp || at < 0 {
			return nil
		}
		info := f.state.Terms[at]
		label := p.termLabel(info)
		if len(f.result.Outcomes) > 1 && info.Equation != "" {
			label = p.say("%s: %s", p.equationLabel(info.Equation), label)
		}
		return &expr.Node{Op: expr.ColumnOp, Name: p.say("“%s”", label)}
	}
}

func (p *page) rowsNote(r *fitResult) string { return p.say("Observations: %s.", p.count(r.N)) }

type derived struct {
	Fit     pipeline.Ref             `json:"derived" spec:"required" needs:"state" doc:"The fit."`
	Compute pipeline.Map[expression] `json:"compute" spec:"required" doc:"The quantities, as {name: expression of coefficients}. Unusual names go in backticks."`
}

type derivedResult struct {
	Coef pipeline.Map[estimate] `json:"coef"`
}

func (d *derived) Plan(p *pipeline.Planner) pipeline.Shape {
	fit := planFit(p, d.Fit)
	for _, entry := range d.Compute {
		entry.Value.planCoefficients(p, fit)
	}
	return pipeline.Shape{}
}

func (d *derived) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := storedFit(ctx.Input(d.Fit.Name))
	if err != nil {
		return pipeline.Output{}, err
	}
	f.warnIfUnsure(ctx)
	var result derivedResult
	for _, entry := range d.Compute {
		function, err := f.function(entry.Value)
		if err != nil {
			return pipeline.Output{}, err
		}
		result.Coef.Add(entry.Key, estimateOf(f.At(f.result.Level).Delta(function)))
	}
	return pipeline.Output{Result: result}, nil
}

func (f *fitted) warnIfUnsure(ctx *pipeline.Context) {
	if f.Covariance == nil {
		ctx.Warn("the fit has no standard errors, so these have none either")
	}
}

func (d *derived) present(p *page, o *pipeline.Outcome) error {
	var result derivedResult
	f, err := storedFit(p.outcome(d.Fit.Name))
	if err = errors.Join(err, o.Decode(&result, nil)); err != nil {
		return err
	}
	p.title = p.say("Derived from %s", p.titleOf(f.name))
	t := p.table("", p.detailHeader("", f.result.Level, f.result.Vcov)...)
	for i, entry := range result.Coef {
		label := p.label(entry.Key)
		t.Add(label, p.detailCells(entry.Value)...)
		t.Notes = append(t.Notes, label+" = "+d.Compute[i].Value.node.Rewrite(p.coefficientLabeller(f)).Title()+".")
		p.finding(p.say("“%s” is estimated at %s%s.", label, p.inline(float64(entry.Value.Estimate)), p.interval(entry.Value, f.result.Level, 1)))
	}
	t.Notes = slices.Concat(t.Notes, p.deltaNotes(f.result))
	return nil
}

func (p *page) deltaNotes(r *fitResult) []string {
	return append([]string{p.rowsNote(r), p.say("Standard errors: by the delta method, from the fit's (%s).", p.covarianceName(r.Vcov))}, p.starsNote()...)
}

// interval words " (95% interval: a to b)" for scale times an estimate, or nothing if it has none.
func (p *page) interval(e estimate, level, scale float64) string {
	low, high := scale*valueOf(e.Low), scale*valueOf(e.High)
	if math.IsNaN(low + high) {
		return ""
	}
	return p.say(" (%s interval: %s to %s)", p.percent(level), p.inline(min(low, high)), p.inline(max(low, high)))
}
