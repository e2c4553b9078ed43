// Package sasvar holds what SAS's data sets and transport files share: rows of fixed width that become
// columns, SAS's formats, and its text.
package sasvar

import (
	"bytes"
	"fmt"
	"math"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/budget"
	"refit/internal/large"
)

// A Variable describes one field of a row. Its texts are in the file's encoding.
type Variable struct {
	Name, Label, Format []byte
	Numeric             bool
	Offset, Width       int
}

// Floats is a way of storing numbers. SAS may keep only the leading bytes of one.
type Floats interface {
	// Value gives NaN for all 28 missing codes.
	Value(field []byte) float64
	// Gap is the distance from x to the next number that so many bytes can store.
	Gap(x float64, width int) float64
}

// A Layout describes a file's rows.
type Layout struct {
	Variables []Variable
	RowWidth  int
	Floats    Floats
	Text      *Decoder
}

// Check makes sure that every variable has a possible width, and room in the row.
func (l Layout) Check() error {
	total := 0
	for j, v := range l.Variables {
		total += v.Width
		if v.Width < 0 || v.Numeric && (v.Width < 2 || v.Width > 8) {
			return fmt.Errorf("variable %d has the impossible length %d", j+1, v.Width)
		}
		if v.Offset < 0 || v.Offset > l.RowWidth-v.Width || total > l.RowWidth {
			return fmt.Errorf("variable %d does not fit in a row", j+1)
		}
	}
	return nil
}

// Names returns the columns' names.
func (l Layout) Names(log *data.Log) []string {
	names := make([]string, len(l.Variables))
	for j, v := range l.Variables {
		names[j] = l.Text.word(v.Name)
	}
	return data.TidyNames(names, log)
}

// A column is a variable's values as they are read.
type column struct {
	Variable
	name       string
	numbers    []float64
	codes      []int32
	dictionary data.Dictionary
}

// A Builder gathers rows into the columns that are wanted.
type Builder struct {
	// Rows is how many rows the table is to have.
	Rows int

	layout  Layout
	options data.ReadOptions
	log     *data.Log
	columns []*column
}

// NewBuilder makes room for a file's rows, or for as many of them as the options ask for.
func NewBuilder(layout Layout, rows int, options data.ReadOptions, log *data.Log) *Builder {
	b := &Builder{Rows: rows, layout: layout, options: options, log: log}
	if options.Rows != nil {
		b.Rows = min(rows, *options.Rows)
	}
	var rowSize int64
	for j, name := range layout.Names(log) {
		if !options.Wants(name) {
			continue
		}
		b.columns = append(b.columns, &column{Variable: layout.Variables[j], name: name})
		if layout.Variables[j].Numeric {
			rowSize += 8
		} else {
			rowSize += 4
		}
	}
	budget.Require(int64(b.Rows) * rowSize)
	for _, c := range b.columns {
		if c.Numeric {
			c.numbers = large.Make[float64](b.Rows)[:0]
		} else {
			c.codes = large.Make[int32](b.Rows)[:0]
		}
	}
	return b
}

// Add takes whole rows, laid end to end.
func (b *Builder) Add(rows []byte) {
	for _, c := range b.columns {
		for start := 0; start < len(rows); start += b.layout.RowWidth {
			field := rows[start+c.Offset:][:c.Width]
			if c.Numeric {
				c.numbers = append(c.numbers, b.layout.Floats.Value(field))
			} else {
				c.codes = append(c.codes, c.dictionary.CodeBytes(bytes.TrimRight(field, padding)))
			}
		}
	}
}

// Table finishes the columns, once all the rows have been added.
func (b *Builder) Table(file data.File) *data.Table {
	columns := make([]data.Column, len(b.columns))
	codes := cells.NumberCodes(b.options)
	var coded, clocks []string
	var short shortColumns
	for j, c := range b.columns {
		format := formatName(b.layout.Text.word(c.Format))
		shown := meaningOf(format)
		switch {
		case !c.Numeric:
			columns[j] = b.textColumn(c)
		case shown == day || shown == moment:
			columns[j] = calendar(c, shown, codes, b.log)
		default:
			short.inspect(c, b.layout.Floats, codes)
			columns[j] = data.NewColumn(c.name, data.Number, c.numbers)
		}
		if shown == userDefined {
			coded = append(coded, c.name)
		} else if shown == clock && c.Numeric {
			clocks = append(clocks, c.name)
		}
		columns[j].Label = b.layout.Text.word(c.Label)
	}
	if len(coded) > 0 {
		b.log.Note("SAS keeps value labels in a separate catalog, which is not read, so these columns have only their codes: {1}", coded)
	}
	if len(clocks) > 0 {
		b.log.Note("times of day and durations are read as numbers of seconds: {1}", clocks)
	}
	short.warn(b.log)
	b.layout.Text.report(b.log)
	return data.NewTable(b.Rows, columns...).From(file.Source("observation"))
}

func (b *Builder) textColumn(c *column) data.Column {
	levels := c.dictionary.Levels
	for i, level := range levels {
		levels[i] = b.layout.Text.decode(level)
	}
	return data.NewText(c.name, c.codes, levels)
}

// blank makes the given values missing, and counts them.
func blank(values []float64, isCode func(float64) bool) (count int) {
	for i, x := range values {
		if isCode(x) {
			values[i] = math.NaN()
			count++
		}
	}
	return count
}
