package main

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"refit/pipeline"
)

// workbookNumbers returns the values of a workbook's numeric cells.
func workbookNumbers(t *testing.T, path string) map[float64]bool {
	t.Helper()
	book, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	numbers := map[float64]bool{}
	for _, sheet := range book.GetSheetList() {
		rows, err := book.GetRows(sheet, excelize.Options{RawCellValue: true})
		if err != nil {
			t.Fatal(err)
		}
		for i, row := range rows {
			for j, cell := range row {
				name, _ := excelize.CoordinatesToCellName(j+1, i+1)
				x, err := strconv.ParseFloat(cell, 64)
				if kind, _ := book.GetCellType(sheet, name); err == nil && kind == excelize.CellTypeUnset {
					numbers[x] = true
					if math.IsNaN(x) || math.IsInf(x, 0) {
						t.Errorf("%s!%s holds %s", sheet, name, cell)
					}
				}
			}
		}
	}
	return numbers
}

// reportedEstimates lists the coefficients and effects of the stages that a report shows.
func reportedEstimates(results *pipeline.Results, report *pipeline.Outcome) (values pipeline.Map[float64]) {
	for _, step := range report.Inputs() {
		for _, leaf := range pipeline.Flatten(results.Get(step.Name).Result()) {
			x, err := strconv.ParseFloat(string(leaf.Value), 64)
			if err == nil && (strings.HasPrefix(leaf.Key, "coef.") || strings.HasPrefix(leaf.Key, "effects.")) && strings.HasSuffix(leaf.Key, ".estimate") {
				values.Add(step.Name+"."+leaf.Key, x)
			}
		}
	}
	return values
}

// checkReports reads a study's workbook back, and finds in it the numbers of its results.
func checkReports(t *testing.T, results *pipeline.Results, out string) {
	t.Helper()
	report := results.Get("paper")
	numbers := workbookNumbers(t, filepath.Join(out, "paper.xlsx"))
	if len(numbers) < 10 {
		t.Errorf("the workbook has only %d numbers", len(numbers))
	}
	for _, estimate := range reportedEstimates(results, report) {
		if !numbers[estimate.Value] {
			t.Errorf("the workbook lacks %s = %v", estimate.Key, estimate.Value)
		}
	}
}
