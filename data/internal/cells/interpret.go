// Package cells works out what the cells of a text file or a sheet mean. It
// decides for each column as a whole, from its distinct values.
package cells

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"refit/data"
	"refit/internal/large"
	"refit/internal/parallel"
	"refit/internal/text"
)

// A Column is a column's cells as written.
type Column struct {
	Name string
	// Row i holds Texts[Codes[i]], or nothing if the code is negative.
	Codes []int32
	Texts []string
	// Stored holds, by code, the numbers that the file stores as numbers.
	Stored map[int32]float64
}

// A Reader interprets the columns of one file.
type Reader struct {
	Options data.ReadOptions
	Log     *data.Log
	// Place words where a row is in the file.
	Place func(row int) string
	// Marks is what the file's other columns prove.
	Marks Marks
	// DoubtPoint says that 1.234 may well be a whole number in this file.
	DoubtPoint bool

	dayFirst, monthFirst bool
}

var (
	missingText = []string{"NA", "N/A", "#N/A", "#NV", ".", "NaN", "NULL", "<NA>"}
	// Among numbers, more spellings can only mean that there is none.
	missingNumber = regexp.MustCompile(`^(?i:na|n/a|n\.a\.|nan|null|none|nat|<na>|\\N|\.[a-z.]?|#n/a|#nv)$`)
	failedNumber  = regexp.MustCompile(`^(?i:[-+]?inf(inity)?|#(div/0|value|valeur|wert|ref|bezug|num|nombre|zahl|null)!|#(name|nom)\?)$`)
	twoCapitals   = regexp.MustCompile(`^[A-Z]{2}$`)

	truths = map[string]float64{"true": 1, "false": 0, "vrai": 1, "faux": 0, "wahr": 1, "falsch": 0}
)

// IsMissingNumber reports whether a cell among numbers means missing.
func IsMissingNumber(cell []byte) bool {
	return len(cell) == 0 || string(cell) == "NA" || len(cell) <= 4 && missingNumber.Match(cell)
}

// A census sorts a column's distinct cells by what they could be.
type census struct {
	Column
	counts                        []int
	spellings                     []spelling
	moments                       []moment
	numbers, dates, truths, words []int32 // codes, in order of appearance
	failed                        []int32
}

