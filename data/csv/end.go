package csv

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"refit/data/internal/layout"
)

// A pause starts a run of records that are blank or hold a lone text. The table may end there.
type pause struct {
	at, line, row int // at and row count from the start of the chunk
}

// maxPauses is how many of a file's first pauses are looked into, and of its last. A file with more has them by habit.
const maxPauses = 200

func startsWithDigit(record []byte) bool {
	record = bytes.TrimLeft(record, `" `)
	return len(record) > 0 && record[0]-'0' <= 9
}

// firstRows returns the length of the first rows in some whole records, and how many more are wanted.
func (r *reader) firstRows(records []byte, wanted int) (size, left int) {
	s := scanner{syntax: r.syntax, text: records}
	for wanted > 0 && !s.done() {
		from, filled := s.at, false
		for last := false; !last; {
			var cell []byte
			var err error
			if cell, last, err = s.field(); err != nil {
				return len(records), 0 // the parse refuses it
			}
			filled = filled || len(cell) > 0
		}
		if filled || r.isFixedRow(records[from:min(s.at, len(records))]) {
			wanted--
		}
	}
	return min(s.at, len(records)), wanted
}

// isFixedRow reports whether a record is a row of fixed-width text, though the chosen fields may be blank.
func (s syntax) isFixedRow(record []byte) bool {
	return s.positions != nil && len(bytes.Trim(record, " \t\r\n\x1a")) > 0
}

// dropFoot cuts off the notes or the second table below the table, and parses again the chunk in which they start.
func (r *reader) dropFoot() error {
	if !r.head.MayEnd() {
		return nil
	}
	total := 0
	for _, c := range r.chunks {
		total += len(c.pauses)
	}
	seen, rows := 0, 0
	window := make([]byte, min(sampleSize, r.content.Size()))
	for _, c := range r.chunks {
		for _, p := range c.pauses {
			seen++
			if rows+p.row == 0 || seen > maxPauses && seen <= total-maxPauses {
				continue
			}
			end, offset, err := r.endAfter(c.offset+int64(p.at), p.line, window)
			if err != nil {
				return err
			}
			if end != nil {
				r.truncate(offset)
				end.Tell(r.log, r.rowsSoFar())
				return nil
			}
		}
		if c.isBroken() {
			break
		}
		rows += c.rows
	}
	return nil
}

func (c *chunk) isBroken() bool { return c.err != nil }

// endAfter finds whether the table ends in the run of records at an offset, and if so at what offset.
func (r *reader) endAfter(offset int64, line int, window []byte) (*layout.End, int64, error) {
	last := r.chunks[len(r.chunks)-1]
	left := last.offset + int64(last.size) - offset
	window = window[:min(int64(len(window)), left)]
	if _, err := r.content.ReadAt(window, offset); err != nil && !errors.Is(err, io.EOF) {
		return nil, 0, fmt.Errorf("cannot read %s: %w", r.name, err)
	}
	s, foot := scanner{syntax: r.syntax, text: window, line: line}, r.head.Foot()
	var starts []int
	for more := true; more && !s.done(); {
		start := s
		row, err := s.record(r.content.decode)
		if err != nil { // a note may have a stray quote
			s = start
			s.noQuotes = true
			row, _ = s.record(r.content.decode) // one too wide is no row of the table
		}
		starts = append(starts, start.at)
		more = foot.Add(row, start.line)
	}
	end := foot.End(s.done() && int64(len(window)) == left)
	if end == nil {
		return nil, 0, nil
	}
	return end, offset + int64(starts[end.Kept]), nil
}

// truncate ends the body at an offset.
func (r *reader) truncate(offset int64) {
	for len(r.chunks) > 1 && r.chunks[len(r.chunks)-1].offset >= offset {
		r.chunks = r.chunks[:len(r.chunks)-1]
	}
	c := &r.chunks[len(r.chunks)-1]
	c.size = int(offset - c.offset)
	c.fields, c.joined = nil, 0
	c.err = r.parse(c, r.newWorkspace())
}

func (r *reader) rowsSoFar() (rows int) {
	for _, c := range r.chunks {
		rows += c.rows
	}
	return rows
}
