package expr

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"gonum.org/v1/gonum/stat/distuv"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/text"
)

type function struct {
	usage       string
	least, most int // numbers of arguments
	apply       func(call) (data.Column, error)
	// summary is set for a function that reduces a column's present values to one.
	summary func(present []float64, p float64) float64
	random  bool
}

const many = math.MaxInt

var functions = map[string]function{
	"I":       {usage: "I(x)", least: 1, most: 1, apply: func(c call) (data.Column, error) { return c.args[0], nil }},
	"log":     unary("log(x)", math.Log),
	"log10":   unary("log10(x)", math.Log10),
	"exp":     unary("exp(x)", math.Exp),
	"sqrt":    unary("sqrt(x)", math.Sqrt),
	"abs":     {usage: "abs(x)", least: 1, most: 1, apply: abs},
	"floor":   unary("floor(x)", math.Floor),
	"ceil":    unary("ceil(x)", math.Ceil),
	"asinh":   unary("asinh(x)", math.Asinh),
	"pnorm":   unary("pnorm(x)", func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }),
	"dnorm":   unary("dnorm(x)", distuv.UnitNormal.Prob),
	"round":   {usage: "round(x) or round(x, digits)", least: 1, most: 2, apply: round},
	"min":     extreme("min(a, b, ..) or min(x)", slices.Min[[]float64]),
	"max":     extreme("max(a, b, ..) or max(x)", slices.Max[[]float64]),
	"between": {usage: "between(x, low, high)", least: 3, most: 3, apply: between},

	"if":       {usage: "if(condition, a, b)", least: 3, most: 3},
	"coalesce": {usage: "coalesce(a, b, ..)", least: 1, most: many, apply: coalesce},
	"missing":  {usage: "missing(x), or missing() for a missing value", most: many, apply: missing},
	"complete": {usage: "complete(a, b, ..)", least: 1, most: many, apply: complete},

	"mean":     summary("mean(x)", 1, func(x []float64, _ float64) float64 { return data.Mean(x) }),
	"sd":       summary("sd(x)", 1, func(x []float64, _ float64) float64 { return math.Sqrt(data.Variance(x)) }),
	"variance": summary("variance(x)", 1, func(x []float64, _ float64) float64 { return data.Variance(x) }),
	"sum":      summary("sum(x)", 1, func(x []float64, _ float64) float64 { return data.Sum(x) }),
	"median":   summary("median(x)", 1, func(x []float64, _ float64) float64 { return quantile(x, 0.5) }),
	"quantile": summary("quantile(x, p)", 2, quantile),
	"count":    {usage: "count(x) or count()", most: 1, apply: count, summary: size},

	"lower":       textual("lower(x)", strings.ToLower),
	"upper":       textual("upper(x)", strings.ToUpper),
	"trim":        textual("trim(x)", strings.TrimSpace),
	"contains":    textTest(`contains(x, "part")`, strings.Contains),
	"starts_with": textTest(`starts_with(x, "part")`, strings.HasPrefix),
	"ends_with":   textTest(`ends_with(x, "part")`, strings.HasSuffix),
	"length":      {usage: "length(x)", least: 1, most: 1, apply: length},
	"substr":      {usage: "substr(x, first, count)", least: 3, most: 3, apply: substr},
	"replace":     {usage: `replace(x, "old", "new")`, least: 3, most: 3, apply: replace},
	"concat":      {usage: "concat(a, b, ..)", least: 1, most: many, apply: concat},
	"text":        {usage: "text(x)", least: 1, most: 1, apply: concat},
	"number":      {usage: "number(x)", least: 1, most: 1, apply: number},

	"date":    {usage: `date("1999-12-31") or date(year, month, day)`, least: 1, most: 3, apply: date},
	"year":    calendar("year(d)", time.Time.Year),
	"quarter": calendar("quarter(d)", func(t time.Time) int { return (int(t.Month()) + 2) / 3 }),
	"month":   calendar("month(d)", func(t time.Time) int { return int(t.Month()) }),
	"day":     calendar("day(d)", time.Time.Day),
	"weekday": calendar("weekday(d)", func(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }),

	"row":       {usage: "row()", apply: rowNumber},
	"normal":    random("normal() or normal(mean, sd)", 0, 2, drawNormal),
	"uniform":   random("uniform() or uniform(low, high)", 0, 2, drawUniform),
	"bernoulli": random("bernoulli(p)", 1, 1, drawBernoulli),
	"poisson":   random("poisson(mean)", 1, 1, drawPoisson),
}