func (r *Reader) count(column Column) *census {
	n := len(column.Texts)
	c := &census{
		Column: column, counts: large.Make[int](n), spellings: large.Make[spelling](n), moments: large.Make[moment](n),
	}
	for _, code := range column.Codes {
		if code >= 0 {
			c.counts[code]++
		}
	}
	for i, written := range column.Texts {
		code, cell := int32(i), strings.TrimSpace(written)
		x, stored := column.Stored[code]
		_, isTruth := truths[strings.ToLower(cell)]
		if c.spellings[i] = spell(cell); stored {
			c.spellings[i] = spelling{point: x, comma: x, whole: x == math.Trunc(x)}
		}
		switch {
		case c.counts[i] == 0 || slices.Contains(r.Options.NA, cell) || IsMissingNumber([]byte(cell)):
		case c.spellings[i].isNumber():
			c.numbers = append(c.numbers, code)
		case failedNumber.MatchString(cell):
			c.failed = append(c.failed, code)
		case isTruth:
			c.truths = append(c.truths, code)
		default:
			if c.moments[i] = readMoment(cell); c.moments[i].isDate() {
				c.dates = append(c.dates, code)
			} else {
				c.words = append(c.words, code)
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

func (c *census) cells(codes []int32) (total int) {
	for _, code := range codes {
		total += c.counts[code]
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

func (c *census) isCodes() bool {
	return c.any(func(s spelling) bool { return s.code }) && !c.any(func(s spelling) bool { return !s.whole })
}

func (r *Reader) kindOf(c *census) data.Kind {
	if kind, set := r.Options.Types[c.Name]; set {
		return kind
	}
	labelsOnly := !c.any(func(s spelling) bool { return !s.bracketed })
	switch {
	case c.isCodes():
		return data.Text
	case c.mostly(c.numbers, c.dates, c.truths, c.words) && !labelsOnly:
		return data.Number
	case c.mostly(c.dates, c.numbers, c.truths, c.words):
		return data.Date
	case len(c.numbers)+len(c.dates)+len(c.words) > 0:
		return data.Text
	case len(c.truths) > 0:
		return data.Bool
	}
	return data.Number
}

// Interpret gives each column its kind and values.
func (r *Reader) Interpret(columns []Column) ([]data.Column, error) {
	all, kinds := make([]*census, len(columns)), make([]data.Kind, len(columns))
	parallel.For(len(columns), func(j int) { all[j] = r.count(columns[j]) })
	for j, c := range all {
		switch kinds[j] = r.kindOf(c); kinds[j] {
		case data.Number:
			own := c.marks()
			r.Marks = Marks{r.Marks.Point || own.Point, r.Marks.Comma || own.Comma}
		case data.Date:
			day, month := c.orders()
			r.dayFirst, r.monthFirst = r.dayFirst || day, r.monthFirst || month
		}
	}
	out := make([]data.Column, len(columns))
	for j, c := range all {
		var err error
		switch kinds[j] {
		case data.Number:
			out[j], err = r.numbers(c)
		case data.Date:
			out[j], err = r.dates(c)
		case data.Bool:
			out[j], err = r.truths(c)
		default:
			out[j] = r.words(c)
		}
		if err != nil {
			return nil, err
		}
	}
	return out, nil
}

func (c *census) marks() (m Marks) {
	for _, code := range c.numbers {
		m.add(c.spellings[code])
	}
	return m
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
		r.noteNumbers(c, mark)
	}
	return r.finish(c, data.Number, values, strays)
}

func (r *Reader) noteNumbers(c *census, mark string) {
	if mark == "," && r.Options.Decimal == "" && c.any(func(s spelling) bool { return s.point != s.comma }) {
		r.NoteDecimalComma()
	}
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

// NoteDecimalComma records, once, that numbers were read with a decimal comma.
func (r *Reader) NoteDecimalComma() {
	note := text.Say("numbers are read with a decimal comma")
	if !slices.ContainsFunc(r.Log.Notes, func(m text.Message) bool { return m.Format == note.Format }) {
		r.Log.Notes = append(r.Log.Notes, note)
	}
}

func (r *Reader) decimalMark(c *census) (string, error) {
	own := c.marks()
	switch {
	case r.Options.Decimal != "":
		return r.Options.Decimal, nil
	case own.Sole() != "":
		return own.Sole(), nil
	case own.Point: // both: the rarer kind will be named as stray
		commaOnly := slices.DeleteFunc(slices.Clone(c.numbers), func(code int32) bool { return !math.IsNaN(c.spellings[code].point) })
		pointOnly := slices.DeleteFunc(slices.Clone(c.numbers), func(code int32) bool { return !math.IsNaN(c.spellings[code].comma) })
		return Marks{Point: c.cells(pointOnly) >= c.cells(commaOnly), Comma: c.cells(pointOnly) < c.cells(commaOnly)}.Sole(), nil
	case r.Marks.Sole() != "":
		return r.Marks.Sole(), nil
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

// finish makes the column or, if some cells do not fit its kind, keeps it as
// text that is an error to use.
func (r *Reader) finish(c *census, kind data.Kind, values []float64, strays []int32) (data.Column, error) {
	if len(strays) == 0 {
		if len(c.failed) > 0 {
			cell, place := r.first(c, c.failed)
			r.Log.Warn(`"{1}" has {2} {2|cell|cells} like {3} (first: {4}), read as missing`, c.Name, c.cells(c.failed), cell, text.Place(place))
		}
		return data.NewColumn(c.Name, kind, data.Gather(values, c.Codes, math.NaN())), nil
	}
	cell, place := r.first(c, strays)
	others := ""
	if more := c.cells(strays) - 1; more > 0 {
		others = fmt.Sprintf(" (nor are %s)", text.Count(more, "other cell"))
	}
	fault := fmt.Sprintf("%s, column %q: %q is not a %s%s. Correct the file or, where it is loaded, add na: [%q] to read it as missing, or types: {%s: text} to treat the column as categories",
		place, c.Name, cell, kind, others, cell, c.Name)
	if _, set := r.Options.Types[c.Name]; set {
		return data.Column{}, fmt.Errorf("%s", fault)
	}
	r.Log.Warn(`"{1}" cannot be used as it is: {2} has "{3}", unlike most of the column`, c.Name, text.Place(place), cell)
	column := data.NewText(c.Name, c.Codes, c.Texts)
	column.Fault = fault
	return column, nil
}

func (r *Reader) words(c *census) data.Column {
	_, declared := r.Options.Types[c.Name]
	if c.isCodes() && !declared && len(c.words) == 0 {
		r.Log.Note(`"{1}" is kept as text, since a number would lose some of its digits`, c.Name)
	}
	absent := r.Options.NA
	if absent == nil {
		absent = missingText
		isCountry := func(code int32) bool { return twoCapitals.MatchString(c.Texts[code]) }
		if len(c.words) > 1 && slices.Contains(c.Texts, "NA") && !slices.ContainsFunc(c.words, func(code int32) bool { return !isCountry(code) }) {
			r.Log.Warn(`NA in "{1}" is kept as a code, since the others have two capitals too; set na: [NA] if it means missing`, c.Name)
			absent = absent[1:]
		}
	}
	levels := make([]string, len(c.Texts))
	for code, cell := range c.Texts {
		if trimmed := strings.TrimSpace(cell); trimmed != "" && !slices.Contains(absent, trimmed) {
			levels[code] = norm.NFC.String(cell)
		}
	}
	return data.NewText(c.Name, c.Codes, levels)
}
