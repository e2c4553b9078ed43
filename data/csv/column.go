package csv

import (
	"cmp"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/data/internal/spill"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
)

// A form is how a column is read. Its value is the bytes of a cell.
type form int

const (
	unread   form = 0
	asCodes  form = 4
	asFloats form = 8
)

// A column gathers its cells in floats or in codes or, if it goes on the shelf, in a scratch file.
type column struct {
	name    string
	form    form
	floats  []float64
	codes   []int32
	spilled *spill.Column
	read    bool // an earlier pass has read it
	// awaited says that it is vacant so far, and is to be read if it has a value.
	awaited bool
}

// A chunkField is what one chunk has of one column.
type chunkField struct {
	levels    []byte // of its codes, joined; nil if they are spilled
	piece     spill.Piece
	evidence  markEvidence
	irregular bool // a cell was not a plain number
	// provesComma says that a cell is a number only with a decimal comma.
	provesComma bool
}

// A window is where the chunk at hand puts a column's cells. Both are nil if this pass does not read it.
type window struct {
	floats     []float64
	codes      []int32
	dictionary *data.Dictionary
	evidence   markEvidence
	// unsearched counts the chunks, from this one on, whose text goes into the dictionary with any repeats.
	unsearched int
}

// A workspace is what one goroutine parses its chunks in.
type workspace struct {
	text    []byte
	windows []window
	own     []window // room that lasts from chunk to chunk
}

func (r *reader) newWorkspace() *workspace {
	return &workspace{windows: large.Make[window](len(r.columns)), own: large.Make[window](len(r.columns))}
}

// allocate decides where each column goes.
func (r *reader) allocate() {
	names, sizes := make([]string, len(r.columns)), make([]int64, len(r.columns))
	for j, column := range r.columns {
		names[j], sizes[j] = column.name, int64(r.room)*int64(column.form)
	}
	var scratch []*spill.Column
	var held int64
	for j, isShelved := range r.shelf.Takes(names, sizes) {
		if !isShelved {
			held += sizes[j]
			continue
		}
		if scratch == nil {
			scratch = spill.New(r.shelf.Scratch(), len(r.columns))
		}
		r.columns[j].spilled = scratch[j]
	}
	budget.Require(held)
	for j := range r.columns {
		r.columns[j].makeRoom(r.room)
	}
}

func (c *column) makeRoom(rows int) {
	c.floats, c.codes = nil, nil
	switch {
	case c.spilled != nil:
	case c.form == asFloats:
		c.floats = large.Make[float64](rows)
	case c.form == asCodes:
		c.codes = large.Make[int32](rows)
	}
}

// openWindows readies a workspace for a chunk.
func (r *reader) openWindows(c *chunk, w *workspace) {
	for j := range r.columns {
		column, own := &r.columns[j], &w.own[j]
		switch {
		case column.form == unread || column.read:
			w.windows[j] = window{}
		case column.floats != nil:
			w.windows[j] = window{floats: column.floats[c.start:]}
		case column.codes != nil:
			w.windows[j] = window{codes: column.codes[c.start:]}
		case column.form == asFloats:
			own.floats = large.Grow(own.floats[:0], c.room)[:c.room]
			w.windows[j] = window{floats: own.floats}
		default:
			own.codes = large.Grow(own.codes[:0], c.room)[:c.room]
			w.windows[j] = window{codes: own.codes}
		}
		if w.windows[j].codes != nil {
			own.dictionary = cmp.Or(own.dictionary, &data.Dictionary{})
			own.dictionary.Reset()
			w.windows[j].dictionary, w.windows[j].unsearched = own.dictionary, own.unsearched
		}
	}
}

// closeWindows moves a parsed chunk's cells out of the workspace.
func (r *reader) closeWindows(c *chunk, w *workspace) {
	for j, filled := range w.windows {
		field, spilled := &c.fields[j], r.columns[j].spilled
		field.evidence |= filled.evidence
		if filled.codes != nil {
			field.provesComma = slices.ContainsFunc(filled.dictionary.Levels, cells.ProvesComma)
			w.own[j].unsearched = filled.unsearchedAfter(c.rows)
		}
		switch {
		case spilled == nil && filled.codes != nil:
			field.levels = blob.JoinTexts(filled.dictionary.Levels)
		case spilled == nil:
		case filled.floats != nil:
			field.piece = spilled.AddNumbers(filled.floats[:c.rows])
		case filled.codes != nil:
			field.piece = spilled.AddText(filled.codes[:c.rows], filled.dictionary.Levels)
		}
	}
}

// unsearchedAfter spares the next few chunks the search for repeats if this one had few, since the merge searches again.
func (w window) unsearchedAfter(rows int) int {
	const spared = 15
	if w.unsearched == 0 && 5*len(w.dictionary.Levels) > 4*rows {
		return spared
	}
	return max(0, w.unsearched-1)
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

// numbers makes a column of plain numbers. buffer is room that the columns on the shelf share.
func (r *reader) numbers(j, rows int, buffer *[]float64) data.Column {
	column := r.columns[j]
	if column.spilled == nil {
		return data.NewColumn(column.name, data.Number, closeGaps(column.floats, r.chunks, rows))
	}
	if *buffer == nil {
		*buffer = large.Make[float64](rows)
	}
	column.spilled.Read(func(pieces spill.Reader) {
		rest := *buffer
		for _, c := range r.chunks {
			pieces.Numbers(c.fields[j].piece, rest[:c.rows])
			rest = rest[c.rows:]
		}
	})
	column.spilled.Remove()
	return r.shelf.Put(data.NewColumn(column.name, data.Number, *buffer)) // plain numbers are finite, so it lets go of them
}

// written gives a column of text as it is written, with one dictionary for all its chunks.
func (r *reader) written(j, rows int, options data.ReadOptions) cells.Column {
	column := r.columns[j]
	merge := func(codes []int32, levelsOf func(c chunk, codes []int32) []string) []string {
		var merged data.Dictionary
		for _, c := range r.chunks {
			own := codes[:c.rows]
			local := levelsOf(c, own)
			for code, level := range local {
				local[code] = r.content.recode(level)
			}
			merged.Merge(own, local, true)
			codes = codes[c.rows:]
		}
		if kind, declared := options.Types[column.name]; r.positions != nil && (!declared || kind == data.Number) {
			unpadNumbers(merged.Levels)
		}
		return merged.Levels
	}
	if column.spilled == nil {
		codes := closeGaps(column.codes, r.chunks, rows)
		var levels []string
		return cells.Column{Name: column.name, AreDistinct: r.positions == nil, Codes: codes, Texts: merge(codes, func(c chunk, _ []int32) []string {
			levels, _ = blob.SplitTexts(levels, c.fields[j].levels) // they have just been joined
			c.fields[j].levels = nil
			return levels
		})}
	}
	return cells.Column{Name: column.name, AreDistinct: r.positions == nil, Fetch: func() (codes []int32, texts []string) {
		codes = large.Make[int32](rows)
		column.spilled.Read(func(pieces spill.Reader) {
			texts = merge(codes, func(c chunk, own []int32) []string { return pieces.Text(c.fields[j].piece, own) })
		})
		return codes, texts
	}}
}
