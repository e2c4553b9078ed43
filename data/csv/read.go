// Package csv reads and writes delimited text.
//
// Columns of plain numbers are parsed in parallel straight into their final
// buffers. Any other column is gathered as text, in a second pass if it took
// the first by surprise, and interpreted as a whole.
package csv

import (
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/data/internal/layout"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

type reader struct {
	*dialect
	name     string
	content  content
	log      *data.Log
	mark     byte // the decimal mark that plain numbers are tried with
	chunks   []chunk
	room     int
	rowSize  int64
	columns  []column
	needed   int // the fewest fields in a record: those up to the last column in use
	mostRows int
}

// A column is read either as floats or as codes, or not at all.
type column struct {
	name   string
	size   int // the bytes of a cell, as the first rows suggest: floatSize, codeSize or none
	floats []float64
	codes  []int32
	read   bool // its codes come from an earlier pass
	// awaited says that it is vacant so far, and is to be read if it has a value.
	awaited bool
}

const floatSize, codeSize = 8, 4

// smallFile is the size up to which Names reads on, for a column that has no name and starts late.
const smallFile = 4 << 20

// Names returns the file's column names, as a rule from its start alone.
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
	options.Columns, options.Types = nil, nil
	for _, column := range d.head.Columns {
		if column.Vacant {
			options.Columns = append(options.Columns, column.Name)
		}
	}
	if options.Columns == nil || c.Size() > smallFile {
		return d.head.Names(), nil
	}
	if late, err := Read(file, options, &log); err == nil { // any error is for Read to give
		for j, column := range d.head.Columns {
			_, found := late.Lookup(column.Name)
			d.head.Columns[j].Vacant = column.Vacant && !found
		}
	}
	return d.head.Names(), nil
}

// Read reads the whole file.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	r := &reader{name: file.Name, log: log, mostRows: math.MaxInt}
	if options.Rows != nil {
		r.mostRows = *options.Rows
	}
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
	if cells := int64(r.room) * int64(len(r.columns)); cells > 64<<20 && cells > 4*r.content.Size() {
		return nil, fmt.Errorf("%s has %d column names over %d lines that are nearly empty; remove the empty lines", r.name, len(r.columns), r.room)
	}
	r.allocate()
	if err := r.firstPass(); err != nil {
		return nil, err
	}
	interpreter := &cells.Reader{Options: options, Log: log, DoubtPoint: r.delimiter == ';'}
	if err := r.rereadIrregular(interpreter); err != nil {
		return nil, err
	}
	rows := r.countRows()
	return r.assemble(r.numbering(rows).From(file.Source("line")), interpreter)
}

// plan guesses from the first rows which columns hold plain numbers.
func (r *reader) plan(options data.ReadOptions) {
	r.chooseMark(options)
	filled := make([]int, len(r.sample))
	for i, row := range r.sample {
		filled[i] = cells.Filled(row)
	}
	for j, named := range r.head.Columns {
		name := named.Name
		if !named.Vacant {
			r.needed = j + 1
		}
		var sample []string
		for i, row := range r.sample {
			switch {
			case j >= len(row) || filled[i] < 2:
			case r.positions != nil:
				sample = append(sample, string(unpad([]byte(row[j]))))
			default:
				sample = append(sample, row[j])
			}
		}
		r.columns = append(r.columns, column{name: name})
		switch {
		case !options.Wants(name):
		case named.Vacant:
			r.columns[j].awaited = true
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

// firstPass parses the chunks, and leaves out whatever lies below the table.
func (r *reader) firstPass() error {
	r.parseAll()
	if err := r.dropFoot(); err != nil {
		return err
	}
	if err := r.firstError(); err != nil {
		return err
	}
	r.warnOfQuotes()
	return r.checkLastRecord()
}

func (r *reader) pass() error {
	r.parseAll()
	return r.firstError()
}

func (r *reader) parseAll() {
	parallel.With(len(r.chunks), func() *[]byte { return new([]byte) }, func(buffer *[]byte, i int) {
		c := &r.chunks[i]
		*buffer = large.Grow((*buffer)[:0], c.size)[:c.size]
		c.err = r.parse(c, *buffer)
	})
}

func (r *reader) firstError() error {
	rows := 0
	for _, c := range r.chunks {
		rows += c.rows
		if c.err == nil {
			continue
		}
		if len(c.pauses) > 0 && c.pauses[len(c.pauses)-1].row == c.rows && rows > 0 {
			return fmt.Errorf("%w; if the table ends above that line, set rows: %d", c.err, rows)
		}
		return c.err
	}
	return nil
}

func (r *reader) countRows() int {
	rows := r.rowsSoFar()
	if len(r.columns) == 1 && rows > 0 {
		if empty := int(r.lineNumbers(rows)[rows-1]) - r.bodyLine + 1 - rows; empty > 0 {
			r.log.Note("{1} empty {1|line is|lines are} skipped", empty)
		}
	}
	return rows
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
			merged := r.mergeDictionaries(j, table.Rows())
			kind, declared := interpreter.Options.Types[column.name]
			if r.positions != nil && (!declared || kind == data.Number) {
				unpadNumbers(merged.Texts)
			}
			written = append(written, merged)
		}
	}
	interpreter.Place = table.Place
	interpreted, err := r.head.Interpret(interpreter, written)
	if err != nil {
		return nil, err
	}
	var columns []data.Column
	for j, column := range r.columns {
		switch {
		case column.floats != nil:
			columns = append(columns, data.NewColumn(column.name, data.Number, closeGaps(column.floats, r.chunks, table.Rows())))
		case column.codes != nil:
			columns, interpreted = append(columns, interpreted[0]), interpreted[1:]
		default:
			continue
		}
		columns[len(columns)-1].Label = r.head.Columns[j].Label
		if column.awaited {
			layout.NoteLate(r.log, column.name)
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
