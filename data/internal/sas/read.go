package sas

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/sasvar"
	"refit/internal/budget"
	"refit/internal/large"
)

// A reader passes a file's rows to a builder.
type reader struct {
	*description
	layout  sasvar.Layout
	builder *sasvar.Builder
	found   int // the rows met so far, without the deleted ones

	unpack   func(row, packed []byte) ([]byte, error)
	unpacked []byte
	other    *page // where moved rows are looked up
}

func open(file data.File, options data.ReadOptions) (*reader, error) {
	h, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	decoder, err := sasvar.NewDecoder(encodings[h.encoding], options)
	if err != nil {
		return nil, err
	}
	decoder.Foreign = encodings[h.encoding] == nil && !slices.Contains(unstatedEncodings, h.encoding)
	d, err := describe(h)
	if err != nil {
		return nil, damaged(file, err)
	}
	r := &reader{description: d, unpack: unpackRuns}
	r.layout = sasvar.Layout{Variables: d.variables, RowWidth: d.rowWidth, Floats: h.floats, Text: decoder}
	if err := r.layout.Check(); err != nil {
		return nil, damaged(file, err)
	}
	if method, _ := d.text(d.compression); string(method) == "SASYZCR2" {
		r.unpack = unpackRoss
	}
	return r, nil
}

// Names returns the file's variable names.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	r, err := open(file, options)
	if err != nil {
		return nil, err
	}
	return r.layout.Names(&data.Log{}), nil
}

// Read reads the file, without the rows that are marked as deleted.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	r, err := open(file, options)
	if err != nil {
		return nil, err
	}
	r.builder = sasvar.NewBuilder(r.layout, r.rows-r.deleted, options, log)
	if err := r.readPages(); err != nil {
		return nil, damaged(file, err)
	}
	if r.deleted > 0 {
		log.Note("{1} {1|row|rows} marked as deleted in the file {1|is|are} left out", r.deleted)
	}
	return r.builder.Table(file), nil
}

func (r *reader) readPages() error {
	if r.columns == 0 {
		return nil
	}
	p, expected := r.newPage(), r.rows-r.deleted
	for number := range r.pages {
		if err := r.readPage(p, number); err != nil {
			return p.place(err)
		}
		if r.builder.Rows < expected && r.found >= r.builder.Rows {
			return nil
		}
	}
	if r.found != expected {
		return fmt.Errorf("it should have %d rows, and holds %d", expected, r.found)
	}
	return nil
}

func (r *reader) readPage(p *page, number int) error {
	if err := p.load(number); err != nil {
		return err
	}
	for i := range p.entries {
		if err := r.readEntry(p, i); err != nil {
			return err
		}
	}
	if p.rows == 0 {
		return nil
	}
	start := r.rowsStart(p)
	if p.rows > (p.pageSize-start)/r.rowWidth {
		return errors.New("the rows pass the end of the page")
	}
	end := start + p.rows*r.rowWidth
	if p.kind&hasDeleted == 0 {
		r.add(p.raw[start:end])
		return nil
	}
	if p.slack() > p.pageSize-end-(p.rows+7)/8 {
		return errors.New("the marks of deleted rows lie outside the page")
	}
	marks := p.raw[end+p.slack():]
	for i := range p.rows {
		if marks[i/8]&(0x80>>(i%8)) == 0 {
			r.add(p.raw[start+i*r.rowWidth:][:r.rowWidth])
		}
	}
	return nil
}

// add counts rows, and keeps those that the builder has room for.
func (r *reader) add(rows []byte) {
	count := len(rows) / r.rowWidth
	kept := min(count, max(0, r.builder.Rows-r.found))
	r.builder.Add(rows[:kept*r.rowWidth])
	r.found += count
}

// readEntry adds the row that an entry holds or points to, if it does.
func (r *reader) readEntry(p *page, i int) error {
	e := p.entry(i)
	switch {
	case e.state == movedAway:
		return r.readMoved(e.offset-1, e.length-1)
	case e.length == 0 || e.state&(unused|moved) != 0:
		return nil
	case e.state == packed:
		return r.readRow(p, e)
	case e.state != 0:
		return fmt.Errorf("an entry is stored in the unknown way %d", e.state)
	}
	// A row that compression would not shorten is stored as it is, and can start with any bytes.
	here := position{p.number, i}
	if !e.mayBeRow || e.length != r.rowWidth || !here.after(r.end) || p.kind&amendments != 0 {
		return nil
	}
	return r.readRow(p, e)
}

// readMoved reads a row that an update made too long for its page.
func (r *reader) readMoved(number, i int) error {
	errLost := errors.New("a row that was moved is not where it should be")
	if number < 0 || number >= r.pages || r.found >= r.rows {
		return errLost
	}
	if r.other == nil {
		r.other = r.newPage()
	}
	if err := r.other.load(number); err != nil {
		return err
	}
	if i < 0 || i >= r.other.entries || r.other.entry(i).state&^packed != moved {
		return errLost
	}
	return r.readRow(r.other, r.other.entry(i))
}

func (r *reader) readRow(p *page, e entry) error {
	row, err := p.content(e)
	if err != nil {
		return err
	}
	if e.state&packed != 0 {
		if r.unpacked == nil {
			r.unpacked = large.Make[byte](r.rowWidth)
		}
		row, err = r.unpack(r.unpacked[:0:r.rowWidth], row)
	}
	if err != nil || len(row) != r.rowWidth {
		return fmt.Errorf("observation %d does not unpack to a whole row", r.found+1)
	}
	r.add(row)
	return nil
}

// rowsStart is where a page's rows begin: after its list of entries, at a multiple of 8 bytes.
// Some versions of Stat/Transfer leave out the padding, and nothing but the rows themselves says which.
func (r *reader) rowsStart(p *page) int {
	const statTransfer = "9.0000M0"
	unpadded := p.entryAt(p.entries)
	padded := unpadded + unpadded%8
	if padded == unpadded || r.release != statTransfer || padded > p.pageSize {
		return padded
	}
	if p.rows > (p.pageSize-padded)/r.rowWidth {
		return unpadded
	}
	gap := p.raw[unpadded:padded]
	isPadding := bytes.Equal(gap, []byte{0, 0, 0, 0}) || string(gap) == "    "
	if !isPadding || r.absurdNumbers(p, unpadded) < r.absurdNumbers(p, padded) {
		return unpadded
	}
	return padded
}

// absurdNumbers counts the sizes that reading from the wrong byte gives, and that data do not have.
func (r *reader) absurdNumbers(p *page, start int) (count int) {
	for i := range p.rows {
		for _, v := range r.variables {
			if !v.Numeric {
				continue
			}
			size := math.Abs(r.floats.Value(p.raw[start+i*r.rowWidth+v.Offset:][:v.Width]))
			if size > 1e100 || size > 0 && size < 1e-100 {
				count++
			}
		}
	}
	return count
}
