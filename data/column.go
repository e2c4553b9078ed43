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
	"sync/atomic"
	"time"

	"refit/internal/large"
	"refit/internal/numeric"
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
		return c.values.get().codes()[row] < 0
	}
	return math.IsNaN(c.Floats()[row])
}

// MarkMissing sets missing[i] for each row without a value, and counts those rows.
func (c Column) MarkMissing(missing []bool) (count int) {
	var total atomic.Int64
	parallel.Rows(c.Len(), func(from, to int) {
		found, marks := 0, missing[from:to]
		if c.Kind == Text {
			for i, code := range c.values.get().codes()[from:to] {
				if code < 0 {
					marks[i] = true
					found++
				}
			}
		} else if values := c.Floats()[from:to]; !isFinite(values) {
			for i, x := range values {
				if math.IsNaN(x) {
					marks[i] = true
					found++
				}
			}
		}
		total.Add(int64(found))
	})
	return int(total.Load())
}

// HasInfinity reports whether any value is infinite.
func (c Column) HasInfinity() bool {
	if c.Kind == Text {
		return false
	}
	var found atomic.Bool
	parallel.Rows(c.Len(), func(from, to int) {
		if values := c.Floats()[from:to]; !isFinite(values) && slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }) {
			found.Store(true)
		}
	})
	return found.Load()
}

// isFinite is a quick test that no value is missing or infinite. It may be false of huge ones too.
func isFinite(values []float64) bool { return numeric.Dot(values, values) <= math.MaxFloat64 }

// Format writes a row's value in full, or "" if it is missing.
func (c Column) Format(row int) string {
	switch {
	case c.Missing(row):
		return ""
	case c.Kind == Text:
		codes, levels := c.Unsorted()
		return levels[codes[row]]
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
		return ofText(Gather(c.codes(), rows, -1), c.levels)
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
