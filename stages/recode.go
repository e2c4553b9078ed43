package stages

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/internal/text"
	"refit/pipeline"
)

// level spells a value from the spec as a column of some kind spells its own.
func level(kind data.Kind, written pipeline.Text) (string, error) {
	x, err := strconv.ParseFloat(written.Value, 64)
	switch {
	case kind == data.Text || kind.IsCalendar():
		return written.Value, nil
	case kind == data.Bool && slices.Contains([]string{"true", "false"}, strings.ToLower(written.Value)):
		return strings.ToLower(written.Value), nil
	case err != nil || kind == data.Bool && x != 0 && x != 1:
		return "", written.At.Errorf("%q cannot be a value of this column, whose type is %s", written.Value, kind)
	}
	return kind.Format(x), nil
}

// positions finds a value among a column's levels. Stata stores many numbers in
// single precision, so 99.9 matches its nearest such number too.
func positions(column data.Column, levels []string, written pipeline.Text) ([]int, error) {
	spelled, err := level(column.Kind, written)
	spellings := []string{spelled}
	if x, err := strconv.ParseFloat(spelled, 32); err == nil && column.Kind == data.Number && x != math.Trunc(x) {
		spellings = append(spellings, text.Number(x))
	}
	var found []int
	for i, candidate := range levels {
		if slices.Contains(spellings, candidate) {
			found = append(found, i)
		}
	}
	return found, err
}

func (c *clean) missing(_ *calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range c.Missing {
		old, err := column(table, entry.Name())
		if err != nil {
			return nil, err
		}
		codes, levels := old.Factor()
		blanked := make([]bool, len(levels))
		for _, code := range entry.Value {
			found, err := positions(old, levels, code.Text)
			if err != nil {
				return nil, err
			}
			for _, at := range found {
				blanked[at] = true
			}
		}
		rows := make([]int32, len(codes))
		for i, code := range codes {
			if rows[i] = int32(i); code >= 0 && blanked[code] {
				rows[i] = -1
			}
		}
		table = table.With(old.Take(rows))
	}
	return table, nil
}

func (c *clean) recode(calc *calculator, table *data.Table) (*data.Table, error) {
	for _, entry := range c.Recode {
		old, err := column(table, entry.Name())
		if err != nil {
			return nil, err
		}
		recoded, err := recodeColumn(calc.ctx, old, entry)
		if err != nil {
			return nil, err
		}
		recoded.Label = old.Label
		table = table.With(recoded)
	}
	return table, nil
}

// recodeColumn gives text if any new value is text, and otherwise numbers.
func recodeColumn(ctx *pipeline.Context, old data.Column, rules pipeline.Entry[pipeline.Map[pipeline.Literal]]) (data.Column, error) {
	codes, levels := old.Factor()
	targets := make([]*pipeline.Literal, len(levels))
	toText, toNumber := false, false
	for _, rule := range rules.Value {
		found, err := positions(old, levels, rule.Name())
		if err != nil {
			return old, err
		}
		if len(found) == 0 {
			ctx.Warn(`"%s" is never "%s", so nothing is recoded from that value`, old.Name, rule.Key)
		}
		for _, at := range found {
			targets[at] = &rule.Value
		}
		_, isNumber := literalNumber(rule.Value)
		toNumber, toText = toNumber || isNumber, toText || !isNumber && !rule.Value.Null
	}
	if toText || !toNumber && old.Kind == data.Text {
		renamed := slices.Clone(levels)
		for at, target := range targets {
			if target != nil && target.Null {
				renamed[at] = ""
			} else if target != nil {
				renamed[at] = target.Text.Value
			}
		}
		return data.NewText(old.Name, slices.Clone(codes), renamed), nil
	}
	values := make([]float64, len(levels))
	if old.Kind != data.Text {
		_, values = old.Ranks()
	}
	for at, target := range targets {
		switch {
		case target != nil:
			values[at], _ = literalNumber(*target)
		case old.Kind == data.Text:
			return old, rules.At.Errorf("%q is recoded to numbers, but its value %q is left as text", old.Name, levels[at]).
				WithHint("give that value a number too, or null to make it missing")
		}
	}
	return data.NewColumn(old.Name, old.Kind.OrNumber(), data.Gather(values, codes, math.NaN())), nil
}

// literalNumber reads a number or a truth value, and gives NaN for anything else.
func literalNumber(l pipeline.Literal) (float64, bool) {
	if x, ok := l.Number(); ok {
		return x, true
	}
	if at := slices.Index([]string{"false", "true"}, l.Text.Value); at >= 0 && !l.Quoted {
		return float64(at), true
	}
	return math.NaN(), false
}
