package sas

import (
	"bytes"
	"errors"
	"fmt"

	"refit/data/internal/sasvar"
	"refit/internal/budget"
	"refit/internal/large"
)

// The signatures that start the entries of a description.
const (
	rowSizes    = 0xf7f7f7f7
	columnCount = 0xf6f6f6f6
	textBlock   = 0xfffffffd
	columnNames = 0xffffffff
	columnTypes = 0xfffffffc
	columnStyle = 0xfffffbfe // one column's format and label
)

// A textRef points into one of the blocks of text.
type textRef struct{ block, offset, length int }

// A position is an entry's place in the file.
type position struct{ page, entry int }

func (p position) after(q position) bool {
	return p.page > q.page || p.page == q.page && p.entry > q.entry
}

// A description is what a file says of its rows and columns.
type description struct {
	*header
	rowWidth, rows, deleted int // rows counts the deleted ones too
	columns                 int
	hasSizes, hasColumns    bool
	compression             textRef
	names, formats, labels  []textRef
	variables               []sasvar.Variable
	texts                   [][]byte
	textsNeeded             int
	// end is the entry that completes the columns. Only blocks of text may be added later.
	end position
}

var errEntry = errors.New("a part of the columns' description is malformed")

// describe reads as many pages as the description takes: all of them if a name or a label was changed later.
func describe(h *header) (*description, error) {
	if h.pages == 0 {
		return nil, errShort
	}
	d, p := &description{header: h}, h.newPage()
	for number := range h.pages {
		if err := d.readPage(p, number); err != nil {
			return nil, p.place(err)
		}
		if d.listsColumns() && len(d.texts) >= d.textsNeeded {
			return d, d.resolve()
		}
	}
	return nil, errors.New("the description of its columns is incomplete")
}

func (d *description) listsColumns() bool {
	return d.hasSizes && d.hasColumns && min(len(d.names), len(d.variables), len(d.formats)) >= d.columns
}

func (d *description) readPage(p *page, number int) error {
	if err := p.load(number); err != nil {
		return err
	}
	for i := range p.entries {
		e := p.entry(i)
		if e.state != 0 || e.length == 0 {
			continue
		}
		raw, err := p.content(e)
		if err != nil {
			return err
		}
		if !d.listsColumns() {
			d.end = position{number, i}
			err = d.readEntry(raw)
		} else if d.isText(raw) {
			err = d.readEntry(raw)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// signature returns an entry's first word. In 64 bits the other half of it is all zeros or all ones.
func (d *description) signature(raw []byte) uint32 {
	first := d.order.Uint32(raw)
	if d.word == 8 && d.floats.bigEndian && (first == 0 || first == 0xffffffff) {
		return d.order.Uint32(raw[4:])
	}
	return first
}

// isText tells a block of text from a row that happens to start like one, by the length that it states.
func (d *description) isText(raw []byte) bool {
	return len(raw) >= d.word+2 && d.signature(raw) == textBlock && d.short(raw[d.word:]) == len(raw)-4-2*d.word
}

func (d *description) readEntry(raw []byte) error {
	word := d.word
	if len(raw) < 2*word {
		return errEntry
	}
	budget.Claim(len(raw))
	// A list's items lie between a head and a tail.
	items := raw[min(word+8, len(raw)):]
	items = items[:max(0, len(items)-word-4)]
	switch d.signature(raw) {
	case rowSizes:
		if len(raw) < 16*word {
			return errEntry
		}
		d.hasSizes = true
		d.rowWidth, d.rows, d.deleted = d.count(raw[5*word:]), d.count(raw[6*word:]), d.count(raw[7*word:])
		if at := 82*word + 34; at+6 <= len(raw) {
			d.compression = d.ref(raw[at:])
		}
	case columnCount:
		d.hasColumns, d.columns = true, d.count(raw[word:])
	case textBlock:
		d.texts = large.Append(d.texts, bytes.Clone(raw[word:]))
	case columnNames:
		for ; len(items) >= 8; items = items[8:] {
			d.names = large.Append(d.names, d.ref(items))
		}
	case columnTypes:
		return d.readTypes(items)
	case columnStyle:
		if len(raw) < 3*word+34 {
			return errEntry
		}
		d.formats = large.Append(d.formats, d.ref(raw[3*word+22:]))
		d.labels = large.Append(d.labels, d.ref(raw[3*word+28:]))
	}
	return nil
}

func (d *description) readTypes(items []byte) error {
	const numeric, character = 1, 2
	for ; len(items) >= d.word+8; items = items[d.word+8:] {
		kind := items[d.word+6]
		if kind != numeric && kind != character {
			return fmt.Errorf("variable %d has the unknown type %d", len(d.variables)+1, kind)
		}
		variable := sasvar.Variable{Numeric: kind == numeric, Offset: d.count(items), Width: d.long(items[d.word:])}
		d.variables = large.Append(d.variables, variable)
	}
	return nil
}

func (d *description) ref(raw []byte) textRef {
	ref := textRef{d.short(raw), d.short(raw[2:]), d.short(raw[4:])}
	if ref.length > 0 {
		d.textsNeeded = max(d.textsNeeded, ref.block+1)
	}
	return ref
}

func (d *description) text(ref textRef) (raw []byte, found bool) {
	if ref.length == 0 {
		return nil, true
	}
	if block := d.texts[ref.block]; ref.offset+ref.length <= len(block) {
		return block[ref.offset:][:ref.length], true
	}
	return nil, false
}

// resolve gives the variables their texts, and checks the counts against each other and the file's size.
func (d *description) resolve() error {
	if len(d.names) != d.columns || len(d.variables) != d.columns {
		return fmt.Errorf("it should have %d variables, and describes %d", d.columns, max(len(d.names), len(d.variables)))
	}
	for j := range d.variables {
		v := &d.variables[j]
		var hasName, hasFormat, hasLabel bool
		v.Name, hasName = d.text(d.names[j])
		v.Format, hasFormat = d.text(d.formats[j])
		v.Label, hasLabel = d.text(d.labels[j])
		if !hasName || !hasFormat || !hasLabel {
			return fmt.Errorf("the name, format or label of variable %d is not in the file", j+1)
		}
	}
	if d.rowWidth > largestPage || d.rowWidth == 0 && d.columns > 0 {
		return errors.New("its rows have an impossible length")
	}
	// A compressed row takes at least its place in a page's list.
	leastRowSize := max(1, min(d.rowWidth, 3*d.word))
	if d.deleted > d.rows || d.rows == tooMany || int64(d.rows) > d.file.Size()/int64(leastRowSize) {
		return errors.New("it claims more rows than it can hold")
	}
	return nil
}
