package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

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
}

func (b *book) Scan(tab int, visit func(row int, cells []sheet.Cell) bool) ([]string, error) {
	s := b.sheets[tab]
	content, err := b.openPart(s.part)
	if err != nil {
		return nil, damaged(b.file, err)
	}
	defer content.Close()
	state := &scanner{book: b}
	for {
		token, err := content.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = state.start(token)
		case xml.CharData:
			if state.inValue && !state.phonetic {
				state.value.Write(token)
			}
			if state.value.Len() > maxToken {
				err = longText()
			}
		case xml.EndElement:
			if err = state.end(token.Name.Local); token.Name.Local == "row" && len(state.cells) > 0 && !visit(state.row, state.cells) {
				return nil, nil
			}
		}
		if errors.Is(err, io.EOF) && content.depth == 0 {
			return state.merged, nil
		} else if err != nil {
			return nil, damaged(b.file, fmt.Errorf("in sheet %q, row %d: %w", s.Name, state.row, err))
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
	case "f":
		s.formula = true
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

// trim removes spaces and line breaks from the ends of a cell's text, but no other control character.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) && r != '\v' && r != '\f' })
}

func (s *scanner) cell(value string) (sheet.Cell, error) {
	switch {
	case s.formula && (!s.stored || value == "" && s.kind != "str"):
		return sheet.Cell{Text: sheet.Uncomputed}, nil
	case value == "":
		return sheet.Cell{}, nil
	case s.kind == "s":
		at, err := strconv.Atoi(value)
		if err != nil {
			at = -1
		}
		shared, err := s.strings.at(at)
		return sheet.Cell{Text: trim(shared)}, err
	case s.kind == "b":
		return sheet.Cell{Text: strconv.FormatBool(value == "1" || value == "true")}, nil
	case s.kind != "" && s.kind != "n":
		return sheet.Cell{Text: trim(unescape(value))}, nil
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if style, _ := strconv.Atoi(s.style); style >= 0 && style < len(s.dated) && s.dated[style] && math.Abs(number) < 3e6 {
		date := sheet.Cell{IsDate: true, Number: number}
		if s.epoch == epoch1900 && number > 0 && number < 60 {
			number++ // Excel counts a 29 February 1900
		}
		date.Text = data.Time.Format(math.Round((number+s.epoch)*data.SecondsPerDay*1000) / 1000)
		return date, err
	}
	if math.Abs(number) >= 1<<53 && strings.Trim(value, "0123456789") == "" {
		return sheet.Cell{Text: value}, err // more digits than a number keeps
	}
	return sheet.Cell{IsNumber: true, Number: number}, err
}
