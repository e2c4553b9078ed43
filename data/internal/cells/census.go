package cells

import (
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/large"
)

// A census sorts a column's distinct cells by what they could be.
type census struct {
	Column
	counts                        []int32
	spellings                     []spelling // nil unless there are numbers
	moments                       []moment   // nil unless there are dates
	numbers, dates, truths, words []int32    // codes, in order of appearance
	failed                        []int32    // infinities and spreadsheet errors
	nones                         []int32
	flagged                       []int32 // as in 12.3 p; among the words until the letters prove flags
	hasColon                      bool    // a cell is Eurostat's sign for missing
}

func (r *Reader) count(column Column) *census {
	n := len(column.Texts)
	c := &census{
		Column: column, counts: large.Make[int32](n),
	}
	for _, code := range column.Codes {
		if code >= 0 {
			c.counts[code]++
		}
	}
	for i, written := range column.Texts {
		code, cell := int32(i), strings.TrimSpace(written)
		x, stored := column.Stored[code]
		s := spell(cell)
		if stored {
			s = spelling{point: x, comma: x, whole: x == math.Trunc(x)}
		}
		c.setSpelling(code, s)
		switch {
		case c.counts[i] == 0 || slices.Contains(r.Options.NA, cell):
		case s.isNumber():
			c.numbers = append(c.numbers, code)
		case isColon(cell):
			c.hasColon = true
		case len(cell) <= longestMissing && IsMissingNumber([]byte(cell)):
		case strings.EqualFold(cell, "none"):
			c.nones = append(c.nones, code)
		case isInfinity(cell) || isSheetError(cell):
			c.failed = append(c.failed, code)
		case isTruth(cell):
			c.truths = append(c.truths, code)
		default:
			if m := readMoment(cell); m.isDate() {
				if c.moments == nil {
					c.moments = large.Make[moment](n)
				}
				c.moments[i], c.dates = m, append(c.dates, code)
			} else {
				c.words = large.Append(c.words, code)
				c.tryFlag(code, cell)
			}
		}
	}
	if codes := NumberCodes(r.Options); len(c.dates) > 0 { // among dates, -99.0 is the code -99 too
		c.numbers = slices.DeleteFunc(c.numbers, func(code int32) bool {
			return slices.Contains(codes, c.spellings[code].point) || slices.Contains(codes, c.spellings[code].comma)
		})
	}
	return c
}

var noNumber = spelling{point: math.NaN(), comma: math.NaN()}

func (c *census) setSpelling(code int32, s spelling) {
	if !s.isNumber() {
		return
	}
	if c.spellings == nil {
		c.spellings = data.Repeat(noNumber, len(c.Texts))
	}
	c.spellings[code] = s
}

// lightened lets go of what can be fetched again: the codes or, with many distinct cells, everything.
func (c *census) lightened() *census {
	const few = 1000
	if c.Fetch == nil {
		return c
	}
	if c.Codes = nil; len(c.Texts) > few {
		return nil
	}
	return c
}

func isTruth(cell string) bool {
	if len(cell) > len("falsch") {
		return false
	}
	_, found := truths[strings.ToLower(cell)]
	return found
}

func (c *census) cells(codes []int32) (total int) {
	for _, code := range codes {
		total += int(c.counts[code])
	}
	return total
}

func (c *census) any(test func(spelling) bool) bool {
	return slices.ContainsFunc(c.numbers, func(code int32) bool { return test(c.spellings[code]) })
}

// mostly reports whether some cells outweigh the others, in number or in variety.
func (c *census) mostly(some []int32, others ...[]int32) bool {
	rest := slices.Concat(others...)
	return len(some) > 0 && (c.cells(some) >= c.cells(rest) || len(some) > 2*len(rest))
}

func (c *census) all(test func(spelling) bool) bool {
	return !c.any(func(s spelling) bool { return !test(s) })
}

// where lists the numbers that pass a test.
func (c *census) where(test func(spelling) bool) []int32 {
	var codes []int32
	for _, code := range c.numbers {
		if test(c.spellings[code]) {
			codes = append(codes, code)
		}
	}
	return codes
}

func (c *census) cell(code int32) string { return strings.TrimSpace(c.Texts[code]) }

// spelt lists how some cells are written.
func (c *census) spelt(codes []int32) []string {
	cells := make([]string, len(codes))
	for i, code := range codes {
		cells[i] = c.cell(code)
	}
	return cells
}
