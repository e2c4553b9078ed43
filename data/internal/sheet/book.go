// Package sheet finds and reads the table in a workbook's sheet, whichever format holds the cells.
package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/internal/text"
)

// A Book is an open workbook.
type Book interface {
	// Tabs lists the worksheets.
	Tabs() []Tab
	// Scan visits in order each row of a tab that has cells, until visit returns false. Rows count from 1, and
	// the cells are valid only during the call. If it reaches the end, it returns the merged ranges, such as "B1:C1".
	Scan(tab int, visit func(row int, cells []Cell) bool) (merged []string, err error)
	// Finish checks whatever the scans have left unchecked.
	Finish() error
}

// A Tab is one worksheet.
type Tab struct {
	Name   string
	Hidden bool
}

// A Cell is a stored value: a number, or else text. Dates and truth values become text.
type Cell struct {
	Column   int // from 0
	IsNumber bool
	IsDate   bool
	Number   float64 // of a date, as it is stored
	Text     string
}

// Uncomputed is the Text of a formula whose value the file does not hold.
const Uncomputed = "\x00formula"

func (c Cell) String() string {
	if c.IsNumber {
		return text.Number(c.Number)
	}
	if c.Text == Uncomputed {
		return "(formula)"
	}
	return c.Text
}

// choose finds the tab asked for or, by default, the first visible one with a table.
func choose(file data.File, book Book, wanted string, log *data.Log) (int, error) {
	tabs := book.Tabs()
	var names []string
	for at, tab := range tabs {
		if wanted != "" && strings.EqualFold(tab.Name, wanted) {
			return at, nil
		}
		names = append(names, tab.Name)
	}
	if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= len(tabs) {
		return number - 1, nil
	} else if wanted != "" {
		return 0, fmt.Errorf("%s has no sheet %q; %s", file.Name, wanted, text.Suggest(wanted, "sheets", names))
	}
	var filled []int
	hasTable := false
	for at, tab := range tabs {
		rows, wide := 0, 0
		_, err := book.Scan(at, func(_ int, found []Cell) bool {
			rows, wide = rows+1, wide+min(1, len(found)-1)
			return rows < 50
		})
		if err != nil {
			return at, err
		}
		if !tab.Hidden && wide > 1 && !hasTable {
			filled, hasTable = slices.Insert(filled, 0, at), true // ahead of any cover sheet
		} else if !tab.Hidden && rows > 0 {
			filled = append(filled, at)
		}
	}
	if len(filled) == 0 {
		return 0, fmt.Errorf(`%s has no visible sheet with any cells; name a hidden one under "sheet"`, file.Name)
	}
	if len(filled) > 1 {
		var others []string
		for _, at := range filled[1:] {
			others = append(others, names[at])
		}
		log.Warn(`of {1} sheets, "{2}" is read; set "sheet" to choose among the others: {3}`, len(filled), names[filled[0]], text.Abridge(others, 10))
	}
	return filled[0], nil
}
