package csv

import (
	"bufio"
	"io"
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
	for row := range table.Rows() {
		for j, column := range table.Columns() {
			put(j, column.Format(row), column.Kind == data.Text)
		}
		_ = out.WriteByte('\n')
	}
	return guarded, out.Flush()
}

func isFormula(cell string) bool {
	return len(cell) > 1 && strings.ContainsRune("=+-@\t\r", rune(cell[0])) && !cells.IsNumber(cell)
}
