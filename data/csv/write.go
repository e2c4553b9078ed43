package csv

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/cells"
)

// Write writes a table as UTF-8 with commas, and empty cells for missing
// values. Text that a spreadsheet would run as a formula gets a leading
// apostrophe; guarded counts such cells.
func Write(w io.Writer, table *data.Table) (guarded int, err error) {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	put := func(j int, cell string, isText bool) {
		if j > 0 {
			_ = out.WriteByte(',')
		}
		if isText && cell != "" && isFormula(cell) {
			cell = "'" + cell
			guarded++
		}
		if isText && cell != "" && (strings.ContainsAny(cell, ",;\t\"\r\n ") || cells.IsNumber(cell)) || cell == "" && len(table.Columns()) == 1 {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		_, _ = out.WriteString(cell)
	}
	for j, name := range table.Names() {
		put(j, name, true)
	}
	_ = out.WriteByte('\n')
	formats := make([]func(row int) string, len(table.Columns()))
	for j, column := range table.Columns() {
		formats[j] = formatOf(column)
	}
	for row := range table.Rows() {
		for j, column := range table.Columns() {
			put(j, formats[j](row), column.Kind == data.Text)
		}
		_ = out.WriteByte('\n')
	}
	return guarded, out.Flush()
}

// formatOf marks times as UTC, in one layout for the whole column, since pandas goes by the first.
// A space stands for ISO's T, at which R's as.POSIXct would stop and keep only the date.
func formatOf(column data.Column) func(row int) string {
	if column.Kind != data.Time {
		return column.Format
	}
	layout := "2006-01-02 15:04:05Z"
	if slices.ContainsFunc(column.Floats(), func(x float64) bool { return x > math.Floor(x) }) {
		layout = "2006-01-02 15:04:05.000000Z"
	}
	return func(row int) string {
		if column.Missing(row) {
			return ""
		}
		return data.Time.ToTime(column.Floats()[row]).Format(layout)
	}
}

func isFormula(cell string) bool {
	return len(cell) > 1 && strings.ContainsRune("=+-@\t\r", rune(cell[0])) && !cells.IsNumber(cell)
}
