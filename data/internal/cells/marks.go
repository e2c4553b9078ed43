package cells

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"refit/internal/text"
)

// Marks records which decimal marks some cell proves.
type Marks struct{ Point, Comma bool }

// Add takes in what a cell proves.
func (m *Marks) Add(cell string) { m.add(spell(cell)) }

func (m *Marks) add(s spelling) {
	m.Point = m.Point || !math.IsNaN(s.point) && math.IsNaN(s.comma)
	m.Comma = m.Comma || !math.IsNaN(s.comma) && math.IsNaN(s.point)
}

// Sole returns the only mark proved, or "".
func (m Marks) Sole() string {
	switch {
	case m.Point == m.Comma:
		return ""
	case m.Point:
		return "."
	}
	return ","
}

// ProvesComma reports whether a cell is a number only with a decimal comma.
func ProvesComma(cell string) bool {
	if cell == "" || cell[0] >= 'A' && cell[0] <= 'z' || !strings.Contains(cell, ",") && strings.Count(cell, ".") < 2 {
		return false
	}
	var marks Marks
	marks.Add(cell)
	return marks.Comma
}

func (c *census) marks() (m Marks) {
	for _, code := range c.numbers {
		m.add(c.spellings[code])
	}
	return m
}

// ownMark is the decimal mark that most of the column's telling cells have, or "".
func (c *census) ownMark() string {
	if own := c.marks(); !own.Point || !own.Comma {
		return own.Sole()
	}
	pointOnly := c.where(func(s spelling) bool { return math.IsNaN(s.comma) })
	commaOnly := c.where(func(s spelling) bool { return math.IsNaN(s.point) })
	if c.cells(pointOnly) >= c.cells(commaOnly) {
		return "."
	}
	return ","
}

func (r *Reader) takeProof(c *census) {
	switch mark := c.ownMark(); {
	case mark == "" || len(c.words) > 0 && r.isLists(c):
	case c.isWeakProof():
		r.hintsComma = true
	default:
		r.proofs[mark] = append(r.proofs[mark], c.Name)
	}
}

// fileMark is the one decimal mark that the file's columns prove, or "".
func (r *Reader) fileMark() string {
	marks := Marks{Point: len(r.proofs["."]) > 0, Comma: len(r.proofs[","]) > 0}
	if !marks.Point && r.hintsComma && r.DoubtPoint {
		return ","
	}
	return marks.Sole()
}

func (r *Reader) isMixed() bool { return len(r.proofs["."]) > 0 && len(r.proofs[","]) > 0 }

func (r *Reader) decimalMark(c *census) (string, error) {
	if r.Options.Decimal != "" {
		return r.Options.Decimal, nil
	}
	if own := c.ownMark(); own != "" {
		return own, nil
	}
	if r.fileMark() != "" {
		return r.fileMark(), nil
	}
	for _, code := range c.numbers {
		if s := c.spellings[code]; s.isAmbiguous() && (r.DoubtPoint || strings.Contains(c.Texts[code], ",")) {
			cell, place := r.first(c, []int32{code})
			return "", fmt.Errorf(`%s, column %q: %s could be %s or %s, and nothing in the file settles it; set decimal: "." for the first or decimal: "," for the second`,
				place, c.Name, cell, text.Number(s.point), text.Number(s.comma))
		}
	}
	return ".", nil
}

// announceMark records how the marks in a column were read, if that was a guess.
func (r *Reader) announceMark(c *census, mark string) {
	if r.Options.Decimal != "" || !c.any(func(s spelling) bool { return s.point != s.comma }) {
		return
	}
	isProved := c.ownMark() != ""
	switch {
	case !isProved && r.isMixed():
		cell, place := r.first(c, c.where(spelling.isAmbiguous))
		r.Log.Warn(`{2} in "{1}" ({3}) is read with a decimal point, though other columns have decimal commas; set "decimal" to be sure`,
			c.Name, cell, text.Place(place))
	case mark != ",":
	case slices.ContainsFunc(c.numbers, func(code int32) bool { return strings.Contains(c.Texts[code], ",") }):
		r.withComma = append(r.withComma, c.Name)
	default:
		r.withPointedThousands = append(r.withPointedThousands, c.Name)
	}
}

// noteMarks tells once of the decimal marks in the whole file.
func (r *Reader) noteMarks() {
	if r.Options.Decimal != "" {
		return
	}
	if len(r.withComma) > 0 {
		r.Log.Note("numbers are read with a decimal comma in {1}", quoted(r.withComma))
	}
	if len(r.withPointedThousands) > 0 {
		r.Log.Note("points are read as separating thousands in {1}", quoted(r.withPointedThousands))
	}
	if r.isMixed() {
		r.Log.Warn(`the file has decimal points in {1} but decimal commas in {2}; each column is read by its own, so check that all are numbers, or set "decimal"`,
			quoted(r.proofs["."]), quoted(r.proofs[","]))
	}
}
