// Package csv reads and writes delimited text.
//
// Columns of plain numbers are parsed in parallel straight into their final
// buffers. Any other column is gathered as text, in a second pass if it took
// the first by surprise, and interpreted as a whole. The columns that a data.Shelf
// takes are parsed and judged in the same way, but gathered on the disk.
package csv

import (
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/data/internal/layout"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

type reader struct {
	*dialect
	name     string
	content  content
	log      *data.Log
	shelf    *data.Shelf
	marks    runMarks // with the decimal mark that plain numbers are tried with
	chunks   []chunk
	room     int
	rowSize  int64
	columns  []column
	needed   int // the fewest fields in a record: those up to the last column in use
	mostRows int
}

// smallFile is the size up to which Names reads on, for a column that has no name and starts late.
const smallFile = 4 << 20

// Names returns the file's column names, as a rule from its start alone.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	var log data.Log
	c, err := open(file, options, 32<<20, &log)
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
	defer blob.Catch(&err)
	r := &reader{name: file.Name, log: log, shelf: options.Shelf, mostRows: math.MaxInt}
	if options.Rows != nil {
		r.mostRows = *options.Rows
	}
	if r.content, err = open(file, options, data.MaxUnpacked, log); err != nil {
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
			r.columns[j].form = asFloats
		default:
			r.columns[j].form = asCodes
		}
		r.rowSize += int64(r.columns[j].form)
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
	atOnce := budget.AtOnce(len(r.chunks), 5*int64(chunkSize)) // the text, and eight bytes for each cell of two
	parallel.WithAtMost(atOnce, len(r.chunks), r.newWorkspace, func(w *workspace, i int) { r.chunks[i].err = r.parse(&r.chunks[i], w) })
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

func (r *reader) assemble(table *data.Table, interpreter *cells.Reader) (*data.Table, error) {
	var texts []int
	var buffer []float64
	columns := make([]data.Column, len(r.columns))
	for j, column := range r.columns {
		switch column.form {
		case asFloats:
			columns[j] = r.numbers(j, table.Rows(), &buffer)
		case asCodes:
			texts = append(texts, j)
		}
	}
	written := make([]cells.Column, len(texts))
	parallel.For(len(texts), func(k int) { written[k] = r.written(texts[k], table.Rows(), interpreter.Options) })
	interpreter.Place = table.Place
	interpreted, err := r.head.Interpret(interpreter, written)
	if err != nil {
		return nil, err
	}
	var read []data.Column
	for j, column := range r.columns {
		switch column.form {
		case unread:
			continue
		case asCodes:
			columns[j], interpreted = interpreted[0], interpreted[1:]
		}
		columns[j].Label = r.head.Columns[j].Label
		if read = append(read, columns[j]); column.awaited {
			layout.NoteLate(r.log, column.name)
		}
	}
	return table.WithColumns(read), nil
}
