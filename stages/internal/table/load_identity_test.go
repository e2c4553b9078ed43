package table_test

import (
	"errors"
	"testing"

	"github.com/xuri/excelize/v2"

	"refit/internal/studytest"
)

func TestSheetsWithTheSameCellsAreOtherRows(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Other")
	for _, sheet := range book.GetSheetList() {
		err = errors.Join(err, book.SetSheetCol(sheet, "A1", &[]any{"y", 1, 3, 4, 4}))
		err = errors.Join(err, book.SetSheetCol(sheet, "B1", &[]any{"x", 1, 2, 3, 5}))
	}
	content, writeErr := book.WriteToBuffer()
	if err = errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	s := studytest.Try(t, `
d: {matrix: {sheet: [1, 2, Other]}, load: d.xlsx, sheet: ${sheet}}
small: {matrix: {sheet: [1, 2]}, fit: ols, data: d[${sheet}], formula: y ~ 1}
large: {fit: ols, data: d[Other], formula: y ~ x}
same: {test: lr, models: [small[2], large]}
other: {test: lr, models: [small[1], large]}`, studytest.Files{"d.xlsx": content.String()})
	s.Is("same.df", "1")
	s.Fails(`other failed: .* not fitted on the same rows`)
}
