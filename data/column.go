// Package data holds tables of immutable columns in Arrow arrays.
//
// Numbers, truth values, dates and times are all float64, with NaN for
// missing, so that estimators read them in place. Text is dictionary-encoded
// with sorted levels. Every row remembers where it came from.
//
// A stored table's columns are read when they are first used, and choosing rows copies none until then.
package data

import (
	"fmt"
	"math"
	"slices"
	"time"

	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
	"refit/internal/text"
)

// Kind says what a column's values mean.
type Kind string

// The kinds of column.
const (
	Number      Kind = "number"
	Bool        Kind = "bool"        // 1 and 0
	Date        Kind = "date"        // days since 1970-01-01
	Time        Kind = "time"        // seconds since 1970-01-01 00:00 UTC
	Text        Kind = "text"        // see Column.Codes
	Unsupported Kind = "unsupported" // a type that cannot be read; every value is missing
)

// SecondsPerDay converts between Date and Time values.
const SecondsPerDay = 86400

// Meta is what a column knows apart from its values.
type Meta struct {
	Name        string       `json:"name"`
	Kind        Kind         `json:"kind"`
	Label       string       `json:"label,omitempty"`
	ValueLabels []ValueLabel `json:"value_labels,omitempty"`
	// Fault says why the column must not be used, if it must not.
	Fault string `json:"fault,omitempty"`
	// Derived marks a column computed from others.
	Derived bool `json:"derived,omitempty"`
	// Precision is that at which a column of numbers is compared, grouped and written.
	Precision Precision `json:"precision,omitempty"`
	// Period is what each date stands for, if its file said so. See Column.StatedPeriod.
	Period Period `json:"period,omitempty"`
}

// A ValueLabel names one numeric code.
type ValueLabel struct {
	Value float64 `json:"value"`
	Label string  `json:"label"`
}

// A Column is a named, immutable vector. Copying it shares the values.
type Column struct {
	Meta
	values *storage
}

// NewColumn makes a column of any kind but Text, and takes ownership of values.
func NewColumn(name string, kind Kind, values []float64) Column {
	return Column{Meta{Name: name, Kind: kind}, holding(ofFloats(values))}
}

// NewUnsupported stands in for a column that a reader cannot interpret.
func NewUnsupported(name string, rows int, what string) Column {
	column := NewColumn(name, Unsupported, Repeat(math.NaN(), rows))
	column.Fault = fmt.Sprintf("column %q holds %s, which refit cannot read; export it as plain numbers or text, or leave it out", name, what)
	return column
}

// NewText makes a text column whose row i is levels[codes[i]], or missing if
// the code is negative or the level empty. It takes ownership of codes. Levels
// may be repeated, unused and in any order.
func NewText(name string, codes []int32, levels []string) Column {
	used := make([]bool, len(levels))
	for _, code := range codes {
		if code >= 0 {
			used[code] = true
		}
	}
	var sorted []string
	for i, level := range levels {
		if used[i] && level != "" {
			sorted = large.Append(sorted, level)
		}
	}
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	if !slices.Equal(sorted, levels) {
		recode := large.Make[int32](len(levels))
		for i, level := range levels {
			recode[i] = -1
			if at, found := slices.BinarySearch(sorted, level); found {
				recode[i] = int32(at)
			}
		}
		for i, code := range codes {
			if code >= 0 {
				codes[i] = recode[code]
			}
		}
	}
	return Column{Meta{Name: name, Kind: Text}, holding(ofCodes(codes, sorted))}
}

// NewStrings makes a text column from its values; "" is missing.
func NewStrings(name string, values []string) Column {
	var dictionary Dictionary
	codes := large.Make[int32](len(values))
	for i, value := range values {
		codes[i] = dictionary.Code(value)
	}
	return NewText(name, codes, dictionary.Levels)
}

// mapEntrySize is roughly the bytes that a map takes for each key.
const mapEntrySize = 48

// A Dictionary numbers distinct strings in the order met. Its zero value is empty.
type Dictionary struct {
	Levels []string
	codes  map[string]int32
}

