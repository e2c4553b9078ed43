package spss

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"refit/data"
	"refit/data/internal/cells"
	"refit/data/internal/labelled"
	"refit/internal/budget"
	"refit/internal/large"
)

// A column is a variable's values as they are read.
type column struct {
	*variable
	title      string // its name in the table
	numbers    []float64
	codes      []int32
	dictionary data.Dictionary
	joined     []byte // room for a very long string
}

// Read reads the whole file. Codes stay the data, and their labels go with them.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer budget.Catch(&err)
	r, err := open(file, options)
	if err != nil {
		return nil, err
	}
	var columns []*column
	for j, name := range r.names(log) {
		if options.Wants(name) {
			columns = append(columns, &column{variable: r.variables[j], title: name})
		}
		if r.variables[j].slot == r.weightSlot {
			log.Note(`the file declares "{1}" as its weight; refit weights a stage only if its "weights" key says so`, name)
		}
	}
	rows := r.readCases(columns, options.Rows)
	if r.err != nil {
		return nil, r.damaged()
	}
	var tally labelled.Tally
	var durations []string
	out := make([]data.Column, len(columns))
	for j, c := range columns {
		if c.width > 0 {
			out[j] = r.textColumn(c, &tally)
		} else {
			out[j] = r.numberColumn(c, &tally, options, log)
		}
		out[j].Label = r.text(c.label)
		if c.width == 0 && isDuration(c.format) {
			durations = append(durations, c.title)
		}
	}
	tally.Note(log)
	if len(durations) > 0 {
		log.Note("durations and times of day are read as numbers of seconds, in: {1}", durations)
	}
	r.decoder.NoteGuess(log)
	return data.NewTable(rows, out...).From(file.Source("row")), nil
}

func (r *reader) readCases(columns []*column, most *int) (rows int) {
	wanted := r.cases
	stopsEarly := most != nil && *most >= 0 && (wanted < 0 || int64(*most) < wanted)
	if stopsEarly {
		wanted = int64(*most)
	}
	r.reserve(columns, wanted)
	cases, slots := r.caseReader(), large.Make[byte](len(r.slots)*slotSize)
	for ; int64(rows) != wanted && r.err == nil; rows++ {
		switch err := cases.next(slots); {
		case errors.Is(err, io.EOF) && r.cases < 0:
			return rows
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			r.fail(fmt.Errorf("%w, in row %d", errShort, rows+1))
		case err != nil:
			r.fail(fmt.Errorf("%w, in row %d", err, rows+1))
		case rows == data.MaxRows:
			r.fail(fmt.Errorf("it has more than %d rows", rows))
		}
		for _, c := range columns {
			r.add(c, slots[c.slot*slotSize:])
		}
	}
	if !stopsEarly {
		if r.err == nil && r.cases == 0 && cases.next(slots) == nil {
			r.fail(errors.New("it has rows, but says that it has none"))
		}
		cases.verify()
	}
	return rows
}

// reserve makes room for the rows that the file promises, as far as its size makes that credible.
func (r *reader) reserve(columns []*column, rows int64) {
	const usualZlibRatio = 20
	credible := (r.file.Size() - r.at) / int64(len(r.slots))
	switch r.compression {
	case plain:
		credible /= slotSize
	case zlibBlocks:
		credible *= usualZlibRatio
	}
	rows = max(0, min(rows, credible))
	var rowSize int64
	for _, c := range columns {
		rowSize += 4
		if c.width == 0 {
			rowSize += 4
		}
	}
	budget.Require(rows * rowSize)
	for _, c := range columns {
		if c.width == 0 {
			c.numbers = large.Make[float64](int(rows))[:0]
		} else {
			c.codes = large.Make[int32](int(rows))[:0]
		}
	}
}

// add takes a column's value from the start of slots.
func (r *reader) add(c *column, slots []byte) {
	if c.width == 0 {
		x := r.float(slots)
		if x == r.systemMissing || x == -math.MaxFloat64 || math.IsNaN(x) {
			x = math.NaN()
		}
		c.numbers = large.Append(c.numbers, x)
		return
	}
	if c.width > segmentWidth {
		c.joined = c.joined[:0]
		for at := 0; len(c.joined) < c.width; at += segmentWidth + 1 {
			c.joined = append(c.joined, slots[at:at+min(segmentWidth, c.width-len(c.joined))]...)
		}
		slots = c.joined
	}
	c.codes = large.Append(c.codes, c.dictionary.CodeBytes(bytes.TrimRight(slots[:c.width], " \x00")))
}

func (r *reader) textColumn(c *column, tally *labelled.Tally) data.Column {
	levels := c.dictionary.Levels
	for i, level := range levels {
		levels[i] = r.text(level)
	}
	codes := labelled.Codes{LabelsText: c.labelsText}
	for _, missing := range c.missing {
		codes.MissingTexts = append(codes.MissingTexts, r.text(missing))
	}
	return tally.Text(c.title, c.codes, levels, codes)
}

func (r *reader) numberCodes(v *variable) (codes labelled.Codes) {
	for _, missing := range v.missing {
		codes.Missing = append(codes.Missing, r.float([]byte(missing)))
	}
	if v.missingRange {
		codes.MissingRange, codes.Missing = codes.Missing[:2], codes.Missing[2:]
	}
	for _, set := range v.valueLabels {
		for _, l := range set {
			codes.Labels = large.Append(codes.Labels, data.ValueLabel{Value: l.value, Label: r.text(l.label)})
		}
	}
	return codes
}

// The print formats that make a number a moment or a duration.
const (
	formatDate, formatAmericanDate, formatJulianDate, formatEuropeanDate, formatSortableDate = 20, 23, 24, 38, 39
	formatMonthYear, formatQuarterYear, formatWeekYear                                       = 28, 29, 30
	formatDateTime, formatSortableDateTime                                                   = 22, 41
	formatHours, formatDays, formatMinutes                                                   = 21, 25, 40
)

func isDuration(format byte) bool {
	return format == formatHours || format == formatDays || format == formatMinutes
}

func kindOf(format byte) data.Kind {
	switch format {
	case formatDate, formatAmericanDate, formatJulianDate, formatEuropeanDate, formatSortableDate,
		formatMonthYear, formatQuarterYear, formatWeekYear:
		return data.Date
	case formatDateTime, formatSortableDateTime:
		return data.Time
	}
	return data.Number
}

func (r *reader) numberColumn(c *column, tally *labelled.Tally, options data.ReadOptions, log *data.Log) data.Column {
	const epoch = -141428 // SPSS counts seconds from 14 October 1582
	codes, kind := r.numberCodes(c.variable), kindOf(c.format)
	tally.BlankNumbers(c.title, c.numbers, codes)
	if kind == data.Number {
		out := data.NewColumn(c.title, kind, c.numbers)
		out.ValueLabels = codes.ValueLabels()
		return out
	}
	coded, absent := 0, cells.NumberCodes(options)
	for i, x := range c.numbers {
		switch {
		case math.IsNaN(x), math.IsInf(x, 0):
			c.numbers[i] = math.NaN()
		case cells.IsCode(x, data.Double, absent):
			c.numbers[i] = math.NaN()
			coded++
		case kind == data.Date:
			c.numbers[i] = math.Floor(x/data.SecondsPerDay) + epoch
		default:
			c.numbers[i] = x + epoch*data.SecondsPerDay
		}
	}
	cells.NoteCodedDates(log, c.title, coded)
	return data.NewColumn(c.title, kind, c.numbers)
}