var otherNames = map[string]string{
	"ln": "log", "ifelse": "if", "cond": "if", "is.na": "missing", "isna": "missing", "var": "variance",
	"std": "sd", "avg": "mean", "rnorm": "normal", "runif": "uniform", "pmin": "min", "pmax": "max", "inrange": "between",
}

// Functions lists the functions' names in order.
func Functions() []string { return slices.Sorted(maps.Keys(functions)) }

// Check finds the first unknown function or wrong number of arguments.
func (n *Node) Check() (err *Error) {
	n.Walk(func(inner *Node) {
		if err == nil {
			err = inner.checkCall()
		}
	})
	return err
}

func (n *Node) checkCall() *Error {
	f, known := functions[n.Name]
	switch {
	case n.Op == NamedOp:
		return n.Errorf("arguments have no names here").WithHint("compare with ==")
	case n.Op == BinaryOp && n.Name == ":":
		return n.Errorf("an interaction cannot be part of an expression").WithHint("multiply with *, inside I( )")
	case n.Op != CallOp:
	case n.Name == "factor":
		return n.Errorf("factor() belongs among the terms of a formula").WithHint("text(x) turns numbers into categories")
	case !known:
		err := &Error{From: n.From, To: n.From + len(n.Name), Message: "there is no function " + strconv.Quote(n.Name)}
		if ours, found := otherNames[n.Name]; found {
			return err.WithHint("did you mean %q?", ours)
		}
		return err.WithHint("%s", text.Suggest(n.Name, "functions", Functions()))
	case len(n.Args) < f.least || len(n.Args) > f.most || n.Name == "date" && len(n.Args) == 2 || f.random && f.most == 2 && len(n.Args) == 1:
		return n.Errorf("%s cannot take %s", n.Name, text.Count(len(n.Args), "argument")).WithHint("write %s", f.usage)
	}
	return nil
}

// IsRandom reports whether the expression draws random numbers.
func (n *Node) IsRandom() (found bool) {
	n.Walk(func(inner *Node) { found = found || inner.Op == CallOp && functions[inner.Name].random })
	return found
}

// IsSummary reports whether the node reduces a column to one value, as mean(x) does.
func (n *Node) IsSummary() bool {
	extreme := n.Name == "min" || n.Name == "max"
	return n.Op == CallOp && functions[n.Name].summary != nil && (!extreme || len(n.Args) == 1)
}

func unary(usage string, f func(float64) float64) function {
	return function{usage: usage, least: 1, most: 1, apply: func(c call) (data.Column, error) {
		return c.numeric(data.Number, func(x []float64) float64 { return f(x[0]) })
	}}
}

func abs(c call) (data.Column, error) {
	return c.inherit(c.numeric(data.Number, func(x []float64) float64 { return math.Abs(x[0]) }))
}

func round(c call) (data.Column, error) {
	return c.numeric(data.Number, func(x []float64) float64 {
		if len(x) == 1 {
			return math.Round(x[0])
		}
		if x[1] < 0 {
			unit := math.Pow(10, -math.Round(x[1]))
			return math.Round(x[0]/unit) * unit
		}
		scale := math.Pow(10, math.Round(x[1]))
		return math.Round(x[0]*scale) / scale
	})
}

func extreme(usage string, pick func([]float64) float64) function {
	f := summary(usage, 1, func(x []float64, _ float64) float64 { return pick(x) })
	overRows := f.apply
	f.most, f.apply = many, func(c call) (data.Column, error) {
		if len(c.args) == 1 {
			return overRows(c)
		}
		c.args = alignCalendars(c.args)
		return c.inherit(c.numeric(c.args[0].Kind.OrNumber(), pick))
	}
	return f
}

func between(c call) (data.Column, error) {
	var sides [2]data.Column
	for i, operator := range []string{">=", "<="} {
		side := call{c.Evaluator, join(operator, c.node.Args[0], c.node.Args[1+i]), []data.Column{c.args[0], c.args[1+i]}}
		var err error
		if sides[i], err = side.compare(operator); err != nil {
			return data.Column{}, err
		}
	}
	return combine(0, c.length(sides[:]...), sides[0].Floats(), sides[1].Floats()), nil
}

func missingAt(column data.Column, row int) bool { return column.Missing(min(row, column.Len()-1)) }

