package stages

import (
	"encoding/json"
	"errors"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/pipeline"
)

// written is the text of an expression or a formula, for pointing into it.
type written struct{ text pipeline.Text }

func (w written) at(n *expr.Node) pipeline.Pos { return w.text.At.Part(n.From, n.To) }

// locate gives an error from parsing or evaluating the text its place in the spec.
func (w written) locate(err error) error {
	if fault, ok := errors.AsType[*expr.Error](err); ok {
		return w.text.At.Part(fault.From, fault.To).Errorf("%s", fault.Message).WithHint("%s", fault.Hint)
	}
	return err
}

// checkColumns reports the names in some expressions that the table lacks.
func (w written) checkColumns(p *pipeline.Planner, table pipeline.Shape, nodes ...*expr.Node) {
	for _, n := range nodes {
		if n == nil {
			continue
		}
		n.Walk(func(inner *expr.Node) {
			if inner.Op == expr.ColumnOp {
				p.Column(table, pipeline.Text{Value: inner.Name, At: w.at(inner)})
			}
		})
	}
}

// An expression is an option in the expression language. In a cache key, its spacing does not count.
type expression struct {
	written
	node *expr.Node
}

func (e *expression) ParseText(text pipeline.Text) (err error) {
	e.text = text
	e.node, err = expr.Parse(text.Value)
	return e.locate(err)
}

func (e expression) MarshalJSON() ([]byte, error) {
	if e.node == nil {
		return []byte("null"), nil
	}
	return json.Marshal(e.node.String())
}

func (e *expression) UnmarshalJSON(raw []byte) error { return unmarshalText(raw, e) }

func unmarshalText(raw []byte, into pipeline.TextParser) error {
	var text pipeline.Text
	if err := json.Unmarshal(raw, &text); err != nil || text.Value == "" {
		return err
	}
	return into.ParseText(text)
}

func (e expression) plan(p *pipeline.Planner, table pipeline.Shape) {
	if e.checkColumns(p, table, e.node); e.node != nil && e.node.IsRandom() {
		p.Random()
	}
}

// A calculator evaluates a stage's expressions, all on one stream of random numbers.
type calculator struct {
	ctx       *pipeline.Context
	evaluator expr.Evaluator
}

func (c *calculator) prepare(table *data.Table, e expression) *expr.Evaluator {
	if c.evaluator.Table = table; c.evaluator.Random == nil && e.node.IsRandom() {
		c.evaluator.Random = c.ctx.Random(0)
	}
	c.evaluator.Warnings = nil
	return &c.evaluator
}

func (c *calculator) value(table *data.Table, e expression) (data.Column, error) {
	column, err := c.prepare(table, e).Eval(e.node)
	c.ctx.WarnAll(c.evaluator.Warnings)
	return column, e.locate(err)
}

func (c *calculator) condition(table *data.Table, e expression) ([]float64, error) {
	truths, err := c.prepare(table, e).Condition(e.node)
	c.ctx.WarnAll(c.evaluator.Warnings)
	return truths, e.locate(err)
}

// terms is a formula, with or without an outcome.
type terms struct {
	written
	parsed *formula.Formula
}

func (t *terms) parse(text pipeline.Text) (err error) {
	t.text = text
	t.parsed, err = formula.Parse(text.Value)
	return t.locate(err)
}

// ParseText reads "~ a + b" or "a + b".
func (t *terms) ParseText(text pipeline.Text) error {
	if err := t.parse(text); err != nil || t.parsed.Outcome == nil {
		return err
	}
	return t.at(t.parsed.Outcome).Errorf("only terms belong here, without an outcome").WithHint(`write "~ a + b"`)
}

func (t terms) MarshalJSON() ([]byte, error) {
	if t.parsed == nil {
		return []byte("null"), nil
	}
	return json.Marshal(t.parsed.String())
}

func (t *terms) UnmarshalJSON(raw []byte) error { return unmarshalText(raw, t) }

// planTerms checks the columns on the right side.
func (t terms) planTerms(p *pipeline.Planner, table pipeline.Shape) {
	if t.parsed != nil {
		t.checkColumns(p, table, t.parsed.Variables()...)
	}
}

// stems lists what the coefficients will be called, apart from factors' levels.
func (t terms) stems(prefix string) (stems []string) {
	if t.parsed == nil {
		return nil
	}
	if t.parsed.Intercept {
		stems = append(stems, prefix+formula.Intercept)
	}
	for _, term := range t.parsed.Terms {
		stems = append(stems, prefix+term.Stem())
	}
	return stems
}

// An equation is a formula with an outcome.
type equation struct{ terms }

// ParseText reads "y ~ a + b".
func (e *equation) ParseText(text pipeline.Text) error {
	if err := e.parse(text); err != nil {
		return err
	}
	if e.parsed.Outcome == nil {
		return text.At.Errorf("this formula has no outcome").WithHint(`write "outcome ~ a + b"`)
	}
	for _, term := range e.parsed.Terms {
		if term.Stem() == e.outcome() {
			return e.at(term[0]).Errorf("%s is the outcome, so it cannot be a term too", e.outcome()).WithHint("remove it from the right side")
		}
	}
	return nil
}

func (e *equation) UnmarshalJSON(raw []byte) error { return unmarshalText(raw, e) }

func (e equation) plan(p *pipeline.Planner, table pipeline.Shape) {
	if e.planTerms(p, table); e.parsed != nil {
		e.checkColumns(p, table, e.parsed.Outcome)
	}
}

// outcome names the left side.
func (e equation) outcome() string { return e.parsed.Outcome.Title() }

// column returns a table's column for use, with any error placed at its name in the spec.
func column(table *data.Table, name pipeline.Text) (data.Column, error) {
	found, err := table.Column(name.Value)
	if err != nil {
		return found, name.At.Errorf("%v", err)
	}
	return found, nil
}

func columns(table *data.Table, names []pipeline.Text) ([]data.Column, error) {
	found := make([]data.Column, len(names))
	for j, name := range names {
		var err error
		if found[j], err = column(table, name); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// numbers returns a column that must not be text.
func numbers(table *data.Table, name pipeline.Text) (data.Column, error) {
	found, err := column(table, name)
	if err == nil && found.Kind == data.Text {
		return found, name.At.Errorf("%q is text, but numbers are needed here", name.Value).WithHint(`convert it with number(x) under "derive"`)
	}
	return found, err
}

// planColumns checks a list of columns, each of which may be named once.
func planColumns(p *pipeline.Planner, table pipeline.Shape, names []pipeline.Text) {
	seen := map[string]bool{}
	for _, name := range names {
		if p.Column(table, name) && seen[name.Value] {
			p.Errorf(name.At, "%q is in the list twice", name.Value)
		}
		seen[name.Value] = true
	}
}

// tableResult is the result of a stage that only makes a table.
type tableResult struct {
	Rows int `json:"rows"`
}

func tableOutput(table *data.Table) pipeline.Output {
	return pipeline.Output{Result: tableResult{table.Rows()}, Table: table}
}
