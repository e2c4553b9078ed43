package sheet

import (
	"maps"
	"slices"

	"github.com/xuri/excelize/v2"

	"refit/data"
)

// Remarks gathers, by column, what a sheet's values do not show of themselves.
type Remarks struct {
	clocks map[int]bool
	// calculated says, for each column with formulas, whether some result is no placeholder.
	calculated    map[int]bool
	anyCalculated bool
}

// AddClock records a number that is shown as a time of day or a duration.
func (r *Remarks) AddClock(column int) {
	if r.clocks == nil {
		r.clocks = map[int]bool{}
	}
	r.clocks[column] = true
}

// AddFormula records a formula's result. A placeholder is the 0 or the empty text
// that a program stores when it writes a formula without calculating it.
func (r *Remarks) AddFormula(column int, placeholder bool) {
	if r.calculated == nil {
		r.calculated = map[int]bool{}
	}
	r.calculated[column] = r.calculated[column] || !placeholder
	r.anyCalculated = r.anyCalculated || !placeholder
}

// AnyCalculated reports whether some formula's result is no placeholder.
func (r *Remarks) AnyCalculated() bool { return r.anyCalculated }

// NoteClocks says in what unit times of day are read.
func (r *Remarks) NoteClocks(log *data.Log) {
	for _, column := range slices.Sorted(maps.Keys(r.clocks)) {
		log.Note("the times in the sheet's column {1} are read in days: 6:00 is 0.25", letters(column))
	}
}

// WarnOfPlaceholders warns of each column whose formulas all have placeholders.
func (r *Remarks) WarnOfPlaceholders(log *data.Log) {
	for _, column := range slices.Sorted(maps.Keys(r.calculated)) {
		if !r.calculated[column] {
			log.Warn("every formula in the sheet's column {1} is stored as 0 or as empty, and may never have been calculated; recalculate the workbook (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it", letters(column))
		}
	}
}

func letters(column int) string {
	name, _ := excelize.ColumnNumberToName(column + 1) // the readers refuse a column beyond the last
	return name
}
