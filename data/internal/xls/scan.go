package xls

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"

	"refit/data/internal/sheet"
	"refit/internal/large"
)

// A grid is a sheet's cells. They are all gathered before any is visited, since a file may have them in any order.
type grid struct {
	*book
	tab     int
	cells   []placed
	merged  []string
	remarks sheet.Remarks
	// awaited is the formula whose text the next result record holds.
	awaited *place
}

// A place is a cell's row and column, from 0.
type place struct{ row, column int }

func (p place) String() string {
	name, _ := excelize.CoordinatesToCellName(min(p.column+1, excelize.MaxColumns), p.row+1) // within its limits
	return name
}

type placed struct {
	row int
	sheet.Cell
}

func inOrder(a, b placed) int { return cmp.Or(a.row-b.row, a.Column-b.Column) }

func (b *book) Scan(tab int, visit func(row int, cells []sheet.Cell) bool) ([]string, error) {
	if b.latest == nil || b.latest.tab != tab {
		g := &grid{book: b, tab: tab}
		err := walk(b.streams[tab], g.take)
		if err = cmp.Or(err, g.checkNoneAwaited()); err != nil {
			return nil, damaged(b.file, fmt.Errorf("in sheet %q, %w", b.tabs[tab].Name, err))
		}
		if !slices.IsSortedFunc(g.cells, inOrder) {
			slices.SortStableFunc(g.cells, inOrder)
		}
		b.latest = g
	}
	all := b.latest.cells
	var row []sheet.Cell
	for i, c := range all {
		endsRow := i+1 == len(all) || all[i+1].row != c.row
		overwritten := !endsRow && all[i+1].Column == c.Column
		if !overwritten && (c.IsNumber || c.Text != "") {
			row = append(row, c.Cell)
		}
		if endsRow && len(row) > 0 {
			if !visit(c.row+1, row) {
				return nil, nil
			}
			row = row[:0]
		}
	}
	return b.latest.merged, nil
}

func (g *grid) checkNoneAwaited() error {
	if g.awaited != nil {
		return fmt.Errorf("cell %s: a formula's text is missing", g.awaited)
	}
	return nil
}

// take reads one of the sheet's records.
func (g *grid) take(r *record) error {
	switch r.kind {
	case integer2, number2, label2, boolError2, number3, label3, boolError3, richLabel, sharedLabel, oneRK, manyRK,
		formula, formula3, formula4:
		if err := g.checkNoneAwaited(); err != nil {
			return err
		}
		at := place{row: r.uint16(), column: r.uint16()}
		if err := g.takeCell(r, at); err != nil {
			return fmt.Errorf("cell %s: %w", at, err)
		}
	case result2, result3:
		if g.awaited != nil {
			at := *g.awaited
			g.awaited = nil
			result := g.label(r)
			g.remarks.AddFormula(at.column, result.Text == "")
			return g.add(at, result)
		}
	case mergedCells:
		for count := r.uint16(); count > 0 && !r.short; count-- {
			top, bottom, left, right := r.uint16(), r.uint16(), r.uint16(), r.uint16()
			g.merged = large.Append(g.merged, place{top, left}.String()+":"+place{bottom, right}.String())
		}
	}
	return nil
}

func (g *grid) takeCell(r *record, at place) error {
	display := g.style(r)
	switch r.kind {
	case integer2:
		return g.addNumber(at, float64(r.uint16()), display)
	case number2, number3:
		return g.addNumber(at, math.Float64frombits(r.uint64()), display)
	case oneRK:
		return g.addNumber(at, expandRK(r.uint32()), display)
	case manyRK:
		err := g.addNumber(at, expandRK(r.uint32()), display)
		for err == nil && len(r.piece) >= 6 {
			at.column++
			display = g.style(r)
			err = g.addNumber(at, expandRK(r.uint32()), display)
		}
		if last := r.uint16(); err == nil && last != at.column {
			return errors.New("a run of numbers does not end where it should")
		}
		return err
	case label2, label3, richLabel:
		return g.add(at, g.label(r))
	case sharedLabel:
		number := r.uint32()
		if int64(number) >= int64(len(g.strings)) {
			return errors.New("it refers to text that is not there")
		}
		return g.add(at, sheet.TextCell(g.strings[number]))
	case boolError2, boolError3:
		value, isError := r.uint8(), r.uint8() != 0
		return g.add(at, truthOrError(value, isError))
	}
	return g.addResult(at, r.uint64(), display)
}

// style reads a cell's style, and says what it shows.
func (g *grid) style(r *record) sheet.Display {
	if r.kind < formula || r.kind == formula && g.version == 2 { // such a cell names its format itself
		r.skip(1)
		format := r.uint16() & 0x3f
		return g.display(format)
	}
	if style := r.uint16(); style < len(g.styles) {
		return g.display(g.styles[style])
	}
	return sheet.Plain
}

func (g *grid) label(r *record) sheet.Cell {
	length := r.uint8()
	if r.kind != label2 && r.kind != result2 {
		length |= r.uint8() << 8
	}
	return sheet.TextCell(g.text(r, length))
}

// addResult adds a formula's stored result: a number, unless its last two bytes are all ones.
func (g *grid) addResult(at place, bits uint64, display sheet.Display) error {
	const isText, isTruth, isError, isEmpty = 0, 1, 2, 3
	if bits>>48 != 0xffff {
		g.remarks.AddFormula(at.column, bits == 0)
		return g.addNumber(at, math.Float64frombits(bits), display)
	}
	switch kind := byte(bits); kind {
	case isText:
		g.awaited = &at
		return nil
	case isTruth, isError:
		g.remarks.AddFormula(at.column, false)
		return g.add(at, truthOrError(int(byte(bits>>16)), kind == isError))
	case isEmpty:
		g.remarks.AddFormula(at.column, true)
		return g.add(at, sheet.Cell{})
	}
	return g.add(at, sheet.Cell{Text: sheet.Uncomputed})
}

func (g *grid) addNumber(at place, number float64, display sheet.Display) error {
	if display == sheet.Clock {
		g.remarks.AddClock(at.column)
	}
	return g.add(at, sheet.NumberCell(number, display, g.epoch))
}

func (g *grid) add(at place, cell sheet.Cell) error {
	if at.column >= excelize.MaxColumns { // Excel itself stops at 256, but some programs write more
		return errors.New("it lies beyond the last column")
	}
	cell.Column = at.column
	g.cells = large.Append(g.cells, placed{at.row, cell})
	return nil
}

// expandRK decodes a number of 30 bits: a whole one or the top of a double, either perhaps in hundredths.
func expandRK(packed uint32) float64 {
	const hundredths, whole = 1, 2
	number := math.Float64frombits(uint64(packed&^3) << 32)
	if packed&whole != 0 {
		number = float64(int32(packed) >> 2)
	}
	if packed&hundredths != 0 {
		number /= 100
	}
	return number
}

var errorTexts = map[int]string{
	0x00: "#NULL!", 0x07: "#DIV/0!", 0x0f: "#VALUE!", 0x17: "#REF!", 0x1d: "#NAME?", 0x24: "#NUM!", 0x2a: "#N/A",
}

func truthOrError(value int, isError bool) sheet.Cell {
	if isError {
		return sheet.Cell{Text: cmp.Or(errorTexts[value], "#VALUE!")}
	}
	return sheet.Cell{Text: strconv.FormatBool(value != 0)}
}
