package sheet

import (
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/budget"
	"refit/internal/large"
)

// smallBook is the size up to which Names reads on, for a column that has no name and starts late.
const smallBook = 256 << 10

// Names returns the column names of a workbook's sheet.
func Names(file data.File, book Book, options data.ReadOptions) ([]string, error) {
	l, err := locate(file, book, options, &data.Log{})
	if err != nil {
		return nil, err
	}
	if !l.sampledWhole && file.Size() <= smallBook {
		options.Columns = []string{}
		if _, _, err := l.gather(options, &data.Log{}); err != nil {
			return nil, err
		}
	}
	return l.head.Names(), nil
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
	l, err := locate(file, book, options, log)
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
			cells.NoteCodedDates(log, l.head.Columns[j].Name, c.coded)
		}
		if c != nil && len(c.texts) > 0 {
			written = append(written, c.written(l.head.Columns[j].Name, len(rows)))
		}
	}
	interpreted, err := l.head.Interpret(&cells.Reader{Options: options, Log: log, Place: table.Place}, written)
	if err != nil {
		return nil, err
	}
	var out []data.Column
	for j, c := range columns {
		switch {
		case c == nil:
			continue
		case len(c.texts) == 0:
			out = append(out, data.NewColumn(l.head.Columns[j].Name, data.Number, c.numbers[:len(rows)]))
		default:
			out, interpreted = append(out, interpreted[0]), interpreted[1:]
			for row := range rows {
				if c.texts[row] == Uncomputed {
					out[len(out)-1].Fault = fmt.Sprintf("%s, column %q: a formula has no stored value; open the workbook in Excel, or in LibreOffice and press Ctrl+Shift+F9, then save it", table.Place(row), l.head.Columns[j].Name)
					// LibreOffice keeps a stored 0 unless it is told to recalculate, so opening and saving there is not enough.
					log.Warn(`"{1}" cannot be used, since it has formulas that were never calculated; open the workbook in Excel, or in LibreOffice and press Ctrl+Shift+F9, then save it`, l.head.Columns[j].Name)
					break
				}
			}
		}
		out[len(out)-1].Label = l.head.Columns[j].Label
	}
	return table.WithColumns(out), nil
}

// store keeps a cell as the column's value in a row.
func (c *column) store(cell Cell, row int, missingCodes []float64) {
	switch {
	case cell.IsDate && slices.Contains(missingCodes, cell.Number):
		c.coded++
	case cell.IsNumber:
		c.pad(row + 1)
		c.numbers[row] = cell.Number
	default:
		c.texts[row] = cell.Text
	}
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
