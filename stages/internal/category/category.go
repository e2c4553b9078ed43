// Package category reads the levels of a categorical outcome, and turns its values into positions among them and back.
package category

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"refit/data"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

// Keys are what a model and its spec say of the levels.
type Keys struct {
	// Listed gives the levels in their order, if the spec does.
	Listed []pipeline.Text
	// Ordered says that the order matters. Otherwise every level but a base has coefficients of its own.
	Ordered bool
	// Base is empty for the first level.
	Base pipeline.Text
}

// Plan checks what can be known of the levels without the data.
func (c Keys) Plan(p *pipeline.Planner) bool {
	names := pipeline.Values(c.Listed)
	if len(names) == 1 || len(names) > mostLevels {
		p.Errorf(c.Listed[0].At, `"levels" takes from 2 to %d values`, mostLevels).
			WithHint("list every value of the outcome, as in levels: [low, middle, high]")
		return false
	}
	for i, level := range c.Listed {
		if level.Value == "" || slices.Contains(names[:i], level.Value) {
			p.Errorf(level.At, "the level %q is empty, or in the list twice", level.Value).WithHint("list each level once")
			return false
		}
	}
	return true
}

// An Outcome is the left side of a formula, with its place in the spec.
type Outcome struct {
	Keys
	Name string
	At   pipeline.Pos
}

// Levels are those of an outcome, in their order.
type Levels struct {
	// Names spells them as a factor's levels are spelled, so a labelled code goes by its number.
	Names []string
	// Base is the position of the level that the others are compared with, if they have no order.
	Base int
	// values has a row for each level, and so has drawn, which is of the column that the outcome is drawn into.
	values, drawn data.Column
}

const mostLevels = 100

// findLevel finds a level of a column, given as its name, its label or another spelling of its value; or gives -1.
func findLevel(of data.Meta, names []string, written string) int {
	if at := slices.Index(names, written); at >= 0 || of.Kind == data.Text {
		return at
	}
	if at := slices.IndexFunc(of.ValueLabels, func(l data.ValueLabel) bool { return l.Label == written }); at >= 0 {
		return slices.Index(names, of.Kind.Format(of.ValueLabels[at].Value))
	}
	value, err := strconv.ParseFloat(written, 64)
	if err == nil && (of.Kind == data.Number || of.Kind == data.Bool && (value == 0 || value == 1)) {
		return slices.Index(names, of.Kind.Format(value))
	}
	return slices.Index(names, strings.ToLower(written))
}

// Find gives the position of a level as a spec writes it, or -1.
func (l *Levels) Find(written string) int { return findLevel(l.values.Meta, l.Names, written) }

// Code gives each row's position among the levels. A value that is none of them is missing.
func (l *Levels) Code(values data.Column) []float64 {
	codes, names := values.Factor()
	byCode := data.Repeat(math.NaN(), len(names))
	for code, name := range names {
		if at := slices.Index(l.Names, name); at >= 0 {
			byCode[code] = float64(at)
		}
	}
	return data.Gather(byCode, codes, math.NaN())
}

// Decode turns drawn positions into a column of the outcome's own type and labels.
func (l *Levels) Decode(drawn data.Column) data.Column {
	rows := data.Repeat(int32(-1), drawn.Len())
	for i, y := range drawn.Floats() {
		if !math.IsNaN(y) {
			rows[i] = int32(y)
		}
	}
	return l.drawn.Take(rows).Named(drawn.Name)
}

// Read finds the levels among values of which none is missing, and gives each row's position among them.
// drawn is the column that the outcome is drawn into.
func (o Outcome) Read(values, drawn data.Column) (levels *Levels, y []float64, err error) {
	codes, count := values.Groups()
	switch {
	case count == 1:
		return nil, nil, o.At.Errorf("the outcome %s is %s in all %d rows used, but must take two values or more", o.Name, values.Format(0), len(codes)).
			WithHint("check the sample, and whether a term is missing wherever the outcome has its other values")
	case count > mostLevels:
		return nil, nil, o.At.Errorf("the outcome %s has %d different values, and the limit is %d categories", o.Name, count, mostLevels).
			WithHint("merge them into fewer; for an amount or a count, use a model of such outcomes")
	}
	examples := make([]int32, count)
	for row, code := range codes {
		examples[code] = int32(row)
	}
	order, err := o.order(values.Take(examples))
	if err != nil {
		return nil, nil, err
	}
	examples = numeric.Pick(examples, order)
	if levels, err = o.levelsOf(values.Take(examples)); err != nil {
		return nil, nil, err
	}
	levels.drawn = drawn.Take(examples)
	byCode := make([]float64, count)
	for position, code := range order {
		byCode[code] = float64(position)
	}
	return levels, data.Gather(byCode, codes, math.NaN()), nil
}

