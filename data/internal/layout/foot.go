package layout

import (
	"slices"

	"refit/data"
	"refit/data/internal/cells"
)

// maxFoot is the most rows that are held while it is not known whether they belong to the table.
const maxFoot = 2000

// A Foot gathers the rows from a blank or lone one on, until they show whether the table has ended.
type Foot struct {
	head  *Head
	rows  [][]string
	lines []int
}

// An End is where a table ends.
type End struct {
	// Kept is how many of the rows given to the Foot still belong to the table.
	Kept    int
	line    int // of the first text below the table
	another int // the line of the names of a second table, if there is one
}

// Foot starts to watch for the table's end.
func (h *Head) Foot() *Foot { return &Foot{head: h} }

// MayEnd reports whether the table's end is to be looked for: a lone column has no way to show it.
func (h *Head) MayEnd() bool {
	return h.options.Range == "" && h.options.Positions == nil && len(h.Names()) > 1
}

// Add takes the next row, and reports whether more are needed.
func (f *Foot) Add(row []string, line int) bool {
	f.rows, f.lines = append(f.rows, row), append(f.lines, line)
	return !f.head.isData(row) && len(f.rows) < maxFoot
}

// End returns where the table ends among the rows, or nil if it goes on. last says that no row follows them.
func (f *Foot) End(last bool) *End {
	h := f.head
	for i, row := range f.rows {
		if cells.IsBlank(row) {
			continue
		}
		afterGap := i > 0 && cells.IsBlank(f.rows[i-1])
		if last && (afterGap || cells.IsFootnote(cellAt(row, h.lead))) && h.isLegend(f.rows[i:]) {
			return &End{Kept: i, line: f.lines[i]}
		}
		if !afterGap && !h.isLone(row) {
			continue
		}
		names := i + slices.IndexFunc(f.rows[i:], func(row []string) bool { return !cells.IsBlank(row) && !h.isLone(row) })
		if names >= i && h.isNames(f.rows[names]) && (afterGap || !slices.ContainsFunc(f.rows[i:names], cells.IsBlank)) {
			return &End{Kept: i, line: f.lines[i], another: f.lines[names]}
		}
	}
	return nil
}

// Tell records what is left out below a table of so many rows.
func (e *End) Tell(log *data.Log, rows int) {
	if e.another == 0 {
		log.Note("the text from line {1} on is skipped as a footnote", e.line)
		return
	}
	log.Warn("a second table seems to start on line {1}, and is left out; set rows: {2} to read the first, or skip: {3} to read the second",
		e.another, plain(rows), plain(e.another-1))
}

// endAmong returns how many of the sample's rows surely belong to the table.
func (h *Head) endAmong(rows [][]string) int {
	for i := 1; i < len(rows) && h.width > 1 && h.options.Range == ""; i++ {
		if !cells.IsBlank(rows[i]) && !h.isLone(rows[i]) {
			continue
		}
		foot, from := h.Foot(), i
		for i < len(rows) && foot.Add(rows[i], i) {
			i++
		}
		if end := foot.End(i == len(rows)); end != nil {
			return from + end.Kept
		}
	}
	return len(rows)
}

func (h *Head) isData(row []string) bool {
	if cells.Filled(row) < 2 || h.isNames(row) {
		return false
	}
	m := h.match(row)
	return !h.hasValues() || m.values > 1 || m.values == 1 && (len(m.strays) == 0 || !h.startsWithValue(row))
}

// isNames reports whether a row reads as the names of a table.
func (h *Head) isNames(row []string) bool {
	filled := cells.Filled(row)
	if filled < 2 {
		return false
	}
	if slices.Equal(slices.DeleteFunc(slices.Clone(row), isEmpty), slices.DeleteFunc(slices.Clone(h.written), isEmpty)) {
		return true
	}
	m := h.match(row)
	if m.values > m.years || cells.LooksLikeData(row) || repeats(row) {
		return false
	}
	return len(m.strays) > 1 || m.years > 1 && isSequence(row) || len(m.strays) == 1 && filled > len(h.columns)
}

// isLegend reports whether the last rows of a file read as notes on the table.
func (h *Head) isLegend(rows [][]string) bool {
	first := rows[0]
	isKeyed := len(h.match(first).strays) > 0 && !h.startsWithValue(first) && cells.Filled(first) < h.width
	if !h.isLone(first) && !isKeyed && !cells.IsFootnote(cellAt(first, h.lead)) {
		return false
	}
	return !slices.ContainsFunc(rows, func(row []string) bool {
		filled := cells.Filled(row)
		isShort := filled < 2 || filled == 2 && h.width > 2
		return h.isData(row) || !isShort && len(h.match(row).strays) == 0
	})
}

// Fits reports whether a row has values, and nothing else, where the table has them.
func (h *Head) Fits(row []string) (fits, hasValues bool) {
	m := h.match(row)
	return len(m.strays) == 0, m.values > 0
}
