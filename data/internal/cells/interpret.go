// Package cells works out what the cells of a text file or a sheet mean. It
// decides for each column as a whole, from its distinct values.
package cells

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"refit/data"
	"refit/internal/parallel"
)

// A Column is a column's cells as written.
type Column struct {
	Name string
	// Row i holds Texts[Codes[i]], or nothing if the code is negative.
	Codes []int32
	Texts []string
	// AreDistinct says that no two of the Texts are the same.
	AreDistinct bool
	// Stored holds, by code, the numbers that the file stores as numbers.
	Stored map[int32]float64
	// Fetch is set, in place of Codes and Texts, for a column that is bound for the options' shelf.
	Fetch func() (codes []int32, texts []string)
}

// Whole has the column's Codes and Texts.
func (c Column) Whole() Column {
	if c.Fetch != nil {
		c.Codes, c.Texts = c.Fetch()
	}
	return c
}

// A Reader interprets the columns of one file.
type Reader struct {
	Options data.ReadOptions
	Log     *data.Log
	// Place words where a row is in the file.
	Place func(row int) string
	// Plain names the file's other columns that have decimals, and PlainMark is the mark that they prove.
	Plain     []string
	PlainMark string
	// DoubtPoint says that 1.234 may well be a whole number in this file.
	DoubtPoint bool

	dayFirst, monthFirst bool
	// proofs lists, for each decimal mark, the columns that prove it.
	proofs map[string][]string
	// hintsComma says that some column has commas that may be decimal, or may separate answers.
	hintsComma bool
	// symbols lists the signs that stand in for numbers anywhere in the file, such as - and (X).
	symbols []string
	// The columns that each of the notes about the whole file concerns.
	withComma, withPointedThousands, withAbsentText []string
}

var truths = map[string]float64{"true": 1, "false": 0, "vrai": 1, "faux": 0, "wahr": 1, "falsch": 0}

func (r *Reader) kindOf(c *census) data.Kind {
	if kind, set := r.Options.Types[c.Name]; set {
		return kind
	}
	labelsOnly := !c.any(func(s spelling) bool { return !s.bracketed })
	switch {
	case c.isCodes():
		return data.Text
	case (c.mostly(c.numbers, c.dates, c.truths, c.words) || c.hasOnlyStandIns()) && !labelsOnly:
		return data.Number
	case c.mostly(c.dates, c.numbers, c.truths, c.words):
		return data.Date
	case len(c.numbers)+len(c.dates)+len(c.words) > 0:
		return data.Text
	case len(c.truths) > 0:
		return data.Bool
	case len(c.nones) > 0 || r.keepsNA(c):
		return data.Text
	}
	return data.Number
}

// Interpret gives each column its kind and values.
func (r *Reader) Interpret(columns []Column) ([]data.Column, error) {
	all, kinds := make([]*census, len(columns)), make([]data.Kind, len(columns))
	var hasFlags atomic.Bool
	survey := func(j int) {
		c := r.count(columns[j].Whole())
		if c.showsFlags() {
			hasFlags.Store(true)
		}
		if len(c.flagged) == 0 && r.kindOf(c) == data.Text { // it has no bearing on the other columns
			kinds[j] = data.Text
		}
		all[j] = c.lightened()
	}
	atOnce := len(columns)
	if slices.ContainsFunc(columns, func(c Column) bool { return c.Fetch != nil }) {
		atOnce = 1
	}
	_ = parallel.TryAtMost(atOnce, len(columns), func(j int) error { survey(j); return nil })
	recount := func(j int) *census {
		c := r.count(columns[j].Whole())
		r.settleFlags(c, hasFlags.Load())
		return c
	}
	r.proofs = map[string][]string{r.PlainMark: slices.Clone(r.Plain)}
	if r.PlainMark == "," {
		r.withComma = slices.Clone(r.Plain)
	}
	for j, c := range all {
		switch {
		case kinds[j] == data.Text:
			continue
		case c == nil:
			c = recount(j)
		default:
			r.settleFlags(c, hasFlags.Load())
		}
		kinds[j] = r.kindOf(c)
		r.takeEvidence(c, kinds[j])
	}
	out := make([]data.Column, len(columns))
	for j, c := range all {
		if all[j] = nil; columns[j].Fetch != nil {
			c = recount(j)
		}
		var err error
		if out[j], err = r.convert(c, kinds[j]); err != nil {
			return nil, err
		}
		if columns[j].Fetch != nil {
			out[j] = r.Options.Shelf.Put(out[j])
		}
	}
	r.noteMarks()
	r.noteAbsentText()
	return out, nil
}

// takeEvidence notes what a column shows of how the whole file writes numbers and dates.
func (r *Reader) takeEvidence(c *census, kind data.Kind) {
	switch kind {
	case data.Number:
		r.takeProof(c)
		r.takeSymbols(c)
	case data.Date:
		day, month := c.orders()
		r.dayFirst, r.monthFirst = r.dayFirst || day, r.monthFirst || month
	}
}

