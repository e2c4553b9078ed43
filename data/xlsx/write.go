package xlsx

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"refit/data"
	"refit/data/internal/sheet"
	"refit/internal/budget"
	"refit/internal/sheettext"
)

const sheetName = "Data"

// Write writes a table as a workbook of one sheet.
func Write(w io.Writer, table *data.Table) error {
	if table.Rows() >= excelize.TotalRows || len(table.Columns()) > excelize.MaxColumns {
		return fmt.Errorf("a sheet holds %d rows of %d columns, and this table has %d of %d; save it as .parquet or .csv",
			excelize.TotalRows-1, excelize.MaxColumns, table.Rows(), len(table.Columns()))
	}
	budget.Require(sizeInMemory(table))
	book := excelize.NewFile()
	defer book.Close()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	err = cmp.Or(err, book.SetSheetName("Sheet1", sheetName), book.SetRowStyle(sheetName, 1, 1, bold),
		book.SetPanes(sheetName, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	for j, column := range table.Columns() {
		err = cmp.Or(err, setUpColumn(book, j, column))
	}
	for row := 0; row < table.Rows() && err == nil; row++ {
		budget.Claim(cellSize * len(table.Columns()))
		for j, column := range table.Columns() {
			if name, _ := excelize.CoordinatesToCellName(j+1, row+2); !column.Missing(row) { // within the limits checked above
				if problem := setCell(book, name, column, row); problem != nil {
					err = fmt.Errorf("%s, column %q: %w", table.Place(row), column.Name, problem)
				}
			}
		}
	}
	if err != nil {
		return err
	}
	// Excelize gathers the sheet's XML in a buffer that doubles as it grows, and then copies it.
	xml := int64(table.Rows()) * int64(len(table.Columns())) * xmlSize
	budget.Allocate(4*xml, 2*xml, func() {})
	return book.Write(w)
}

// The bytes that excelize takes for a row and for a cell, at its peak, and those of a cell's XML.
const rowSize, cellSize, xmlSize = 150, 500, 50

func sizeInMemory(table *data.Table) int64 {
	return int64(table.Rows()) * int64(rowSize+cellSize*len(table.Columns()))
}

func setUpColumn(book *excelize.File, j int, column data.Column) error {
	letter, _ := excelize.ColumnNumberToName(j + 1) // Write has checked the limit
	width := max(12, len([]rune(column.Name))+2)
	if column.Kind == data.Text {
		for _, level := range column.Levels() {
			width = max(width, len([]rune(level))+2)
		}
	}
	if format, isCalendar := map[data.Kind]string{data.Date: "yyyy-mm-dd", data.Time: "yyyy-mm-dd hh:mm:ss"}[column.Kind]; isCalendar {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		if err = cmp.Or(err, book.SetColStyle(sheetName, letter, style)); err != nil {
			return err
		}
		width = max(width, len(format)+2)
	}
	err := book.SetColWidth(sheetName, letter, letter, float64(min(width, 60)))
	return cmp.Or(err, sheettext.Set(book, sheetName, letter+"1", column.Name))
}

func setCell(book *excelize.File, name string, column data.Column, row int) error {
	const firstOfMarch1900 = 61 // Excel's calendar is right only from there on
	if column.Kind == data.Text {
		if value := column.Format(row); len(value) > excelize.TotalCellChars && len(utf16.Encode([]rune(value))) > excelize.TotalCellChars {
			return fmt.Errorf("the text is longer than the %d characters that a cell holds; save the table as .parquet or .csv", excelize.TotalCellChars)
		}
		return sheettext.Set(book, sheetName, name, column.Format(row))
	}
	x := column.Precision.Meant(column.Floats()[row])
	switch column.Kind {
	case data.Bool:
		return book.SetCellBool(sheetName, name, x != 0)
	case data.Time:
		x /= data.SecondsPerDay
		fallthrough
	case data.Date:
		if x -= float64(sheet.Epoch1900); x < firstOfMarch1900 {
			return book.SetCellStr(sheetName, name, column.Format(row))
		}
	}
	return book.SetCellDefault(sheetName, name, strconv.FormatFloat(x, 'g', -1, 64)) // SetCellFloat would cut it to 15 digits
}