// order lists the rows of a column of sorted, distinct values in the order of the outcome's levels.
func (o Outcome) order(distinct data.Column) (order []int, err error) {
	_, names := distinct.Factor()
	listed := o.Listed
	if len(listed) == 0 && o.Ordered && distinct.Kind == data.Text {
		return nil, o.At.Errorf("the outcome %s is text, so the order of its values is not known", o.Name).
			WithHint(`list them from the lowest to the highest under "levels"; they are %s`, quoted(names))
	} else if len(listed) == 0 {
		return numeric.Span(0, len(names)), nil
	}
	for _, level := range listed {
		at := findLevel(distinct.Meta, names, level.Value)
		if at < 0 {
			return nil, level.At.Errorf("no row used has %s at %q, and an empty category cannot be estimated", o.Name, level.Value).
				WithHint(`correct it or remove it from "levels"; the rows used have %s`, quoted(names))
		}
		if slices.Contains(order, at) {
			return nil, level.At.Errorf("the level %q is in the list twice", names[at]).WithHint("list each level once")
		}
		order = append(order, at)
	}
	if unlisted := data.Where(len(names), func(at int) bool { return !slices.Contains(order, at) }); len(unlisted) > 0 {
		return nil, listed[0].At.Errorf(`"levels" lacks %s, which %s has in the rows used`, quoted(numeric.Pick(names, unlisted)), o.Name).
			WithHint(`list every value, or leave such rows out with "where"`)
	}
	return order, nil
}

func quoted(names []string) string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = strconv.Quote(name)
	}
	return text.List(text.Abridge(all, 12), "and")
}

// levelsOf takes a column with a row for each level, and finds the base among them.
func (o Outcome) levelsOf(values data.Column) (*Levels, error) {
	levels := &Levels{values: values, drawn: values}
	for row := range values.Len() {
		levels.Names = append(levels.Names, values.Format(row))
	}
	if base := o.Base; base.Value != "" {
		if levels.Base = levels.Find(base.Value); levels.Base < 0 {
			return nil, base.At.Errorf("the base %q is none of the values of %s in the rows used", base.Value, o.Name).
				WithHint("%s", text.Suggest(base.Value, "levels", levels.Names))
		}
	}
	return levels, nil
}

// List gives the levels of an outcome that is still to be drawn. They take their type and labels from a
// column of its name that has them all, or else the type that they are written in.
func (o Outcome) List(table *data.Table) (*Levels, error) {
	listed := o.Listed
	values := asWritten(pipeline.Values(listed))
	if column, found := table.Lookup(o.Name); found {
		codes, names := column.Factor()
		rows := make([]int32, len(listed))
		for i, level := range listed {
			rows[i] = -1
			if code := findLevel(column.Meta, names, level.Value); code >= 0 {
				rows[i] = int32(slices.Index(codes, int32(code)))
			}
		}
		if !slices.Contains(rows, -1) {
			values = column.Take(rows)
		}
	}
	if _, count := values.Groups(); count < len(listed) {
		return nil, listed[0].At.Errorf("two of the levels are the same value").WithHint("list each level once")
	}
	return o.levelsOf(values)
}

// asWritten makes a column of the first type in which every name is spelled as it is, or else of text.
func asWritten(names []string) data.Column {
	for _, kind := range []data.Kind{data.Number, data.Bool, data.Date} {
		var values []float64
		for _, name := range names {
			if value := parseAs(kind, name); numeric.IsFinite(value) && kind.Format(value) == name {
				values = append(values, value)
			}
		}
		if len(values) == len(names) {
			return data.NewColumn("", kind, values)
		}
	}
	return data.NewStrings("", names)
}

// parseAs gives zero for what is not of the kind.
func parseAs(kind data.Kind, name string) float64 {
	if day, err := time.Parse(time.DateOnly, name); kind == data.Date && err == nil {
		return float64(day.Unix() / data.SecondsPerDay)
	}
	if kind == data.Bool && name == "true" {
		return 1
	}
	if value, err := strconv.ParseFloat(name, 64); kind == data.Number && err == nil {
		return value
	}
	return 0
}
