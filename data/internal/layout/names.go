package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"refit/data"
	"refit/data/internal/cells"
)

// findNames settles which rows hold the names.
func (h *Head) findNames(log *data.Log) error {
	o, rows := h.options, h.sample.Rows
	placed := o.Skip != nil || o.Range != ""
	if o.HeaderRows != nil {
		if h.NameRows = *o.HeaderRows; h.NameRows > 1 && !placed {
			h.Top = topOfNames(rows, h.Top, h.NameRows)
		}
		return nil
	}
	switch {
	case h.Top > 0 && spans(rows[h.Top-1]) && isToldApartBy(rows[h.Top], rows[h.Top-1]):
		h.Top--
	case o.SkipAfter == nil && !h.sample.RowNames && h.continuesBelow():
	case isFixedWidth(rows[h.Top:]):
		return fmt.Errorf(`%s: the lines are of one length and have no delimiter, as in fixed-width text; give each column's characters `+
			`from the codebook, as in positions: {year: 1-4, sex: 9}, or set header_rows: 0 to read them as one column`, h.place(h.Top))
	case !placed && cells.IsPlainlyData(rows[h.Top]):
		return fmt.Errorf("%s holds values where column names were expected; set header_rows: 0 if the file has no names "+
			`(and give them under "names"), header_rows: 1 if these are the names, or "skip" to the number of lines above them`,
			h.place(h.Top))
	default:
		return nil
	}
	h.NameRows = 2
	log.Note(`the column names are joined from lines {1} and {2}; set "header_rows" if that is wrong`,
		h.sample.Lines[h.Top], h.sample.Lines[h.Top+1])
	return nil
}

// isFixedWidth recognises long lines of one length that are mostly digits, the first included.
func isFixedWidth(rows [][]string) bool {
	const shortest = 16
	isLike := func(row []string) bool {
		if len(row) != 1 || len(row[0]) != len(rows[0][0]) || len(row[0]) < shortest || cells.IsDate(row[0]) {
			return false
		}
		notDigits := strings.FieldsFunc(row[0], unicode.IsDigit)
		return 2*len(strings.Join(notDigits, "")) < len(row[0])
	}
	return len(rows) > 2 && isLike(rows[0]) && isLike(rows[1]) && isLike(rows[2])
}

// topOfNames finds the first of several rows of names, since a sparse upper one may have been taken for a title.
func topOfNames(rows [][]string, at, count int) int {
	lacking := count - max(1, slices.IndexFunc(rows[at:], cells.LooksLikeData))
	for ; lacking > 0 && at > 0 && spans(rows[at-1]); lacking-- {
		at--
	}
	return at
}

// spans reports whether a row may hold headings over groups of columns, and not a title or a "key, value" pair.
func spans(row []string) bool {
	return len(row) > 1 && cells.Filled(row[1:]) > 0 && (isEmpty(row[0]) || cells.Filled(row[2:]) > 0)
}

// isToldApartBy reports whether names repeat, and no longer do under the headings above them.
func isToldApartBy(names, headings []string) bool {
	return repeats(names) && !repeats(joinNames([][]string{headings, names}))
}

func repeats(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] {
			return true
		}
		seen[name] = !isEmpty(name)
	}
	return false
}

// continuesBelow reports whether the names have gaps or repeats that the next row fills, and that row is not data.
func (h *Head) continuesBelow() bool {
	if h.Top+2 >= len(h.sample.Rows) {
		return false
	}
	upper, lower, rest := h.sample.Rows[h.Top], h.sample.Rows[h.Top+1], h.below(h.Top+2)
	gaps, started := 0, false
	for j, cell := range lower {
		heading := cellAt(upper, j)
		if started && (heading == "" || heading == cellAt(upper, j-1)) && !isEmpty(cell) {
			gaps++
		}
		started = started || heading != ""
	}
	if gaps == 0 || cells.LooksLikeData(lower) || !h.sample.Ragged && len(lower) > len(upper) {
		return false
	}
	s := shapeOf(rest, h.options.NA)
	m := s.match(lower)
	lacksKey := cellAt(lower, s.lead) == "" && s.holdsValues(s.lead)
	return m.values == m.years && (m.years+len(m.strays) > 1 || lacksKey)
}

// joinNames makes one name of each column's cells. An empty upper cell takes the heading to its left, unless a
// higher row starts a new group there, or nothing lies below it.
func joinNames(rows [][]string) []string {
	names := make([]string, widest(rows))
	carried := make([]string, len(rows))
	for j := range names {
		lowest := -1
		for i, row := range rows {
			if cell := cellAt(row, j); cell != "" {
				if cell != carried[i] {
					clear(carried[i:])
				}
				carried[i], lowest = cell, i
			}
		}
		names[j] = strings.TrimSpace(strings.Join(carried[:lowest+1], " "))
	}
	return names
}

// doubtNames warns of names that are like the data below them.
func (h *Head) doubtNames(log *data.Log) {
	o := h.options
	if o.HeaderRows != nil || h.NameRows > 1 || h.sample.RowNames || o.Skip != nil && *o.Skip == 0 {
		return
	}
	m := h.match(h.written)
	isNumbered := !h.startsWithValue(h.written) && isSequence(h.written)
	if len(m.strays) > 0 || m.values == m.years || isNumbered {
		return
	}
	log.Warn("line {1} is read as the column names, but looks like data; set header_rows: 0 if the file has no names, or header_rows: 1 if these are the names",
		h.sample.Lines[h.Top])
}

// isSequence reports whether the numbers in a row rise by equal steps, as waves or ages do.
func isSequence(row []string) bool {
	var numbers []int
	for _, cell := range row {
		if n, err := strconv.Atoi(cell); err == nil {
			numbers = append(numbers, n)
		}
	}
	if len(numbers) < 2 {
		return false
	}
	step := numbers[1] - numbers[0]
	for i, n := range numbers {
		if n != numbers[0]+i*step {
			return false
		}
	}
	return step == 1 || step > 1 && len(numbers) > 2
}
