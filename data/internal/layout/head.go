// Package layout finds where a table lies among the rows of a text file or a sheet: its names, the rows that
// describe its columns, and its end. What is sure is read with a note; what is in doubt is named with its key.
package layout

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/text"
)

// A Sample is the first rows of a file, from below those that "skip" or "range" leave out. Blank rows are among them.
type Sample struct {
	Rows  [][]string
	Lines []int // where each row starts, and then where the next would
	// Place words a line for an error.
	Place func(line int) string
	// Ragged says that a row ends with its last value, as in a sheet, so that the names need not span the table.
	Ragged bool
	// RowNames says that the rows have a first cell that the names lack.
	RowNames bool
}

// SampleRows is how many rows a Sample should have, if the file has them.
func SampleRows(options data.ReadOptions) int { return 250 + SkipAfter(options) }

// SkipAfter is the value of that key, or 0.
func SkipAfter(options data.ReadOptions) int {
	if options.SkipAfter == nil {
		return 0
	}
	return min(*options.SkipAfter, data.MaxRows/2)
}

// A Head is the top of a table.
type Head struct {
	Columns []Column
	// Body is the position in the sample of the first row below the names and the rows that describe them.
	Body int
	// Rows is the first rows of data.
	Rows [][]string
	// NameRows is how many rows the names take, from position Top in the sample.
	Top, NameRows int

	shape
	sample   Sample
	options  data.ReadOptions
	written  []string // the last row of names
	doubtful int      // how many of Rows may not be data
}

// A Column is one column of a table.
type Column struct {
	Name, Label string
	// Vacant says that it has no name of its own, and no value in the sample. It is kept only if one comes later.
	Vacant bool
}

// Check refuses keys that make no sense, alone or together.
func Check(o data.ReadOptions) error {
	for key, value := range map[string]*int{"header_rows": o.HeaderRows, "skip_after": o.SkipAfter, "rows": o.Rows} {
		if value != nil && *value < 0 {
			return fmt.Errorf("%q cannot be negative", key)
		}
	}
	fixed := o.Positions != nil
	switch {
	case fixed && (o.Delimiter != "" || o.NoQuotes):
		return errors.New(`fixed-width text has no delimiter and no quotes; beside "positions", remove "delimiter" and "quote"`)
	case fixed && o.Names != nil:
		return errors.New(`"positions" already names the columns; remove "names"`)
	case fixed && o.HeaderRows != nil && *o.HeaderRows > 0:
		return errors.New(`"positions" implies header_rows: 0; use "skip" to pass over the lines above the data`)
	case (fixed || HasNoNames(o)) && SkipAfter(o) > 0:
		return errors.New(`"skip_after" counts from the row of names, and there is none; use "skip" to pass over the lines above the data`)
	case o.Range != "" && o.Skip != nil:
		return errors.New(`"range" already says where the table starts; remove "skip"`)
	}
	for j, name := range o.Names {
		if isEmpty(name) {
			return fmt.Errorf(`name %d under "names" is empty; give every column a name`, j+1)
		}
		if slices.Contains(o.Names[:j], name) {
			return fmt.Errorf(`%q is under "names" twice; give every column a name of its own`, name)
		}
	}
	return nil
}

// HasNoNames reports whether the options say that the file has no row of names.
func HasNoNames(o data.ReadOptions) bool { return o.HeaderRows != nil && *o.HeaderRows == 0 }

// Start returns the position of the row that the table most likely starts with, or -1 if all rows are blank.
func Start(rows [][]string, options data.ReadOptions) int {
	first := slices.IndexFunc(rows, func(row []string) bool { return !cells.IsBlank(row) })
	switch {
	case first < 0 || options.Skip != nil || options.Range != "":
		return first
	case HasNoNames(options):
		several := widest(rows[:min(len(rows), first+5)]) > 1
		return max(first, slices.IndexFunc(rows, func(row []string) bool {
			return !cells.IsBlank(row) && !strings.HasPrefix(row[0], "# ") &&
				(len(row) > 1 || !several || classify(row[0], nil) != word)
		}))
	}
	at := cells.FindHeader(rows)
	if above, length := tableAmong(rows[:at]); options.Rows != nil && length > 0 && *options.Rows <= length {
		return above
	}
	return at
}

// tableAmong finds, among rows taken for titles, a row of names over several rows of numbers.
func tableAmong(rows [][]string) (at, length int) {
	for at, names := range rows {
		if cells.Filled(names) < 2 || cells.LooksLikeData(names) || at > 0 && cells.Filled(rows[at-1]) > 1 {
			continue
		}
		length = 0
		for _, row := range rows[at+1:] {
			if cells.Filled(row) != cells.Filled(names) || !slices.ContainsFunc(row[1:], cells.IsNumber) {
				break
			}
			length++
		}
		if length > 1 {
			return at, length
		}
	}
	return 0, 0
}