// Code returns the number of a string, adding it if it is new.
func (d *Dictionary) Code(level string) int32 {
	code, known := d.codes[level]
	if !known {
		if d.codes == nil {
			d.codes = map[string]int32{}
		}
		code = int32(len(d.Levels))
		d.codes[level] = code
		d.Levels = large.Append(d.Levels, level)
		budget.Claim(len(level) + mapEntrySize)
	}
	return code
}

// CodeBytes is Code without a copy of a string already known.
func (d *Dictionary) CodeBytes(level []byte) int32 {
	if code, known := d.codes[string(level)]; known {
		return code
	}
	return d.Code(string(level))
}

// Merge adds another dictionary's levels, and turns codes of those into its own.
func (d *Dictionary) Merge(codes []int32, levels []string) {
	own := make([]int32, len(levels))
	for code, level := range levels {
		own[code] = d.Code(level)
	}
	for row, code := range codes {
		codes[row] = own[code]
	}
}

// Repeat returns n copies of a value.
func Repeat[T any](value T, n int) []T {
	values := large.Make[T](n)
	for i := range values {
		values[i] = value
	}
	return values
}

// Len is the number of rows.
func (c Column) Len() int { return c.values.length }

// Floats returns the values of a column that is not text. They must not be changed.
func (c Column) Floats() []float64 { return c.values.get().floats() }

// Codes returns each row's position in Levels, or -1 for missing, for a text column.
func (c Column) Codes() []int32 { return c.values.get().codes() }

// Levels returns the distinct values of a text column, sorted by code point.
func (c Column) Levels() []string {
	if c.Kind != Text {
		return nil
	}
	return c.values.get().levels
}

// SharesValues reports whether two columns are copies of one, whatever their names.
func (c Column) SharesValues(other Column) bool { return c.values == other.values }

// Named returns the column under another name.
func (c Column) Named(name string) Column {
	c.Name = name
	return c
}

// Missing reports whether a row has no value.
func (c Column) Missing(row int) bool {
	if c.Kind == Text {
		return c.Codes()[row] < 0
	}
	return math.IsNaN(c.Floats()[row])
}

// MarkMissing sets missing[i] for each row without a value, and counts those rows.
func (c Column) MarkMissing(missing []bool) (count int) {
	if c.Kind == Text {
		for i, code := range c.Codes() {
			if code < 0 {
				missing[i] = true
				count++
			}
		}
		return count
	}
	for i, x := range c.Floats() {
		if math.IsNaN(x) {
			missing[i] = true
			count++
		}
	}
	return count
}

// Format writes a row's value in full, or "" if it is missing.
func (c Column) Format(row int) string {
	switch {
	case c.Missing(row):
		return ""
	case c.Kind == Text:
		return c.Levels()[c.Codes()[row]]
	}
	return c.Kind.Format(c.Precision.Meant(c.Floats()[row]))
}

// Format writes a value of this kind in full.
func (k Kind) Format(x float64) string {
	switch k {
	case Bool:
		return fmt.Sprint(x != 0)
	case Date:
		return k.ToTime(x).Format(time.DateOnly)
	case Time:
		return k.ToTime(x).Format("2006-01-02 15:04:05.999999")
	}
	return text.Number(x)
}

// IsCalendar reports whether the kind is Date or Time.
func (k Kind) IsCalendar() bool { return k == Date || k == Time }

// OrNumber is the kind of an average of such values: a calendar kind, or else Number.
func (k Kind) OrNumber() Kind {
	if k.IsCalendar() {
		return k
	}
	return Number
}

// ToTime converts a Date or Time value, to the microsecond.
func (k Kind) ToTime(x float64) time.Time {
	if k == Date {
		x *= SecondsPerDay
	}
	seconds := math.Floor(x)
	return time.Unix(int64(seconds), 1000*int64(math.Round((x-seconds)*1e6))).UTC()
}

// CivilDate returns the Date value of a day, and whether there is such a day.
func CivilDate(year, month, day int) (float64, bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(t.Unix() / SecondsPerDay), t.Year() == year && int(t.Month()) == month && t.Day() == day
}

