package page

import (
	"math"
	"strings"

	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

// Number makes a cell with the report's digits.
func (l Look) Number(x float64) reports.Cell { return reports.Number(x, l.Digits) }

// Inline shows a number within a sentence, to three significant digits.
func (l Look) Inline(x float64) string {
	cell := reports.Number(x, 3)
	if size := math.Abs(x); size >= 1 && !cell.Scientific {
		cell.Decimals = max(0, 2-int(math.Log10(size)))
	}
	return cell.Show(l.Language)
}

// Count shows a count within a sentence, with its thousands grouped.
func (l Look) Count(n int) text.Digits { return text.Digits(reports.Count(n).Show(l.Language)) }

// Percent shows a share within a sentence.
func (l Look) Percent(share float64) string {
	cell := reports.Percent(share)
	if math.Abs(100*share-math.Round(100*share)) < 1e-9 {
		cell.Decimals = 0
	}
	return cell.Show(l.Language)
}

// PValue words "p = 0.37", with enough digits to show which side of 0.05 it is on.
func (l Look) PValue(p pipeline.Float) string {
	cell := reports.PValue(float64(p))
	switch {
	case float64(p) < cell.Floor:
		return "p < " + strings.TrimPrefix(cell.Show(l.Language), "<")
	case p >= 0.1:
		cell.Decimals = 2
	case math.Abs(float64(p)-Significance) < 0.0005:
		cell.Decimals = 5
	}
	return "p = " + cell.Show(l.Language)
}

// Value shows one of a column's values: a date as a date, and a whole number without decimals.
func (p *Page) Value(column string, x float64) reports.Cell {
	switch kind := p.meta(column).Kind; {
	case kind.IsCalendar() && !math.IsNaN(x):
		return reports.Text(kind.Format(x))
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return reports.Cell{IsNumber: true, Value: x, Ungrouped: math.Abs(x) < 1e4} // it may be a year
	}
	return p.Number(x)
}
