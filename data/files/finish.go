package files

import (
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/large"
	"refit/internal/text"
)

// finish applies the options that mean the same in every format.
func finish(table *data.Table, options data.ReadOptions, log *data.Log) (*data.Table, error) {
	columns := slices.Clone(table.Columns())
	for j, column := range columns {
		_, isTyped := options.Types[column.Name]
		isShelved := !column.IsInMemory()
		if isShelved && column.Kind == data.Number && !isTyped && options.NA == nil {
			continue // the shelf takes no infinities
		}
		var err error
		if columns[j], err = finishColumn(table, column.Borrowed(), options, log); err != nil {
			return nil, err
		}
		if isShelved {
			columns[j] = options.Shelf.Put(columns[j])
		}
	}
	if last := table.Rows() - 1; last > 1 && len(columns) > 1 && columns[0].Kind == data.Text {
		if first := columns[0].Borrowed().Format(last); cells.IsTotal(first) {
			log.Warn(`the last row ({1}) starts with "{2}"; if it is a total, drop it with a sample stage`, text.Place(table.Place(last)), first)
		}
	}
	return table.WithColumns(columns), nil
}

func finishColumn(table *data.Table, column data.Column, options data.ReadOptions, log *data.Log) (_ data.Column, err error) {
	switch column.Kind {
	case data.Number:
		blank(table, column, cells.NumberCodes(options), log)
	case data.Text:
		column = tidyText(column, options.NA)
	}
	if kind, set := options.Types[column.Name]; set && kind != column.Kind && column.Fault == "" && (kind != data.Date || column.Kind != data.Time) {
		if column, err = convert(table, column, options, log); err != nil {
			return column, err
		}
	}
	if column.Kind.IsCalendar() {
		blankMoments(column, options)
	}
	return column, nil
}

// blank makes infinities and the user's codes missing, in a column that nothing shares yet.
func blank(table *data.Table, column data.Column, codes []float64, log *data.Log) {
	if len(codes) == 0 && !column.HasInfinity() {
		return
	}
	values, infinite, first := column.Floats(), 0, 0
	for i, x := range values {
		if math.Abs(x) > math.MaxFloat64 {
			if values[i] = math.NaN(); infinite == 0 {
				first = i
			}
			infinite++
		} else if len(codes) > 0 && cells.IsCode(x, column.Precision, codes) {
			values[i] = math.NaN()
		}
	}
	if infinite > 0 {
		log.Warn(`"{1}" has {2} {2|cell|cells} like {3} (first: {4}), read as missing`, column.Name, infinite, "Inf", text.Place(table.Place(first)))
	}
}

func tidyText(column data.Column, absent []string) data.Column {
	codes, written := column.Unsorted()
	var levels []string
	for i, level := range written {
		tidy := text.Composed(level)
		if slices.Contains(absent, strings.TrimSpace(level)) {
			tidy = ""
		}
		if tidy != level && levels == nil {
			levels = large.Clone(written)
		}
		if levels != nil {
			levels[i] = tidy
		}
	}
	if levels == nil {
		return column
	}
	tidy := data.NewText("", codes, levels)
	tidy.Meta = column.Meta
	return tidy
}

// convert gives a column the kind that "types" asks for, by way of its text.
func convert(table *data.Table, column data.Column, options data.ReadOptions, log *data.Log) (data.Column, error) {
	if column.Kind == data.Bool && options.Types[column.Name] == data.Number {
		column.Kind = data.Number
		return column, nil
	}
	codes, levels := column.Factor()
	if column.Kind != data.Text {
		options.Decimal = "."
	}
	reader := cells.Reader{Options: options, Log: log, Place: table.Place}
	converted, err := reader.Interpret([]cells.Column{{Name: column.Name, Codes: codes, Texts: levels}})
	if err != nil {
		return column, err
	}
	converted[0].Label = column.Label
	return converted[0], nil
}
