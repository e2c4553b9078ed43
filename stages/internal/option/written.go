// Package option holds the keys that many stages share: expressions, formulas, and lists of columns or coefficients.
//
// Each is parsed as the spec is read, and keeps its position, so that an error can point into it.
// In a cache key its spacing does not count.
package option

import (
	"errors"

	"refit/data/expr"
	"refit/pipeline"
)

// Written is the text of an expression or a formula, for pointing into it.
type Written struct{ Text pipeline.Text }

// At is the place of a part of the text.
func (w Written) At(n *expr.Node) pipeline.Pos { return w.Text.At.Part(n.From, n.To) }

// Locate gives an error from parsing or evaluating the text its place in the spec.
func (w Written) Locate(err error) error {
	if fault, ok := errors.AsType[*expr.Error](err); ok {
		return w.Text.At.Part(fault.From, fault.To).Errorf("%s", fault.Message).WithHint("%s", fault.Hint)
	}
	return err
}

// checkColumns reports the names in some expressions that the table lacks.
func (w Written) checkColumns(p *pipeline.Planner, table pipeline.Shape, nodes ...*expr.Node) {
	for _, n := range nodes {
		if n == nil {
			continue
		}
		n.Walk(func(inner *expr.Node) {
			if inner.Op == expr.ColumnOp {
				p.Column(table, pipeline.Text{Value: inner.Name, At: w.At(inner)})
			}
		})
	}
}
