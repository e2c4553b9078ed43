package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"refit/data"
	"refit/data/internal/sheet"
	"refit/internal/large"
)

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// A scanner follows a sheet's XML.
type scanner struct {
	*book
	row, column int
	cells       []sheet.Cell
	// The cell being read:
	kind, style       string
	value             strings.Builder
	inValue, phonetic bool
	formula, stored   bool
	// merged lists the ranges of merged cells.
	merged []string
	// empty and filled count the cells so far.
	empty, filled int
	remarks       *sheet.Remarks
	// arrayEnds holds, by column, the last row of the latest array formula.
	arrayEnds map[int]int
}

func (b *book) Scan(tab int, visit func(row int, cells []sheet.Cell) bool) ([]string, error) {
	if b.remarks == nil || b.remarksTab != tab {
		b.remarks, b.remarksTab = &sheet.Remarks{}, tab
	}
	state := &scanner{book: b, remarks: b.remarks}
	if err := state.scan(tab, visit); err != nil {
		return nil, damaged(b.file, err)
	}
	return state.merged, nil
}

func (s *scanner) scan(tab int, visit func(row int, cells []sheet.Cell) bool) error {
	content, err := s.openPart(s.sheets[tab].part)
	if err != nil {
		return err
	}
	defer content.Close()
	for {
		token, err := content.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = s.start(token)
		case xml.CharData:
			if s.inValue && !s.phonetic {
				s.value.Write(token)
			}
			if s.value.Len() > maxToken {
				err = longText()
			}
		case xml.EndElement:
			err = s.end(token.Name.Local)
			if token.Name.Local == "row" && len(s.cells) > 0 && !visit(s.row, s.cells) {
				return nil
			}
		}
		if errors.Is(err, io.EOF) && content.depth == 0 {
			return nil
		} else if err != nil {
			return fmt.Errorf("in sheet %q, row %d: %w", s.sheets[tab].Name, s.row, err)
		}
	}
}

func (s *scanner) start(element xml.StartElement) (err error) {
	switch place := attribute(element, "r"); element.Name.Local {
	case "row":
		if s.row, s.column, s.cells = s.row+1, 0, s.cells[:0]; place != "" {
			s.row, err = strconv.Atoi(place)
		}
	case "c":
		if s.column++; place != "" {
			s.column, _, err = excelize.CellNameToCoordinates(place)
		}
		s.kind, s.style, s.formula, s.stored = attribute(element, "t"), attribute(element, "s"), false, false
		s.value.Reset()
	case "v", "t":
		s.inValue, s.stored = true, true
	case "is":
		s.value.Reset() // some programs write the text as a value too
	case "f":
		s.startFormula(element)
	case "rPh":
		s.phonetic = true
	case "mergeCell":
		s.merged = large.Append(s.merged, attribute(element, "ref"))
	}
	return err
}

func (s *scanner) end(name string) error {
	switch name {
	case "v", "t":
		s.inValue = false
	case "rPh":
		s.phonetic = false
	case "row":
		slices.SortStableFunc(s.cells, func(a, b sheet.Cell) int { return a.Column - b.Column })
	case "c":
		c, err := s.cell(s.value.String())
		if c.Column = s.column - 1; c.IsNumber || c.Text != "" {
			s.cells = append(s.cells, c)
			s.filled++
		} else {
			s.empty++
		}
		return cmp.Or(err, s.checkCounts())
	}
	return nil
}

func (s *scanner) checkCounts() error {
	switch {
	case s.column > maxColumns || len(s.cells) > maxColumns:
		return fmt.Errorf("a row has more than %d cells", maxColumns)
	case s.empty > maxEmptyCells+100*s.filled:
		return excess(fmt.Sprintf("%d cells so far are empty, and only %d filled", s.empty, s.filled))
	}
	return nil
}

func (s *scanner) cell(value string) (sheet.Cell, error) {
	bare := strings.TrimSpace(value)
	if lacking, err := s.lacksResult(bare); lacking {
		return sheet.Cell{Text: sheet.Uncomputed}, err
	}
	switch {
	case s.kind == "d":
		return s.isoDate(bare), nil
	case s.kind != "" && s.kind != "n" && s.kind != "s" && s.kind != "b":
		return sheet.TextCell(unescape(value)), nil
	case bare == "":
		return sheet.Cell{}, nil
	case s.kind == "s":
		at, err := strconv.Atoi(bare)
		if err != nil {
			at = -1
		}
		shared, err := s.strings.at(at)
		return sheet.TextCell(shared), err
	case s.kind == "b":
		return sheet.Cell{Text: strconv.FormatBool(bare == "1" || strings.EqualFold(bare, "true"))}, nil
	}
	number, err := strconv.ParseFloat(bare, 64)
	if math.Abs(number) >= 1<<53 && strings.Trim(bare, "0123456789") == "" {
		return sheet.Cell{Text: bare}, err // more digits than a number keeps
	}
	display := sheet.Plain
	if style, _ := strconv.Atoi(s.style); style >= 0 && style < len(s.displays) {
		display = s.displays[style]
	}
	if display == sheet.Clock {
		s.remarks.AddClock(s.column - 1)
	}
	return sheet.NumberCell(number, display, s.epoch), err
}

// isoDate reads a date that is stored as text, as strict workbooks store them. A time of day alone stays text.
func (s *scanner) isoDate(value string) sheet.Cell {
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05", time.RFC3339} {
		if moment, err := time.Parse(layout, value); err == nil {
			seconds := float64(moment.Round(time.Millisecond).UnixMilli()) / 1000
			number := seconds/data.SecondsPerDay - float64(s.epoch)
			return sheet.Cell{IsDate: true, Number: number, Text: data.Time.Format(seconds)}
		}
	}
	return sheet.Cell{Text: value}
}