// Take returns the given rows, in that order. A negative row gives a missing value.
func (c Column) Take(rows []int32) Column {
	return Column{c.Meta, holding(c.values.borrow().take(rows))}
}

func (c *content) take(rows []int32) *content {
	if c.isText() {
		return NewText("", Gather(c.codes(), rows, -1), c.levels).values.get()
	}
	return ofFloats(Gather(c.floats(), rows, math.NaN()))
}

// Gather returns values[rows[i]] for each i, and absent where rows[i] is negative.
func Gather[T any](values []T, rows []int32, absent T) []T {
	out := large.Make[T](len(rows))
	parallel.Rows(len(rows), func(from, to int) {
		for i, row := range rows[from:to] {
			if row < 0 {
				out[from+i] = absent
			} else {
				out[from+i] = values[row]
			}
		}
	})
	return out
}

// Factor numbers the column's distinct values in sorted order, with -1 for
// missing. The codes must not be changed.
func (c Column) Factor() (codes []int32, levels []string) {
	if c.Kind == Text {
		return c.Codes(), c.Levels()
	}
	codes, distinct := c.Ranks()
	levels = large.Make[string](len(distinct))
	for i, x := range distinct {
		levels[i] = c.Kind.Format(c.Precision.Meant(x))
	}
	return codes, levels
}

// Groups is Factor without the cost of naming the levels.
func (c Column) Groups() (codes []int32, count int) {
	if c.Kind == Text {
		return c.Codes(), len(c.Levels())
	}
	codes, distinct := c.Ranks()
	return codes, len(distinct)
}

// Ranks returns the sorted distinct values of a column that is not text, and
// each row's position among them.
func (c Column) Ranks() (codes []int32, distinct []float64) {
	codes, distinct = rankExactly(c.Floats())
	if !c.FitsPrecision() {
		return c.Precision.poolMeant(codes, distinct)
	}
	return codes, distinct
}

func rankExactly(values []float64) (codes []int32, distinct []float64) {
	if codes, distinct, ok := rankIntegers(values); ok {
		return codes, distinct
	}
	// Values are numbered as they are met, so that each row is looked up once at most.
	var met []float64
	numbers := map[float64]int32{}
	codes = large.Make[int32](len(values))
	for i, x := range values {
		switch {
		case math.IsNaN(x):
			codes[i] = -1
		case i > 0 && x == values[i-1]:
			codes[i] = codes[i-1]
		default:
			number, known := numbers[x]
			if !known {
				number = int32(len(met))
				numbers[x] = number
				met = large.Append(met, x)
				budget.Claim(mapEntrySize)
			}
			codes[i] = number
		}
	}
	slices.Sort(met)
	position := large.Make[int32](len(met))
	for i, x := range met {
		position[numbers[x]] = int32(i)
	}
	for i, number := range codes {
		if number >= 0 {
			codes[i] = position[number]
		}
	}
	return codes, met
}

// rankIntegers ranks identifiers in a narrow range by counting instead of hashing.
func rankIntegers(values []float64) (codes []int32, distinct []float64, ok bool) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x != math.Trunc(x) && !math.IsNaN(x) {
			return nil, nil, false
		}
		if x < low {
			low = x
		}
		if x > high {
			high = x
		}
	}
	if low > high || !(high-low <= float64(2*len(values))) {
		return nil, nil, false
	}
	position := large.Make[int32](int(high-low) + 1)
	for _, x := range values {
		if !math.IsNaN(x) {
			position[int(x-low)] = 1
		}
	}
	for offset, present := range position {
		if present == 1 {
			position[offset] = int32(len(distinct))
			distinct = large.Append(distinct, low+float64(offset))
		}
	}
	codes = large.Make[int32](len(values))
	for i, x := range values {
		if math.IsNaN(x) {
			codes[i] = -1
		} else {
			codes[i] = position[int(x-low)]
		}
	}
	return codes, distinct, true
}
