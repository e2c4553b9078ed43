package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/budget"
	"refit/internal/large"
)

// A layout is where a sheet's table is, as its first rows show.
type layout struct {
	book      Book
	tab       int
	headerRow int
	// names is by sheet column, with "" for one that has neither a name nor values.
	names []string
}

func (l *layout) name() string { return l.book.Tabs()[l.tab].Name }

func findLayout(file data.File, book Book, options data.ReadOptions, log *data.Log) (_ *layout, err error) {
	l := &layout{book: book}
	if l.tab, err = choose(file, book, options.Sheet, log); err != nil {
		return nil, err
	}
	var sample [][]string
	var numbers []int
	_, err = book.Scan(l.tab, func(row int, found []Cell) bool {
		if options.Skip == nil || row > *options.Skip {
			var texts []string
			for _, c := range found {
				texts = append(texts, make([]string, max(0, c.Column+1-len(texts)))...)
				texts[c.Column] = c.String()
			}
			sample, numbers = append(sample, texts), append(numbers, row)
		}
		return len(sample) < 200
	})
	if err != nil {
		return nil, err
	}
	if len(sample) == 0 {
		return nil, fmt.Errorf(`sheet %q of %s has no row of column names; check "sheet" and "skip"`, l.name(), file.Name)
	}
	at := 0
	if options.Skip == nil {
		at = cells.FindHeader(sample)
		if err := cells.CheckHeader(sample[at]); err != nil {
			return nil, fmt.Errorf("%s row %d %w", file.Name, numbers[at], err)
		}
	}
	if l.headerRow = numbers[at]; at > 0 {
		log.Note("the column names are on line {1}; the text above them is skipped", l.headerRow)
	}
	header := sample[at]
	for _, row := range sample[at:] {
		header = append(header, make([]string, max(0, len(row)-len(header)))...)
	}
	l.names = cells.Names(header, sample[at+1:], log)
	return l, nil
}

// Names returns the column names of a workbook's sheet.
func Names(file data.File, book Book, options data.ReadOptions) ([]string, error) {
	l, err := findLayout(file, book, options, &data.Log{})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(l.names, func(name string) bool { return name == "" }), nil
}

// A column gathers numbers, and text beside them only once there is some.
type column struct {
	numbers []float64
	texts   map[int]string
	coded   int // how many cells shown as dates hold a number that means missing
}

// pad makes the numbers reach so many rows. Empty cells take no memory until then.
func (c *column) pad(rows int) {
	c.numbers = large.Grow(c.numbers, rows-len(c.numbers))
	for len(c.numbers) < rows {
		c.numbers = append(c.numbers, math.NaN())
	}
}

// padAll pads the columns, once it is known that they all fit.
func padAll(columns []*column, rows int) {
	var lacking int64
	for _, c := range columns {
		if c != nil {
			lacking += 8 * int64(max(0, rows-cap(c.numbers)))
		}
	}
	budget.Require(lacking)
	for _, c := range columns {
		if c != nil {
			c.pad(rows)
		}
	}
}

// Read reads one sheet.
func Read(file data.File, book Book, options data.ReadOptions, log *data.Log) (*data.Table, error) {
	l, err := findLayout(file, book, options, log)
	if err != nil {
		return nil, err
	}
	columns, rows, err := l.gather(options, log)
	if err != nil {
		return nil, err
	}
	if err := book.Finish(); err != nil {
		return nil, err
	}
	padAll(columns, len(rows))
	source := file.Source("row")
	source.ID = "\x00" + l.name()
	table := data.NewTable(len(rows)).Numbered(rows).From(source)
	var written []cells.Column
	for j, c := range columns {
		if c != nil {
			cells.NoteCodedDates(log, l.names[j], c.coded)
		}
		if c != nil && len(c.texts) > 0 {
			written = append(written, c.written(l.names[j], len(rows)))
		}
	}
	interpreted, err := (&cells.Reader{Options: options, Log: log, Place: table.Place}).Interpret(written)
	if err != nil {
		return nil, err
	}
	var out []data.Column
	for j, c := range columns {
		switch {
		case c == nil:
		case len(c.texts) == 0:
			out = append(out, data.NewColumn(l.names[j], data.Number, c.numbers[:len(rows)]))
		default:
			out, interpreted = append(out, interpreted[0]), interpreted[1:]
			for row := range rows {
				if c.texts[row] == Uncomputed {
					out[len(out)-1].Fault = fmt.Sprintf("%s, column %q: a formula has no stored value; open the workbook in Excel or LibreOffice and save it", table.Place(row), l.names[j])
					break
				}
			}
		}
	}
	return table.WithColumns(out), nil
}

func (l *layout) gather(options data.ReadOptions, log *data.Log) (columns []*column, rows []float64, err error) {
	columns, first := make([]*column, len(l.names)), -1
	for j, name := range slices.Backward(l.names) {
		if name != "" {
			if first = j; options.Wants(name) {
				columns[j] = &column{texts: map[int]string{}}
			}
		}
	}
	missingCodes := cells.NumberCodes(options)
	several := cells.Filled(l.names) > 1
	footnotes := -1 // where a run of lone first cells began, if it is set apart from the table
	merged, err := l.book.Scan(l.tab, func(row int, found []Cell) bool {
		if row <= l.headerRow {
			return true
		}
		if lone := len(found) == 1 && found[0].Column == first && !found[0].IsNumber && several; !lone {
			footnotes = -1
		} else if footnotes < 0 && len(rows) > 0 && (float64(row) > rows[len(rows)-1]+1 || cells.IsFootnote(found[0].Text)) {
			footnotes = len(rows)
		}
		for _, c := range found {
			switch {
			case c.Column >= len(columns) || columns[c.Column] == nil:
			case c.IsDate && slices.Contains(missingCodes, c.Number):
				columns[c.Column].coded++
			case c.IsNumber:
				columns[c.Column].pad(len(rows) + 1)
				columns[c.Column].numbers[len(rows)] = c.Number
			default:
				columns[c.Column].texts[len(rows)] = c.Text
			}
		}
		rows = large.Append(rows, float64(row))
		return true
	})
	if footnotes >= 0 {
		log.Note("the text from line {1} on is skipped as a footnote", int(rows[footnotes]))
		for row := footnotes; row < len(rows) && columns[first] != nil; row++ {
			delete(columns[first].texts, row)
		}
		rows = rows[:footnotes]
	}
	for _, span := range merged {
		_, corner, _ := strings.Cut(span, ":")
		if _, row, _ := excelize.CellNameToCoordinates(corner); row >= l.headerRow && len(rows) > 0 && float64(row) <= rows[len(rows)-1] {
			log.Warn("the table has merged cells, such as {1}; only the first cell of each holds the value, and the others are read as missing", span)
			break
		}
	}
	return columns, rows, err
}

func (c *column) written(name string, rows int) cells.Column {
	var dictionary data.Dictionary
	out := cells.Column{Name: name, Codes: data.Repeat(int32(-1), rows), Stored: map[int32]float64{}}
	for row, x := range c.numbers[:rows] {
		if !math.IsNaN(x) {
			out.Codes[row] = dictionary.Code(data.Number.Format(x))
			out.Stored[out.Codes[row]] = x
		} else if text := c.texts[row]; text != "" && text != Uncomputed {
			out.Codes[row] = dictionary.Code(text)
		}
	}
	out.Texts = dictionary.Levels
	return out
}
