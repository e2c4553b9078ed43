package stages

import (
	"errors"
	"math"
	"strings"

	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

type andersonRubinTest struct {
	Test  string       `json:"test" spec:"required" doc:"The test."`
	Model pipeline.Ref `json:"model" spec:"required" needs:"state" doc:"An instrumented fit."`
	Value []float64    `json:"value,omitzero" doc:"The coefficient to test; with several endogenous regressors, one for each in the formula's order. Default: 0."`
}

type andersonRubinResult struct {
	testResult
	Value pipeline.Map[float] `json:"value"`
	// Set lists the intervals not rejected, with null for an open end. It is absent with several endogenous regressors.
	Set [][2]float `json:"set,omitzero"`
}

func (t *andersonRubinTest) Plan(p *pipeline.Planner) pipeline.Shape {
	if fit := planFit(p, t.Model); fit != nil {
		if _, is := fit.(*instrumentedFit); !is {
			p.Errorf(t.Model.At, "%q has no instruments", t.Model.Name).WithHint("name a fit by 2sls, liml, gmm or control_function")
		}
	}
	return pipeline.Shape{}
}

func (t *andersonRubinTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := withData(ctx, t.Model)
	if err != nil {
		return pipeline.Output{}, err
	}
	names, values := f.result.Endogenous, t.Value
	if len(values) == 0 || len(values) == 1 && values[0] == 0 {
		values = make([]float64, len(names))
	}
	if len(values) != len(names) {
		return pipeline.Output{}, t.Model.At.Errorf("there are %s for %s", text.Count(len(values), "value"), text.List(names, "and")).WithHint("give one for each, in that order")
	}
	test, err := f.linear.fit.AndersonRubin(values)
	if err != nil || math.IsNaN(test.Statistic) {
		return pipeline.Output{}, errors.Join(err, errors.New("the instruments' covariance is singular: there are too few clusters for so many of them; use fewer instruments"))
	}
	result := andersonRubinResult{testResult: testResultOf(test)}
	result.Test = t.Test
	for j, name := range names {
		result.Value.Add(name, float(values[j]))
	}
	if len(names) > 1 {
		ctx.Note("with several endogenous regressors the test is joint, and gives no confidence set")
		return pipeline.Output{Result: result}, nil
	}
	set, err := f.linear.fit.AndersonRubinSet(f.result.Level)
	result.Set = [][2]float{}
	for _, interval := range set {
		result.Set = append(result.Set, [2]float{float(interval[0]), float(interval[1])})
	}
	return pipeline.Output{Result: result}, err
}

func (t *andersonRubinTest) present(p *page, o *pipeline.Outcome) error {
	var result andersonRubinResult
	f, err := storedFit(p.outcome(t.Model.Name))
	if err = errors.Join(err, o.Decode(&result, nil)); err != nil {
		return err
	}
	p.title = p.say("Anderson-Rubin test: %s", p.titleOf(f.name))
	var hypothesis []string
	for _, entry := range result.Value {
		hypothesis = append(hypothesis, p.say("“%s” = %s", p.nameLabel(entry.Key), float64(entry.Value)))
	}
	table := p.table("", p.say("Hypothesis"), "F", p.say("Degrees of freedom"), p.say("p-value"))
	table.Add(strings.Join(hypothesis, ", "), p.number(float64(result.Statistic)), reports.Count(result.DF), reports.PValue(float64(result.P)))
	table.Notes = []string{p.say("This test stays valid however weak the instruments are."), p.rowsNote(f.result), p.covarianceNote(f.result.Vcov)}
	p.hypothesisFinding(hypothesis, result.P)
	if result.Set == nil {
		return nil
	}
	level, label := p.percent(f.result.Level), p.nameLabel(result.Value[0].Key)
	set := &reports.Table{Title: p.say("%s confidence set", level), Header: p.words("From", "To")}
	var pieces []string
	for _, interval := range result.Set {
		low, high := float64(interval[0]), float64(interval[1])
		cells := []reports.Cell{p.number(low), p.number(high)}
		switch {
		case math.IsNaN(low) && math.IsNaN(high):
			cells, pieces = textCells("−∞", "+∞"), append(pieces, p.say("any value"))
		case math.IsNaN(low):
			cells[0], pieces = reports.Text("−∞"), append(pieces, p.say("anything below %s", p.inline(high)))
		case math.IsNaN(high):
			cells[1], pieces = reports.Text("+∞"), append(pieces, p.say("anything above %s", p.inline(low)))
		default:
			pieces = append(pieces, p.say("%s to %s", p.inline(low), p.inline(high)))
		}
		set.Rows = append(set.Rows, reports.Row{Cells: cells})
	}
	if pieces == nil {
		p.finding(p.say("At the %s level every value of the coefficient of “%s” is rejected, which casts doubt on the instruments.", level, label))
	} else {
		p.blocks = append(p.blocks, set)
		p.finding(p.say("At the %s level the data are compatible with these coefficients of “%s”: %s.", level, label, strings.Join(pieces, p.say(", or "))))
	}
	return nil
}
