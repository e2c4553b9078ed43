package formula

import (
	"maps"
	"math"
	"slices"

	"refit/data"
	"refit/data/expr"
	"refit/internal/text"
)

// A Frame is a table with the values of the expressions that formulas ask of it.
type Frame struct {
	Table    *data.Table
	Warnings []text.Message

	values map[string]frameValue
	// summaries holds mean(x) and its kin as the first table gave them, so
	// that a term keeps its meaning on other rows.
	summaries map[string]*expr.Node
	// shares, if set, averages every part of a term over the rows.
	shares []float64
	// unmoved, if set, is the frame before some columns went to their means. Categories are read from it.
	unmoved *Frame
}

type frameValue struct {
	data.Column
	reads []string
}

// NewFrame starts a frame over a table.
func NewFrame(table *data.Table) *Frame {
	return &Frame{Table: table, values: map[string]frameValue{}, summaries: map[string]*expr.Node{}}
}

// On returns a frame that gives the same terms their values on other data.
func (f *Frame) On(table *data.Table) *Frame {
	return &Frame{Table: table, values: map[string]frameValue{}, summaries: f.summaries, shares: f.shares}
}

// With returns the frame with one column of its table replaced.
func (f *Frame) With(column data.Column) *Frame {
	out := f.On(f.Table.With(column))
	out.values = maps.Clone(f.values)
	maps.DeleteFunc(out.values, func(_ string, v frameValue) bool { return slices.Contains(v.reads, column.Name) })
	if f.unmoved != nil {
		out.unmoved = f.unmoved.With(column)
	}
	return out
}

// Take returns the frame of the given rows.
func (f *Frame) Take(rows []int32) *Frame {
	table := f.Table.Take(rows)
	if table == f.Table {
		return f
	}
	out := f.On(table)
	out.Warnings = f.Warnings
	return out
}

// Averaged returns a frame whose matrices have one row, in which each part of
// each term is averaged with the given shares before the parts are multiplied.
func (f *Frame) Averaged(shares []float64) *Frame {
	out := f.On(f.Table)
	out.shares = shares
	return out
}

// AveragedAt is Averaged with some columns replaced, as by their means. A factor or a dummy
// that is made from such a column, as factor(kids > 0) is, keeps its shares all the same.
func (f *Frame) AveragedAt(shares []float64, columns []data.Column) *Frame {
	out := f.Averaged(shares)
	for _, column := range columns {
		out = out.With(column)
	}
	out.unmoved = f
	return out
}

// valueOf evaluates a piece of a term.
func (f *Frame) valueOf(piece Piece) (data.Column, error) {
	if f.unmoved != nil {
		value, err := f.unmoved.Value(piece.Variable)
		isOther := func(x float64) bool { return x != 0 && x != 1 }
		if err != nil || piece.Level != "" || value.Kind == data.Text || !slices.ContainsFunc(value.Floats(), isOther) {
			return value, err
		}
	}
	return f.stepsUnmoved(piece.Variable).Value(piece.Variable)
}

// stepsUnmoved puts back the columns that an expression only compares, as x * (kids > 0) does with kids.
// Such a comparison is a factor too. That in a spline, as in (x > 2) * (x - 2), is not.
func (f *Frame) stepsUnmoved(n *expr.Node) *Frame {
	if f.unmoved == nil {
		return f
	}
	outside := n.Rewrite(func(inner *expr.Node) *expr.Node {
		compares := inner.Op == expr.BinaryOp && slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, inner.Name)
		if compares || inner.Op == expr.InOp || inner.Calls("between") {
			return expr.Constant(1)
		}
		return nil
	}).Columns()
	out := f
	for _, name := range n.Columns() {
		if column, found := f.unmoved.Table.Lookup(name); found && !slices.Contains(outside, name) {
			out = out.With(column)
		}
	}
	return out
}

// Value evaluates an expression.
func (f *Frame) Value(n *expr.Node) (data.Column, error) {
	key := n.String()
	if value, known := f.values[key]; known {
		return value.Column, nil
	}
	frozen, err := f.freeze(n)
	if err != nil {
		return data.Column{}, err
	}
	evaluator := expr.Evaluator{Table: f.Table}
	value, err := evaluator.Eval(frozen)
	if err == nil {
		f.values[key] = frameValue{value, n.Columns()}
		f.Warnings = append(f.Warnings, evaluator.Warnings...)
	}
	return value, err
}

func (f *Frame) freeze(n *expr.Node) (frozen *expr.Node, err error) {
	frozen = n.Rewrite(func(inner *expr.Node) *expr.Node {
		if !inner.IsSummary() || err != nil {
			return nil
		}
		key := inner.String()
		if f.summaries[key] == nil {
			var value data.Column
			if value, err = (&expr.Evaluator{Table: f.Table}).Eval(inner); err != nil {
				return nil
			}
			f.summaries[key] = expr.Constant(math.NaN())
			if value.Len() > 0 {
				f.summaries[key] = expr.Constant(value.Floats()[0])
			}
		}
		return f.summaries[key]
	})
	return frozen, err
}

// Variables returns the expressions that the formula's terms are made of, each once.
func (f *Formula) Variables() []*expr.Node {
	var variables []*expr.Node
	seen := map[string]bool{}
	for _, part := range slices.Concat(f.Terms...) {
		if v := variable(part); !seen[v.String()] {
			seen[v.String()] = true
			variables = append(variables, v)
		}
	}
	return variables
}