// Find reads the top of the table that starts at a position which Start gave.
func Find(sample Sample, at int, options data.ReadOptions, log *data.Log) (*Head, error) {
	h := &Head{sample: sample, options: options, Top: at, NameRows: 1}
	noted := len(log.Notes)
	if err := h.findNames(log); err != nil {
		return nil, err
	}
	if h.Body = h.Top + h.NameRows + SkipAfter(options); h.Body > len(sample.Rows) {
		return nil, fmt.Errorf(`%s: too few rows follow; lower "header_rows" or "skip_after"`, h.place(h.Top))
	}
	h.noteTitles(log)
	h.sampleBody()
	if h.NameRows > 0 {
		h.written = sample.Rows[h.Top+h.NameRows-1]
		if lower := h.namesBelow(); lower > 0 {
			log.Notes = log.Notes[:noted]
			return Find(sample, lower, options, log)
		}
		h.findUnder(log)
		h.doubtNames(log)
	}
	return h, h.nameColumns(log)
}

func (h *Head) place(at int) string { return h.sample.Place(h.sample.Lines[at]) }

func (h *Head) noteTitles(log *data.Log) {
	titles, lines := h.sample.Rows[:h.Top], h.sample.Lines
	if !slices.ContainsFunc(titles, func(row []string) bool { return !cells.IsBlank(row) }) {
		return
	}
	if h.NameRows == 0 {
		log.Note("the data start on line {1}; the text above them is skipped", lines[h.Top])
		return
	}
	log.Note("the column names are on line {1}; the text above them is skipped", lines[h.Top])
	if at, length := tableAmong(titles); length > 2 {
		log.Warn("another table seems to start on line {1}, above the one that is read; set rows: {2} to read it, or skip: {3} to keep this one",
			lines[at], plain(length), plain(lines[h.Top]-1))
	}
}

// plain writes a key's value as a spec takes it, without separators.
func plain(n int) string { return fmt.Sprint(n) }

// below returns the rows from a position on, as far as "rows" lets them count.
func (h *Head) below(at int) [][]string {
	rows := h.sample.Rows[min(at, len(h.sample.Rows)):]
	if h.options.Rows == nil {
		return rows
	}
	count := 0
	for i, row := range rows {
		if !cells.IsBlank(row) {
			count++
		}
		if count > *h.options.Rows {
			return rows[:i]
		}
	}
	return rows
}

func (h *Head) sampleBody() {
	rows := h.below(h.Body)
	h.shape = shapeOf(rows, h.options.NA)
	rows = rows[:h.endAmong(rows)]
	h.Rows = slices.DeleteFunc(slices.Clone(rows), cells.IsBlank)
}

func (h *Head) nameColumns(log *data.Log) error {
	header := joinNames(h.sample.Rows[h.Top : h.Top+h.NameRows])
	var labels []string
	if under := h.Top + h.NameRows; under < h.Body {
		labels = h.sample.Rows[under]
	}
	if h.sample.RowNames {
		header = slices.Insert(header, 0, "")
	}
	width := len(header)
	if h.sample.Ragged {
		width = max(width, widest(h.Rows))
	} else if h.NameRows == 0 {
		width = len(h.sample.Rows[h.Top])
	}
	header = append(header, make([]string, width-len(header))...)
	if h.options.Names != nil {
		log = &data.Log{} // the file's own names do not matter
	}
	for j, name := range data.TidyNames(header, log) {
		hasValue := func(row []string) bool { return cellAt(row, j) != "" }
		h.Columns = append(h.Columns, Column{
			Name:   name,
			Label:  strings.Join(strings.Fields(cellAt(labels, j)), " "),
			Vacant: isEmpty(header[j]) && !slices.ContainsFunc(h.Rows, hasValue),
		})
	}
	if h.options.Names == nil {
		return nil
	}
	return h.rename(h.options.Names)
}

// rename gives the names to the columns in use or, if there are more names, to the vacant ones among and after them too.
func (h *Head) rename(names []string) error {
	var chosen []int
	for j, column := range h.Columns {
		if !column.Vacant {
			chosen = append(chosen, j)
		}
	}
	if len(chosen) != len(names) {
		first := 0
		if h.sample.Ragged && len(chosen) > 0 {
			first = chosen[0]
		}
		if end := first + len(names); end > len(h.Columns) || len(chosen) > 0 && end <= chosen[len(chosen)-1] {
			return fmt.Errorf(`%s: the table has %s, but "names" lists %d; give one name for each, in order`,
				h.place(h.Top), text.Count(len(chosen), "column"), len(names))
		}
		chosen = nil
		for i := range names {
			chosen = append(chosen, first+i)
		}
	}
	for j, column := range h.Columns {
		h.Columns[j].Name = unused(column.Name, names)
	}
	for i, name := range data.TidyNames(names, &data.Log{}) {
		h.Columns[chosen[i]].Name, h.Columns[chosen[i]].Vacant = name, false
	}
	return nil
}

func unused(name string, taken []string) string {
	for slices.Contains(taken, name) {
		name += "_2"
	}
	return name
}

// Widen adds vacant columns until there are so many.
func (h *Head) Widen(width int) {
	taken := h.Names()
	for len(h.Columns) < width {
		name := unused(fmt.Sprintf("column_%d", len(h.Columns)+1), taken)
		h.Columns = append(h.Columns, Column{Name: name, Vacant: true})
	}
}

// Names lists the columns that are not vacant.
func (h *Head) Names() (names []string) {
	for _, column := range h.Columns {
		if !column.Vacant {
			names = append(names, column.Name)
		}
	}
	return names
}

// NoteLate records that a vacant column has values after all.
func NoteLate(log *data.Log, name string) {
	log.Note(`a column without a name has values only far down; it is read as "{1}"`, name)
}
