package studytest

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"refit/pipeline"
)

// workbookNumbers returns the values of a workbook's numeric cells.
func workbookNumbers(t testing.TB, path string) map[float64]bool {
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

// tableRows matches the rows of tables in each text format.
var tableRows = map[string]*regexp.Regexp{
	".md":   regexp.MustCompile(`(?m)^\|.*\|$`),
	".html": regexp.MustCompile(`(?m)^<tr.*</tr>$`),
	".tex":  regexp.MustCompile(`(?m)^.* \\\\$`),
}

var (
	plainDigits  = strings.NewReplacer("−", "-", "×10<sup>", "e", `{\times}10^{`, "e", "{,}", ",")
	shownPattern = regexp.MustCompile(`-?\d+(?:,\d{3})*(?:\.(\d+))?(?:e(-?\d+))?`)
)

// A shownNumber stands for any value within margin of it.
type shownNumber struct{ value, margin float64 }

// roundedFrom reports whether the number is x, to three significant digits or more.
func (n shownNumber) roundedFrom(x float64) bool {
	return x == n.value || math.Abs(x-n.value) <= n.margin*(1+1e-9) && n.margin <= 0.00501*math.Abs(n.value)
}

// tableNumbers returns the numbers in the tables of an English Markdown, HTML or LaTeX report.
func tableNumbers(t testing.TB, path string) (numbers []shownNumber) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows := strings.Join(tableRows[filepath.Ext(path)].FindAllString(string(content), -1), "\n")
	for _, match := range shownPattern.FindAllStringSubmatch(plainDigits.Replace(rows), -1) {
		if x, err := strconv.ParseFloat(strings.ReplaceAll(match[0], ",", ""), 64); err == nil {
			exponent, _ := strconv.Atoi(match[2]) // none is 0
			numbers = append(numbers, shownNumber{x, math.Pow10(exponent-len(match[1])) / 2})
		}
	}
	return numbers
}

// CheckReport reads back each format that a study wrote, and finds in it the numbers of its results:
// exactly in the workbook, and rounded in the others.
func (s Study) CheckReport(stage string) {
	t, results, out := s.tb, s.Results, s.Out
	t.Helper()
	report := s.Stage(stage)
	estimates := reportedEstimates(results, report)
	if len(report.Writes) == 0 {
		t.Error("the report wrote no file")
	}
	for _, name := range report.Writes {
		var count int
		var has func(float64) bool
		if path := filepath.Join(out, name); filepath.Ext(name) == ".xlsx" {
			numbers := workbookNumbers(t, path)
			count, has = len(numbers), func(x float64) bool { return numbers[x] }
		} else {
			numbers := tableNumbers(t, path)
			count, has = len(numbers), func(x float64) bool {
				return slices.ContainsFunc(numbers, func(n shownNumber) bool { return n.roundedFrom(x) })
			}
		}
		if count < 10 {
			t.Errorf("%s has only %d numbers", name, count)
		}
		for _, estimate := range estimates {
			if !has(estimate.Value) {
				t.Errorf("%s lacks %s = %v", name, estimate.Key, estimate.Value)
			}
		}
	}
}