func coalesce(c call) (data.Column, error) {
	return c.choose(c.length(c.args...), func(row int) int {
		return slices.IndexFunc(c.args, func(arg data.Column) bool { return !missingAt(arg, row) })
	})
}

func complete(c call) (data.Column, error) {
	out := large.Make[float64](c.length(c.args...))
	for row := range out {
		out[row] = truth(!slices.ContainsFunc(c.args, func(arg data.Column) bool { return missingAt(arg, row) }))
	}
	return data.NewColumn("", data.Bool, out), nil
}

func missing(c call) (data.Column, error) {
	if len(c.args) == 0 {
		return constant(data.Number, math.NaN()), nil
	}
	whole, err := complete(c)
	return mapFloats(whole, data.Bool, func(x float64) float64 { return 1 - x }), err
}

func quantile(present []float64, p float64) float64 {
	slices.Sort(present)
	return data.Quantile(present, p)
}

func size(present []float64, _ float64) float64 { return float64(len(present)) }

func summary(usage string, arguments int, reduce func([]float64, float64) float64) function {
	apply := func(c call) (data.Column, error) {
		inputs, err := c.floats()
		if err != nil {
			return data.Column{}, err
		}
		p := 0.0
		if arguments == 2 {
			if len(inputs[1]) != 1 || !(inputs[1][0] >= 0 && inputs[1][0] <= 1) {
				return data.Column{}, c.node.Args[1].Errorf("this must be one number between 0 and 1")
			}
			p = inputs[1][0]
		}
		// An average or a quantile is like the values themselves, and of equal values it is one of them.
		kind, precision := c.args[0].Kind.OrNumber(), data.SharedPrecision(c.args[0])
		if slices.Contains([]string{"sd", "variance", "sum"}, c.node.Name) {
			kind, precision = data.Number, data.Double
		}
		return c.reduce(kind, c.spread(c.args[0]).Floats(), func(present []float64) float64 {
			if len(present) == 0 {
				return math.NaN() // even a sum: nothing known is not zero
			}
			return reduce(present, p)
		}).WithPrecision(precision), nil
	}
	return function{usage: usage, least: arguments, most: arguments, apply: apply, summary: reduce}
}

func (c call) reduce(kind data.Kind, values []float64, f func(present []float64) float64) data.Column {
	finite := func(present []float64) float64 {
		if x := f(present); !math.IsInf(x, 0) {
			return x
		}
		return math.NaN()
	}
	if c.Groups == nil {
		return constant(kind, finite(data.Present(values)))
	}
	out := large.Make[float64](len(values))
	for _, rows := range c.Groups {
		value := finite(slices.DeleteFunc(data.Gather(values, rows, 0), math.IsNaN))
		for _, row := range rows {
			out[row] = value
		}
	}
	return data.NewColumn("", kind, out)
}

func count(c call) (data.Column, error) {
	marks := large.Make[float64](c.Table.Rows())
	for row := range marks {
		if len(c.args) == 1 && missingAt(c.args[0], row) {
			marks[row] = math.NaN()
		}
	}
	return c.reduce(data.Number, marks, func(present []float64) float64 { return size(present, 0) }), nil
}

func (c call) needText() error {
	if c.args[0].Kind != data.Text {
		return c.node.Args[0].Errorf("%s is not text", c.node.Args[0].Title()).WithHint("convert it with text(x)")
	}
	return nil
}

// quoted returns the arguments after the first, which must be text in quotes.
func (c call) quoted() ([]string, error) {
	var parts []string
	for _, arg := range c.node.Args[1:] {
		if arg.Op != TextOp {
			return nil, arg.Errorf("this must be text in quotes")
		}
		parts = append(parts, arg.Name)
	}
	return parts, c.needText()
}

func mapText(column data.Column, f func(string) string) data.Column {
	levels := make([]string, len(column.Levels()))
	for i, level := range column.Levels() {
		levels[i] = f(level)
	}
	return data.NewText("", large.Clone(column.Codes()), levels)
}

func textual(usage string, f func(string) string) function {
	return function{usage: usage, least: 1, most: 1, apply: func(c call) (data.Column, error) {
		if err := c.needText(); err != nil {
			return data.Column{}, err
		}
		return mapText(c.args[0], f), nil
	}}
}

func textTest(usage string, test func(whole, part string) bool) function {
	return function{usage: usage, least: 2, most: 2, apply: func(c call) (data.Column, error) {
		parts, err := c.quoted()
		if err != nil {
			return data.Column{}, err
		}
		return mapLevels(c.args[0], data.Bool, func(level string) float64 { return truth(test(level, parts[0])) }), nil
	}}
}

