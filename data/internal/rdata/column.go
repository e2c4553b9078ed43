package rdata

import (
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/data/internal/labelled"
	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/text"
)

func (f *frame) column(name string, o *object) (data.Column, error) {
	if o.inherits("POSIXlt") {
		return f.clockTimes(name, o), nil
	}
	if what := f.unreadable(o); what != "" {
		return data.NewUnsupported(name, f.rows, what), nil
	}
	codes := codesOf(o)
	switch {
	case o.isText():
		return f.tally.Text(name, o.codes, o.levels, codes), nil
	case o.inherits("factor"):
		return f.factor(name, o)
	case o.inherits("integer64") && o.kind == kindDouble:
		return f.longIntegers(name, o), nil
	}
	values, kind := o.floats(), f.kindOf(name, o)
	for i, x := range values {
		switch {
		case math.IsNaN(x):
			values[i] = math.NaN() // one pattern of bits, where R has several
		case kind == data.Date:
			values[i] = math.Floor(x)
		case kind == data.Bool && x != 0:
			values[i] = 1
		}
	}
	if kind.IsCalendar() {
		f.blankEndless(name, values)
	}
	f.tally.BlankNumbers(name, values, codes)
	column := data.NewColumn(name, kind, values)
	if kind == data.Number {
		column.ValueLabels = codes.ValueLabels()
	}
	return column, nil
}

// blankEndless makes infinite dates missing, such as the earliest of no dates.
func (f *frame) blankEndless(name string, values []float64) {
	count, first := 0, slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) })
	for i, x := range values {
		if math.IsInf(x, 0) {
			values[i] = math.NaN()
			count++
		}
	}
	if count > 0 {
		place := text.Place(fmt.Sprintf(f.source.Place, first+1))
		f.log.Warn(`"{1}" has {2} {2|cell|cells} like {3} (first: {4}), read as missing`, name, count, "Inf", place)
	}
}

// unreadable says what a column holds, if that is not one plain value for each row.
func (f *frame) unreadable(o *object) string {
	switch {
	case o == nil:
		return "no values"
	case o.inherits("sfc"):
		return "geometries"
	case isFrame(o):
		return "a data frame"
	case o.kind == kindList:
		return "lists"
	case o.kind == kindComplex:
		return "complex numbers"
	case o.kind == kindRaw:
		return "raw bytes"
	case o.kind == kindAlternative:
		return "values in a package's own form"
	case !o.isNumeric() && !o.isText():
		return describe(o)
	case o.formal && !o.inherits("Duration"): // a period of lubridate, for one, keeps most of its value elsewhere
		return describe(o)
	case o.inherits("integer64") && f.savedAsText:
		return "64-bit integers saved with ascii = TRUE"
	case o.length != f.rows && o.attribute("dim") != nil:
		return "a matrix"
	case o.length != f.rows:
		return fmt.Sprintf("%d values for %d rows", o.length, f.rows)
	}
	return ""
}

// kindOf tells what a column's numbers mean, and notes what the table will not show.
func (f *frame) kindOf(name string, o *object) data.Kind {
	switch {
	case o.inherits("Date"):
		return data.Date
	case o.inherits("POSIXct"):
		if !isUniversal(o) {
			f.zoned = append(f.zoned, name)
		}
		return data.Time
	case o.inherits("difftime"):
		f.log.Note(`the durations in "{1}" are read as numbers, in the unit "{2}"`, name, o.attribute("units").first())
	case o.inherits("ITime"), o.inherits("Duration"):
		f.log.Note(`the durations in "{1}" are read as numbers, in the unit "{2}"`, name, "secs")
	case o.kind == kindLogical:
		return data.Bool
	}
	return data.Number
}

func isUniversal(o *object) bool {
	return slices.Contains([]string{"UTC", "GMT", "Etc/UTC", "Etc/GMT"}, o.attribute("tzone").first())
}

// codesOf reads the attributes in which the packages haven and foreign keep value labels and missing codes.
func codesOf(o *object) labelled.Codes {
	labels := o.attribute("labels")
	if labels == nil {
		labels = o.attribute("value.labels")
	}
	values, names := labels.floats(), labels.attribute("names").strings()
	codes := labelled.Codes{
		LabelsText:   labels.isText() && len(names) > 0,
		Missing:      o.attribute("na_values").floats(),
		MissingRange: o.attribute("na_range").floats(),
		MissingTexts: o.attribute("na_values").strings(),
	}
	for i := range min(len(values), len(names)) {
		codes.Labels = large.Append(codes.Labels, data.ValueLabel{Value: values[i], Label: names[i]})
	}
	return codes
}

func (f *frame) factor(name string, o *object) (data.Column, error) {
	levels := o.attribute("levels")
	if levels.isNumeric() {
		levels = spellAll(levels, 0)
	}
	texts, codes := levels.strings(), large.Make[int32](o.length)
	for i, x := range o.floats() {
		switch {
		case math.IsNaN(x):
			codes[i] = -1
		case x < 1 || x > float64(len(texts)):
			return data.Column{}, fmt.Errorf("row %d of the factor %q has none of its levels", i+1, name)
		default:
			codes[i] = int32(x) - 1
		}
	}
	if len(texts) > 0 && texts[0] != slices.Min(texts) {
		f.reordered = append(f.reordered, name)
	}
	return data.NewText(name, codes, texts), nil
}

// longIntegers reads the package bit64's integers, which lie in the bits of doubles.
func (f *frame) longIntegers(name string, o *object) data.Column {
	values, present := large.Make[int64](o.length), large.Make[bool](o.length)
	for i, x := range o.floats() {
		if value := int64(math.Float64bits(x)); value != math.MinInt64 {
			values[i], present[i] = value, true
		}
	}
	column := arrowconv.Integers(values, present).Named(name)
	if column.Kind == data.Text {
		f.log.Note(`"{1}" is kept as text, since a number would lose some of its digits`, name)
	}
	return column
}

// clockTimes reads a POSIXlt: a list of what the clock and the calendar show, from the second up to the year.
func (f *frame) clockTimes(name string, o *object) data.Column {
	var fields [6][]float64
	for i := range fields {
		fields[i] = o.item(i).floats()
		if len(fields[i]) != f.rows {
			return data.NewUnsupported(name, f.rows, "incomplete times")
		}
	}
	values := data.Repeat(math.NaN(), f.rows)
	for i := range values {
		seconds := fields[0][i] + 60*fields[1][i] + 3600*fields[2][i]
		day, month, year := fields[3][i], fields[4][i]+1, fields[5][i]+1900
		if numeric.IsFinite(seconds + day + month + year) {
			date, _ := data.CivilDate(int(year), int(month), int(day)) // a day beyond its month rolls over, as in R
			values[i] = date*data.SecondsPerDay + seconds
		}
	}
	if !isUniversal(o) {
		f.log.Note(`the times in "{1}" are read as their local clock shows them, without its zone`, name)
	}
	return data.NewColumn(name, data.Time, values)
}
