package expr

import (
	"slices"
	"time"

	"refit/data"
	"refit/internal/text"
)

// comparisons gives each operator's value when the left side is below, equal to and above the right.
var comparisons = map[string][3]float64{
	"==": {0, 1, 0}, "!=": {1, 0, 1}, "<": {1, 0, 0}, "<=": {1, 1, 0}, ">": {0, 0, 1}, ">=": {0, 1, 1},
}

func (c call) compare(operator string) (data.Column, error) {
	c.args = slices.Clone(c.args)
	for side, arg := range c.args {
		other, written := c.args[1-side], c.node.Args[side].Bare()
		switch {
		case written.Op != TextOp:
		case written.Name == "":
			return arg, written.Errorf("empty text is missing, and nothing compares with missing").WithHint("use missing(x)")
		case other.Kind.IsCalendar():
			moment, err := calendarConstant(written)
			if err != nil {
				return arg, err
			}
			c.args[side] = moment
		case other.Kind == data.Text && (operator == "==" || operator == "!="):
			c.warnOfMisspelling(c.node.Args[1-side], other, written.Name)
		}
	}
	switch left, right := c.args[0], c.args[1]; {
	case left.Kind == data.Text && right.Kind == data.Text:
		c.args = rankTogether(left, right)
	case left.Kind == data.Text || right.Kind == data.Text:
		return left, c.node.Errorf("this compares text with a number").
			WithHint(`put quotes around text, as in code == "01", or convert it with number(code)`)
	}
	c.args = alignCalendars(c.args)
	outcomes := comparisons[operator]
	left, right := c.args[0].Precision, c.args[1].Precision
	return c.numeric(data.Bool, func(x []float64) float64 { return outcomes[1+data.Compare(x[0], left, x[1], right)] })
}

func (c call) warnOfMisspelling(n *Node, column data.Column, written string) {
	if n.Bare().Op != ColumnOp {
		return
	}
	if _, found := slices.BinarySearch(column.Levels(), written); found {
		likeness := text.Likeness(written)
		isAlike := func(level string) bool {
			isListed := slices.ContainsFunc(c.listed, func(item *Node) bool { return item.Op == TextOp && item.Name == level })
			return level != written && !isListed && text.Likeness(level) == likeness
		}
		if at := slices.IndexFunc(column.Levels(), isAlike); at >= 0 {
			c.Warnings = append(c.Warnings, text.Say(`{1} is also written "{3}", which is not "{2}"`, n.Title(), written, column.Levels()[at]))
		}
		return
	}
	if closest := text.Closest(written, column.Levels()); closest != "" {
		c.Warnings = append(c.Warnings, text.Say(`{1} is never "{2}"; did you mean "{3}"?`, n.Title(), written, closest))
	}
}

func calendarConstant(n *Node) (data.Column, error) {
	if t, err := time.Parse(time.DateOnly, n.Name); err == nil {
		return constant(data.Date, float64(t.Unix()/data.SecondsPerDay)), nil
	}
	if t, err := time.Parse(time.DateTime, n.Name); err == nil {
		return constant(data.Time, float64(t.Unix())), nil
	}
	return data.Column{}, n.Errorf("%q is not a date", n.Name).WithHint(`write it as "1999-12-31" or "1999-12-31 23:59:00"`)
}

// rankTogether replaces two text columns by numbers that sort as they do.
func rankTogether(left, right data.Column) []data.Column {
	all := slices.Concat(left.Levels(), right.Levels())
	slices.Sort(all)
	rank := func(level string) float64 {
		position, _ := slices.BinarySearch(all, level)
		return float64(position)
	}
	return []data.Column{mapLevels(left, data.Number, rank), mapLevels(right, data.Number, rank)}
}

func (e *Evaluator) membership(n *Node) (data.Column, error) {
	left, err := e.eval(n.Args[0])
	if err != nil {
		return left, err
	}
	outer := e.listed
	defer func() { e.listed = outer }()
	e.listed = n.Args[1:]
	found := constant(data.Bool, 0)
	for _, item := range n.Args[1:] {
		right, err := e.eval(item)
		if err != nil {
			return right, err
		}
		equal, err := call{e, join("==", n.Args[0], item), []data.Column{left, right}}.compare("==")
		if err != nil {
			return equal, err
		}
		found = combine(1, e.length(found, equal), found.Floats(), equal.Floats())
	}
	return found, nil
}