func length(c call) (data.Column, error) {
	if err := c.needText(); err != nil {
		return data.Column{}, err
	}
	return mapLevels(c.args[0], data.Number, func(level string) float64 { return float64(utf8.RuneCountInString(level)) }), nil
}

func replace(c call) (data.Column, error) {
	parts, err := c.quoted()
	if err != nil {
		return data.Column{}, err
	}
	return mapText(c.args[0], func(level string) string { return strings.ReplaceAll(level, parts[0], parts[1]) }), nil
}

func substr(c call) (data.Column, error) {
	if err := c.needText(); err != nil {
		return data.Column{}, err
	}
	var bounds [2]int
	for i, arg := range c.node.Args[1:] {
		if arg.Op != NumberOp || arg.Value < 1 || arg.Value > 1e9 || arg.Value != math.Trunc(arg.Value) {
			return data.Column{}, arg.Errorf("this must be a whole number from 1 up")
		}
		bounds[i] = int(arg.Value)
	}
	return mapText(c.args[0], func(level string) string {
		letters := []rune(level)
		letters = letters[min(bounds[0]-1, len(letters)):]
		return string(letters[:min(bounds[1], len(letters))])
	}), nil
}

func concat(c call) (data.Column, error) {
	joined := large.Make[string](c.length(c.args...))
	for row := range joined {
		for _, arg := range c.args {
			if missingAt(arg, row) {
				joined[row] = ""
				break
			}
			part := arg.Format(min(row, arg.Len()-1))
			budget.Claim(len(joined[row]) + len(part))
			joined[row] += part
		}
	}
	return data.NewStrings("", joined), nil
}

// convert parses each level of the first argument, and warns of the rows where parse gives NaN.
func (c call) convert(kind data.Kind, parse func(string) float64) data.Column {
	out := mapLevels(c.args[0], kind, parse)
	var undefined tally
	for row := range out.Len() {
		if out.Missing(row) && !c.args[0].Missing(row) {
			undefined.add(c.Evaluator, row, out.Len())
		}
	}
	undefined.report(c)
	return out
}

func number(c call) (data.Column, error) {
	if c.args[0].Kind != data.Text {
		return data.NewColumn("", data.Number, c.args[0].Floats()).WithPrecision(c.args[0].Precision), nil
	}
	return c.convert(data.Number, func(level string) float64 {
		if x, err := strconv.ParseFloat(strings.TrimSpace(level), 64); err == nil && !math.IsInf(x, 0) {
			return x
		}
		return math.NaN()
	}), nil
}

func date(c call) (data.Column, error) {
	switch first := c.args[0]; {
	case len(c.args) == 3:
		return c.numeric(data.Date, func(x []float64) float64 {
			days, exists := data.CivilDate(int(x[0]), int(x[1]), int(x[2]))
			if !exists || slices.ContainsFunc(x, func(part float64) bool { return part != math.Trunc(part) }) {
				return math.NaN()
			}
			return days
		})
	case first.Kind == data.Date:
		return first, nil
	case first.Kind == data.Time:
		return mapFloats(first, data.Date, func(x float64) float64 { return math.Floor(x / data.SecondsPerDay) }), nil
	case first.Kind != data.Text:
		return first, c.node.Args[0].Errorf("one number does not make a date").WithHint("write date(year, month, day)")
	case c.node.Args[0].Op == TextOp:
		return calendarConstant(c.node.Args[0])
	}
	return c.convert(data.Date, func(level string) float64 {
		if t, err := time.Parse(time.DateOnly, level); err == nil {
			return float64(t.Unix() / data.SecondsPerDay)
		}
		return math.NaN()
	}), nil
}

func calendar(usage string, part func(time.Time) int) function {
	return function{usage: usage, least: 1, most: 1, apply: func(c call) (data.Column, error) {
		kind := c.args[0].Kind
		if !kind.IsCalendar() {
			return data.Column{}, c.node.Args[0].Errorf("%s is not a date", c.node.Args[0].Title()).WithHint("make one with date()")
		}
		return c.numeric(data.Number, func(x []float64) float64 { return float64(part(kind.ToTime(x[0]))) })
	}}
}

func rowNumber(c call) (data.Column, error) {
	row := 0.0
	return c.numericRows(c.Table.Rows(), data.Number, func([]float64) float64 {
		row++
		return row
	})
}