func (r *Reader) convert(c *census, kind data.Kind) (data.Column, error) {
	switch kind {
	case data.Number:
		return r.numbers(c)
	case data.Date:
		return r.dates(c)
	case data.Bool:
		return r.truths(c)
	}
	return r.words(c), nil
}

// orders reports whether some cell can only be day first, and whether some can only be month first.
func (c *census) orders() (dayFirst, monthFirst bool) {
	for _, code := range c.dates {
		m := c.moments[code]
		dayFirst, monthFirst = dayFirst || math.IsNaN(m.monthFirst), monthFirst || math.IsNaN(m.dayFirst)
	}
	return dayFirst, monthFirst
}

// first finds the earliest cell that has one of the codes.
func (r *Reader) first(c *census, codes []int32) (cell, place string) {
	wanted := make([]bool, len(c.Texts))
	for _, code := range codes {
		wanted[code] = true
	}
	row := slices.IndexFunc(c.Codes, func(code int32) bool { return code >= 0 && wanted[code] })
	return c.Texts[c.Codes[row]], r.Place(row)
}

func (r *Reader) numbers(c *census) (data.Column, error) {
	if r.isLists(c) {
		return r.lists(c), nil
	}
	mark, err := r.decimalMark(c)
	if err != nil {
		return data.Column{}, err
	}
	values, strays := data.Repeat(math.NaN(), len(c.Texts)), slices.Concat(c.dates, c.truths, c.words)
	for _, code := range c.numbers {
		if values[code] = c.spellings[code].point; mark == "," {
			values[code] = c.spellings[code].comma
		}
		if math.IsNaN(values[code]) {
			strays = append(strays, code)
		}
	}
	if len(strays) == 0 {
		r.noteNumbers(c)
		r.announceMark(c, mark)
		r.warnOfCodes(c)
		r.noteFlags(c)
	}
	return r.finish(c, data.Number, values, strays)
}

func (r *Reader) noteNumbers(c *census) {
	if c.any(func(s spelling) bool { return s.percent }) {
		r.Log.Note(`the percentages in "{1}" are read as fractions: 12% is 0.12`, c.Name)
	}
	if c.any(func(s spelling) bool { return s.currency }) {
		r.Log.Note(`the currency signs in "{1}" are ignored`, c.Name)
	}
	if c.any(func(s spelling) bool { return s.bracketed }) {
		r.Log.Note(`the numbers in parentheses in "{1}" are read as negative`, c.Name)
	}
}

func (r *Reader) dates(c *census) (data.Column, error) {
	dayFirst, err := r.dateOrder(c)
	if err != nil {
		return data.Column{}, err
	}
	values, strays := data.Repeat(math.NaN(), len(c.Texts)), slices.Concat(c.numbers, c.truths, c.words)
	kind, shortYears := data.Date, false
	for _, code := range c.dates {
		m := c.moments[code]
		if values[code] = m.monthFirst; dayFirst {
			values[code] = m.dayFirst
		}
		if math.IsNaN(values[code]) {
			strays = append(strays, code)
		} else if math.Mod(values[code], data.SecondsPerDay) != 0 {
			kind = data.Time
		}
		shortYears = shortYears || m.shortYear
	}
	if kind == data.Date {
		for code := range values {
			values[code] /= data.SecondsPerDay
		}
	}
	if shortYears {
		r.Log.Warn(`the two-digit years in "{1}" are read as 1930 to 2029`, c.Name)
	}
	return r.finish(c, kind, values, strays)
}

func (r *Reader) dateOrder(c *census) (dayFirst bool, err error) {
	if r.Options.Dates != "" || !slices.ContainsFunc(c.dates, func(code int32) bool { return c.moments[code].ordered }) {
		return r.Options.Dates != "mdy", nil
	}
	day, month := c.orders()
	if !day && !month && r.dayFirst != r.monthFirst {
		day, month = r.dayFirst, r.monthFirst
	}
	switch {
	case day:
		r.Log.Note(`the dates in "{1}" are read with the day first`, c.Name)
		return true, nil
	case month:
		r.Log.Note(`the dates in "{1}" are read with the month first`, c.Name)
		return false, nil
	}
	for _, code := range c.dates {
		if m := c.moments[code]; m.dayFirst != m.monthFirst {
			cell, place := r.first(c, []int32{code})
			return false, fmt.Errorf("%s, column %q: the date %s is ambiguous, and nothing in the file settles it; set dates: dmy if the day comes first, or dates: mdy if the month does",
				place, c.Name, cell)
		}
	}
	return true, nil
}

func (r *Reader) truths(c *census) (data.Column, error) {
	values, strays := data.Repeat(math.NaN(), len(c.Texts)), slices.Concat(c.dates, c.words)
	for _, code := range c.truths {
		values[code] = truths[strings.ToLower(strings.TrimSpace(c.Texts[code]))]
	}
	for _, code := range c.numbers {
		if values[code] = c.spellings[code].point; values[code] != 0 && values[code] != 1 {
			strays = append(strays, code)
		}
	}
	return r.finish(c, data.Bool, values, strays)
}
