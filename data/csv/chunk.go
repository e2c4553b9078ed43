package csv

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/text"
)

// chunkSize is a variable so that tests can cut small files too.
var chunkSize = 1 << 20

// maxRecord is the most bytes in a record, which is held whole. It too is a variable for tests.
var maxRecord = 256 << 20

// A chunk is a run of whole records, parsed independently of the others.
type chunk struct {
	offset int64
	size   int
	line   int // of its first record
	start  int // where its rows go in the columns
	room   int // the most rows that it can hold

	rows   int
	lines  []int32 // each row's line; nil while they are consecutive
	fields []chunkField
	pauses []pause
	// err is why the parse stopped. It counts only if the table goes on that far.
	err error
	// joined is the line of the first quoted field that may hold rows.
	joined int
}

// cut divides the body into chunks and settles the encoding.
func (r *reader) cut() error {
	buffer := make([]byte, chunkSize)
	next := chunk{offset: int64(r.body), line: r.bodyLine}
	wanted := r.mostRows
	var check textCheck
	check.add(head(r.content.SectionReader, r.body), 1)
	for next.offset < r.content.Size() && wanted > 0 {
		n, err := r.content.ReadAt(buffer, next.offset)
		if err != nil && !errors.Is(err, io.EOF) || n == 0 {
			return fmt.Errorf("cannot read %s: %w", r.name, err)
		}
		if next.size = n; next.offset+int64(n) < r.content.Size() {
			if next.size = r.lastBoundary(buffer[:n]); next.size == 0 {
				if len(buffer) >= maxRecord {
					return fmt.Errorf("%s line %d goes on for more than %s; look there for a quote that never closes, or for lost line ends",
						r.name, next.line, budget.Size(int64(maxRecord)))
				}
				buffer = large.Make[byte](2 * len(buffer))
				continue
			}
		}
		if r.mostRows < math.MaxInt {
			next.size, wanted = r.firstRows(buffer[:next.size], wanted)
		}
		piece := buffer[:next.size]
		breaks := bytes.Count(piece, []byte("\n"))
		if next.room = breaks; piece[len(piece)-1] != '\n' {
			next.room++
		}
		check.add(piece, next.line)
		r.chunks = append(r.chunks, next)
		next = chunk{offset: next.offset + int64(next.size), line: next.line + breaks, start: next.start + next.room}
		if len(r.chunks)%256 == 0 && r.shelf == nil { // a file that is far too long need not be read to its end
			r.requireRoom(next)
		}
	}
	if r.room = next.start; r.room > data.MaxRows {
		return fmt.Errorf("%s has more than %d lines; split it", r.name, data.MaxRows)
	}
	return r.settleEncoding(check)
}

// requireRoom refuses the file if the rows before a chunk do not fit, and estimates its need from them.
func (r *reader) requireRoom(next chunk) {
	need := int64(next.start) * r.rowSize
	if budget.Try(func() { budget.Require(need) }) != nil {
		budget.Require(int64(float64(need) * float64(r.content.Size()) / float64(next.offset)))
	}
}

// parse reads a chunk into the columns that are wanted in this pass.
func (r *reader) parse(c *chunk, w *workspace) error {
	w.text = large.Grow(w.text[:0], c.size)[:c.size]
	buffer := w.text
	if _, err := r.content.ReadAt(buffer, c.offset); err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("cannot read %s: %w", r.name, err)
	}
	c.rows, c.lines, c.pauses = 0, nil, nil
	if c.fields == nil {
		c.fields = large.Make[chunkField](len(r.columns))
	}
	r.openWindows(c, w)
	defer r.closeWindows(c, w)
	paused := false
	for s := (&scanner{syntax: r.syntax, text: buffer, line: c.line}); !s.done(); {
		at, line := s.at, s.line
		width, filled, err := r.parseRecord(c, s, w.windows)
		record := buffer[at:min(s.at, len(buffer))]
		if filled == 0 && r.isFixedRow(record) {
			filled = width
		}
		pauses := len(r.columns) > 1 && (filled == 0 && err == nil || filled == 1 && !startsWithDigit(record))
		if pauses && !paused {
			c.pauses = large.Append(c.pauses, pause{at: at, line: line, row: c.rows})
		}
		paused = pauses
		if err != nil {
			return fmt.Errorf("%s line %d: %w", r.name, s.line, err)
		}
		if s.line > line+1 {
			if err := r.checkQuotes(c, record, line); err != nil {
				return err
			}
		}
		if filled == 0 {
			continue
		}
		if width < r.needed {
			return r.widthError(s.line-1, width)
		}
		c.addRow(line)
	}
	return nil
}

func (c *chunk) addRow(line int) {
	if c.lines == nil && line != c.line+c.rows {
		c.lines = large.Make[int32](c.room)[:c.rows]
		for i := range c.lines {
			c.lines[i] = int32(c.line + i)
		}
	}
	if c.rows++; c.lines != nil {
		c.lines = append(c.lines, int32(line))
	}
}

func (r *reader) widthError(line, width int) error {
	return fmt.Errorf(`%s line %d has %s, but there are %s; the file may be cut short, or "delimiter" or "skip" may need setting`,
		r.name, line, text.Count(width, "field"), text.Count(r.needed, "column name"))
}

func (r *reader) parseRecord(c *chunk, s *scanner, windows []window) (width, filled int, err error) {
	simple := s.delimiter != ' ' && s.positions == nil
	for last := false; !last; width++ {
		if width < len(windows) && windows[width].floats != nil && simple {
			var cells int
			s.at, cells, last = readRun(s.text, s.at, windows[width:], c.rows, &r.marks)
			if width, filled = width+cells, filled+cells; last {
				s.line++
				break
			}
		}
		var cell []byte
		line := s.line
		if cell, last, err = s.field(); err != nil {
			return 0, 0, err
		}
		if len(cell) > 0 {
			filled++
		}
		if width < len(r.columns) {
			r.store(c, width, &windows[width], cell)
		} else if len(cell) > 0 {
			s.line = line
			return 0, 0, fmt.Errorf(`%.80q is beyond the %s; put quotes around text that holds the delimiter, or set "delimiter" or "skip"`,
				r.content.decode(cell), text.Count(len(r.columns), "named column"))
		}
	}
	for j := width; j < len(r.columns); j++ {
		r.store(c, j, &windows[j], nil)
	}
	return width, filled, nil
}

func (r *reader) store(c *chunk, j int, into *window, cell []byte) {
	switch field := &c.fields[j]; {
	case into.unsearched > 0:
		into.codes[c.rows] = into.dictionary.Append(cell)
	case into.codes != nil:
		into.codes[c.rows] = into.dictionary.CodeBytes(cell)
	case r.columns[j].awaited:
		field.irregular = field.irregular || len(cell) > 0
	case into.floats == nil || field.irregular:
	case cells.IsMissingNumber(cell):
		into.floats[c.rows] = math.NaN()
	default:
		if r.positions != nil {
			cell = unpad(cell)
		}
		x, end, evidence := scanNumber(cell, 0, r.marks.decimal)
		into.floats[c.rows], field.irregular = x, end != len(cell)
		into.evidence |= evidence
	}
}
