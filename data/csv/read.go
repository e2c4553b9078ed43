// Package csv reads and writes delimited text.
//
// Columns of plain numbers are parsed in parallel straight into their final
// buffers. Any other column is gathered as text, in a second pass if it took
// the first by surprise, and interpreted as a whole.
package csv

import (
	"fmt"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

type reader struct {
	*dialect
	name    string
	content content
	log     *data.Log
	mark    byte // the decimal mark that plain numbers are tried with
	chunks  []chunk
	room    int
	rowSize int64
	columns []column
}

// A column is read either as floats or as codes, or not at all.
type column struct {
	name   string
	size   int // the bytes of a cell, as the first rows suggest: floatSize, codeSize or none
	floats []float64
	codes  []int32
	read   bool // its codes come from an earlier pass
}

const floatSize, codeSize = 8, 4

// Names returns the file's column names, reading only its start.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	var log data.Log
	c, err := open(file, options.Encoding, 32<<20, &log)
	if err != nil {
		return nil, err
	}
	d, err := sniff(c, file.Name, options, &log)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(cells.Names(d.header, d.sample, &log), func(name string) bool { return name == "" }), nil
}

// Read reads the whole file.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	r := &reader{name: file.Name, log: log}
	if r.content, err = open(file, options.Encoding, data.MaxUnpacked, log); err != nil {
		return nil, err
	}
	if r.dialect, err = sniff(r.content, file.Name, options, log); err != nil {
		return nil, err
	}
	r.plan(options)
	if err := r.cut(); err != nil {
		return nil, err
	}
	if cells := int64(r.room) * int64(len(r.header)); cells > 64<<20 && cells > 4*r.content.Size() {
		return nil, fmt.Errorf("%s has %d column names over %d lines that are nearly empty; remove the empty lines", r.name, len(r.header), r.room)
	}
	r.allocate()
	if err := r.pass(); err != nil {
		return nil, err
	}
	interpreter := &cells.Reader{Options: options, Log: log, DoubtPoint: r.delimiter == ';'}
	if err := r.rereadIrregular(interpreter); err != nil {
		return nil, err
	}
	rows, err := r.countRows()
	if err != nil {
		return nil, err
	}
	return r.assemble(r.numbering(rows).From(file.Source("line")), interpreter)
}

// plan guesses from the first rows which columns hold plain numbers.
func (r *reader) plan(options data.ReadOptions) {
	r.chooseMark(options)
	filled := make([]int, len(r.sample))
	for i, row := range r.sample {
		filled[i] = cells.Filled(row)
	}
	for j, name := range cells.Names(r.header, r.sample, r.log) {
		var sample []string
		for i, row := range r.sample {
			if j < len(row) && filled[i] > 1 {
				sample = append(sample, row[j])
			}
		}
		r.columns = append(r.columns, column{name: name})
		switch {
		case name == "" || !options.Wants(name):
		case r.isPlain(name, sample, options):
			r.columns[j].size = floatSize
		default:
			r.columns[j].size = codeSize
		}
		r.rowSize += int64(r.columns[j].size)
	}
}

func (r *reader) allocate() {
	budget.Require(int64(r.room) * r.rowSize)
	for j, column := range r.columns {
		switch column.size {
		case floatSize:
			r.columns[j].floats = large.Make[float64](r.room)
		case codeSize:
			r.columns[j].codes = large.Make[int32](r.room)
		}
	}
}

func (r *reader) pass() error {
	errs := make([]error, len(r.chunks))
	parallel.With(len(r.chunks), func() *[]byte { return new([]byte) }, func(buffer *[]byte, i int) {
		c := &r.chunks[i]
		*buffer = large.Grow((*buffer)[:0], c.size)[:c.size]
		errs[i] = r.parse(c, *buffer)
	})
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// countRows counts the rows of data, leaving out footnotes below the table.
func (r *reader) countRows() (int, error) {
	var notes []footnote
	rows := 0
	for _, c := range r.chunks {
		for _, note := range c.notes {
			note.row += rows
			notes = large.Append(notes, note)
		}
		rows += c.rows
	}
	if len(notes) > 0 && len(notes) < rows {
		numbers := r.lineNumbers(rows)
		// Footnotes are the last rows, and a blank line or their wording sets them apart.
		for i, note := range notes {
			if note.row == rows-len(notes)+i && note.row > 0 && !cells.IsNumber(note.text) &&
				(numbers[note.row] > numbers[note.row-1]+1 || cells.IsFootnote(note.text)) {
				r.log.Note("the text from line {1} on is skipped as a footnote", note.line)
				rows, notes = note.row, notes[:i]
				break
			}
		}
	}
	for _, note := range notes {
		if note.width < len(r.columns) {
			return 0, r.widthError(note.line, note.width)
		}
	}
	if len(r.columns) == 1 && rows > 0 {
		if empty := int(r.lineNumbers(rows)[rows-1]) - r.bodyLine + 1 - rows; empty > 0 {
			r.log.Note("{1} empty {1|line is|lines are} skipped", empty)
		}
	}
	return rows, nil
}

func (r *reader) lineNumbers(rows int) []float64 {
	numbers := large.Make[float64](r.room)[:0]
	for _, c := range r.chunks {
		for i := range c.rows {
			if c.lines == nil {
				numbers = append(numbers, float64(c.line+i))
			} else {
				numbers = append(numbers, float64(c.lines[i]))
			}
		}
	}
	return numbers[:rows]
}

func (r *reader) numbering(rows int) *data.Table {
	if slices.ContainsFunc(r.chunks, func(c chunk) bool { return c.rows < c.room }) {
		return data.NewTable(rows).Numbered(r.lineNumbers(rows))
	}
	return data.NewTable(rows).NumberedFrom(r.bodyLine)
}

// closeGaps moves each chunk's rows up against the previous chunk's.
func closeGaps[T any](values []T, chunks []chunk, rows int) []T {
	end := 0
	for _, c := range chunks {
		if end != c.start {
			copy(values[end:], values[c.start:c.start+c.rows])
		}
		end += c.rows
	}
	return values[:rows]
}

func (r *reader) assemble(table *data.Table, interpreter *cells.Reader) (*data.Table, error) {
	var written []cells.Column
	for j, column := range r.columns {
		if column.codes != nil {
			written = append(written, r.mergeDictionaries(j, table.Rows()))
		}
	}
	interpreter.Place = table.Place
	interpreted, err := interpreter.Interpret(written)
	if err != nil {
		return nil, err
	}
	var columns []data.Column
	for _, column := range r.columns {
		switch {
		case column.floats != nil:
			columns = append(columns, data.NewColumn(column.name, data.Number, closeGaps(column.floats, r.chunks, table.Rows())))
		case column.codes != nil:
			columns, interpreted = append(columns, interpreted[0]), interpreted[1:]
		}
	}
	return table.WithColumns(columns), nil
}

func (r *reader) mergeDictionaries(j, rows int) cells.Column {
	var merged data.Dictionary
	codes := r.columns[j].codes
	for _, c := range r.chunks {
		local := c.fields[j].dictionary.Levels
		global := make([]int32, len(local))
		for code, level := range local {
			global[code] = merged.Code(r.content.recode(level))
		}
		for row := c.start; row < c.start+c.rows; row++ {
			codes[row] = global[codes[row]]
		}
		c.fields[j].dictionary = data.Dictionary{}
	}
	return cells.Column{Name: r.columns[j].name, Codes: closeGaps(codes, r.chunks, rows), Texts: merged.Levels}
}
