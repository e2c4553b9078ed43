package option

import (
	"encoding/json"
	"regexp"

	"refit/data"
	"refit/data/expr"
	"refit/pipeline"
)

// An Expression is an option in the expression language.
type Expression struct {
	Written
	// Node is nil if the option was not given, or could not be parsed.
	Node *expr.Node
}

var datePattern = regexp.MustCompile(`^\d{4}-\d\d-\d\d$`)

// ParseText reads the expression.
func (e *Expression) ParseText(text pipeline.Text) (err error) {
	e.Text = text
	if datePattern.MatchString(text.Value) { // YAML has taken away any quotes
		return text.At.Errorf("this would be read as a subtraction").WithHint(`write date("%s")`, text.Value)
	}
	e.Node, err = expr.Parse(text.Value)
	return e.Locate(err)
}

// MarshalJSON writes the expression in its standard spelling.
func (e Expression) MarshalJSON() ([]byte, error) {
	if e.Node == nil {
		return []byte("null"), nil
	}
	return json.Marshal(e.Node.String())
}

// Plan checks the expression's columns, and declares its random draws.
func (e Expression) Plan(p *pipeline.Planner, table pipeline.Shape) {
	e.checkColumns(p, table, e.Node)
	if e.Node != nil && e.Node.IsRandom() {
		p.Random()
	}
}

// A Calculator evaluates a stage's expressions, all on one stream of random numbers.
type Calculator struct {
	Context   *pipeline.Context
	Evaluator expr.Evaluator
}

func (c *Calculator) prepare(table *data.Table, e Expression) *expr.Evaluator {
	c.Evaluator.Table, c.Evaluator.Warnings = table, nil
	if c.Evaluator.Random == nil && e.Node.IsRandom() {
		c.Evaluator.Random = c.Context.Random(0)
	}
	return &c.Evaluator
}

// Value evaluates an expression in every row.
func (c *Calculator) Value(table *data.Table, e Expression) (data.Column, error) {
	column, err := c.prepare(table, e).Eval(e.Node)
	c.Context.WarnAll(c.Evaluator.Warnings)
	return column, e.Locate(err)
}

// Condition evaluates a condition in every row, as 1, 0 or NaN.
func (c *Calculator) Condition(table *data.Table, e Expression) ([]float64, error) {
	truths, err := c.prepare(table, e).Condition(e.Node)
	c.Context.WarnAll(c.Evaluator.Warnings)
	return truths, e.Locate(err)
}
