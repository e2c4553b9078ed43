package files

import (
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/text"
)

// blankMoments makes the dates and times listed under "na" missing, in a column that nothing shares yet.
func blankMoments(column data.Column, options data.ReadOptions) {
	values := column.Floats()
	for _, code := range cells.MomentCodes(options) {
		moment := data.Time.ToTime(code)
		for i, x := range values {
			if !math.IsNaN(x) && column.Kind.ToTime(x).Equal(moment) {
				values[i] = math.NaN()
			}
		}
	}
}

// warnOfCodedMoments is for Parquet and Arrow. Their programs never show a date as the count from 1970
// that is stored, so a number under "na" may or may not mean it.
func warnOfCodedMoments(table *data.Table, options data.ReadOptions, log *data.Log) {
	codes := cells.NumberCodes(options)
	for _, column := range table.Columns() {
		if len(codes) == 0 || !column.Kind.IsCalendar() {
			continue
		}
		column = column.Borrowed()
		row := slices.IndexFunc(column.Floats(), func(x float64) bool { return slices.Contains(codes, x) })
		if row >= 0 {
			log.Warn(`"{1}" has {2} (first: {3}), which is stored as {4} but kept as a date; add that date to "na" if it means missing`,
				column.Name, column.Format(row), text.Place(table.Place(row)), text.Number(column.Floats()[row]))
		}
	}
}
