package xlsx

import (
	"encoding/xml"
	"strings"

	"github.com/xuri/excelize/v2"

	"refit/data/internal/sheet"
)

// neverCalculated reports whether every formula of the workbook has a placeholder for its result. That is
// how XlsxWriter leaves them, with a request that they be calculated on opening. One real result shows
// that the request may be a mere precaution.
func (b *book) neverCalculated() (bool, error) {
	if b.surveyed {
		return b.uncalculated, nil
	}
	b.surveyed = true
	for tab := range b.sheets {
		state := &scanner{book: b, remarks: &sheet.Remarks{}}
		err := state.scan(tab, func(int, []sheet.Cell) bool { return !state.remarks.AnyCalculated() })
		if err != nil || state.remarks.AnyCalculated() {
			return false, err
		}
	}
	b.uncalculated = true
	return true, nil
}

// startFormula notes how far an array formula reaches: only its first cell says that it is one.
func (s *scanner) startFormula(element xml.StartElement) {
	s.formula = true
	if !s.recalculates || attribute(element, "t") != "array" {
		return
	}
	_, corner, _ := strings.Cut(attribute(element, "ref"), ":")
	right, bottom, _ := excelize.CellNameToCoordinates(corner) // negative for a single cell
	if s.arrayEnds == nil {
		s.arrayEnds = map[int]int{}
	}
	for column := s.column; column <= right; column++ {
		s.arrayEnds[column] = bottom
	}
}

// lacksResult reports whether the cell just read, with the value given, is a formula whose result is not stored.
func (s *scanner) lacksResult(value string) (bool, error) {
	switch {
	case s.formula && (!s.stored || value == "" && s.kind != "str"):
		return true, nil
	case !s.recalculates || !s.formula && s.row > s.arrayEnds[s.column]:
		return false, nil
	}
	isZero := (s.kind == "" || s.kind == "n") && strings.Trim(value, "0.") == ""
	placeholder := isZero || value == ""
	if placeholder {
		if never, err := s.neverCalculated(); never || err != nil {
			return true, err
		}
	}
	s.remarks.AddFormula(s.column-1, placeholder)
	return false, nil
}
