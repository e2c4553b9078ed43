package stata

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/cells"
	"refit/data/internal/statatype"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
)

// Read reads the whole file. Codes stay the data, and their labels go with them.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer blob.Catch(&err)
	r, err := open(file, options)
	if err != nil {
		return nil, err
	}
	long, labels := r.readLongStrings(), r.readValueLabels()
	r.tag("</stata_dta>")
	var columns []*column
	for j, name := range r.names(log) {
		if c := (&column{variable: r.variables[j]}); options.Wants(name) {
			c.name, columns = name, append(columns, c)
		}
	}
	if r.err == nil && len(columns) > 0 {
		r.place(columns, options.Shelf)
		r.readRows(columns)
	}
	if r.err != nil {
		return nil, r.damaged()
	}
	out := make([]data.Column, len(columns))
	for j, c := range columns {
		out[j] = r.finish(c, long, options, log)
		if _, defined := labels[c.labelSet]; c.labelSet != "" && !defined && !r.tagged() {
			log.Warn(`the value labels of "{1}" are not in the file, which may be cut short after its data`, c.name)
		}
		out[j].Label, out[j].ValueLabels = c.label, labelsAt(out[j].Precision, labels[c.labelSet])
	}
	if r.err != nil {
		return nil, r.damaged()
	}
	r.noteEncoding(log)
	return data.NewTable(r.rows, out...).From(file.Source("observation")), nil
}

// finish makes a column of what was read, and leaves it in memory or on the shelf.
func (r *reader) finish(c *column, long map[longKey][]byte, options data.ReadOptions, log *data.Log) (made data.Column) {
	if c.skipped != nil {
		return options.Shelf.Skipped(data.Meta{Name: c.name, Kind: data.Number, Precision: c.precision()}, r.rows, c.skipped.ID())
	}
	isShelved := c.spilled != nil
	if isShelved {
		r.gather(c)
	}
	if c.isNumeric() {
		made = calendar(c, cells.NumberCodes(options), log)
	} else {
		made = r.textColumn(c, long)
	}
	if isShelved {
		c.numbers, c.codes, c.dictionary = nil, nil, data.Dictionary{}
		return options.Shelf.Put(made)
	}
	return made
}

// A longKey names a strL by the variable and observation at which it first occurs.
type longKey [2]uint64

func (r *reader) readLongStrings() map[longKey][]byte {
	const binaryString = 129
	long := map[longKey][]byte{{}: nil}
	r.keySplit = r.since(4, 118, 2, 119, 3)
	r.tag("<strls>")
	for r.tagged() && r.sees("GSO") {
		r.tag("GSO")
		budget.Claim(128) // a short string and its place in the map
		key, kind := longKey{r.number(4), r.number(r.since(4, 118, 8))}, r.number(1)
		if r.release == 119 && len(long) == 1 {
			r.findKeySplit(key)
		}
		if long[key] = r.bytes(r.number(4)); kind == binaryString {
			long[key] = bytes.ReplaceAll(bytes.TrimRight(long[key], "\x00"), []byte{0}, []byte(" "))
		}
	}
	r.tag("</strls>")
	return long
}

func (r *reader) splitKey(raw []byte, split int) longKey {
	return longKey{r.unsigned(raw[:split]), r.unsigned(raw[split:])}
}

// findKeySplit allows for haven, which splits the keys of release 119 as those of 118. Some keys are
// valid either way, so the file is judged as a whole: by the cell that a key names, which holds that key.
func (r *reader) findKeySplit(key longKey) {
	const havenSplit = 2
	column, row := key[0]-1, key[1]-1
	if column >= uint64(len(r.variables)) || row >= uint64(r.rows) {
		return
	}
	cell := make([]byte, widths[statatype.StrL])
	_, err := r.file.ReadAt(cell, r.dataStart+int64(row)*int64(r.rowWidth)+int64(r.variables[column].offset))
	if err == nil && r.splitKey(cell, havenSplit) == key {
		r.keySplit = havenSplit
	}
}

func (r *reader) textColumn(c *column, long map[longKey][]byte) data.Column {
	levels := c.dictionary.Levels
	for i, level := range levels {
		raw, found := []byte(level), true
		if c.kind == statatype.StrL {
			raw, found = long[r.splitKey(raw, r.keySplit)]
		}
		if levels[i] = r.text(raw); !found {
			r.fail(errors.New("a long string is missing"))
		}
	}
	return data.NewText(c.name, c.codes, levels)
}

func (r *reader) readValueLabels() map[string][]data.ValueLabel {
	sets := map[string][]data.ValueLabel{}
	r.tag("<value_labels>")
	for r.sees("<lbl>") || !r.tagged() && r.err == nil && r.at < r.file.Size() {
		r.tag("<lbl>")
		size, name := r.number(4), r.text(r.bytes(uint64(r.nameWidth())))
		r.skip(3)
		if labels := r.labelTable(r.bytes(size)); name != "" {
			sets[name] = labels
		}
		r.tag("</lbl>")
	}
	r.tag("</value_labels>")
	return sets
}

// labelTable reads: the number of labels, the text's length, the offsets, the values and the text.
func (r *reader) labelTable(table []byte) (labels []data.ValueLabel) {
	if r.err != nil || len(table) < 8 || uint64(r.order.Uint32(table)) > uint64(len(table)-8)/8 {
		r.fail(errors.New("a table of value labels is malformed"))
		return nil
	}
	count := int(r.order.Uint32(table))
	words := table[8+8*count:]
	for i := range count {
		offset, value := r.order.Uint32(table[8+4*i:]), int32(r.order.Uint32(table[8+4*count+4*i:]))
		if uint64(offset) < uint64(len(words)) && value <= largestLong {
			labels = large.Append(labels, data.ValueLabel{Value: float64(value), Label: r.text(words[offset:])})
		}
	}
	slices.SortFunc(labels, func(a, b data.ValueLabel) int { return cmp.Compare(a.Value, b.Value) })
	return labels
}

// labelsAt moves each label to the number that its code is stored as, unless another code is stored as that too.
func labelsAt(precision data.Precision, labels []data.ValueLabel) []data.ValueLabel {
	sharing := map[float64]int{}
	for _, labelled := range labels {
		sharing[precision.Round(labelled.Value)]++
	}
	moved := slices.Clone(labels)
	for i, labelled := range labels {
		if stored := precision.Round(labelled.Value); sharing[stored] == 1 {
			moved[i].Value = stored
		}
	}
	return moved
}

func (c *column) precision() data.Precision {
	if c.kind == statatype.Float {
		return data.Single
	}
	return data.Double
}

var calendarFormat = regexp.MustCompile(`^%-?(?:t([dcCwmqh])|(d))`)

// calendar converts a variable whose format makes it a date. Stata counts from 1960.
func calendar(c *column, missingCodes []float64, log *data.Log) data.Column {
	const epoch = -3653
	match := calendarFormat.FindStringSubmatch(c.format)
	if match == nil {
		return data.NewColumn(c.name, data.Number, c.numbers).WithPrecision(c.precision())
	}
	unit, kind := match[1]+match[2], data.Date
	perYear := map[string]float64{"w": 52, "m": 12, "q": 4, "h": 2}[unit]
	if strings.EqualFold(unit, "c") {
		kind = data.Time
	}
	coded := 0
	for i, x := range c.numbers {
		switch {
		case math.IsNaN(x):
		case cells.IsCode(x, c.precision(), missingCodes):
			c.numbers[i] = math.NaN()
			coded++
		case kind == data.Time:
			c.numbers[i] = x/1000 + epoch*data.SecondsPerDay
		case unit == "d":
			c.numbers[i] = math.Floor(x) + epoch
		default:
			years := math.Floor(x / perYear)
			period, month, day := int(x-years*perYear), 1, 1
			if unit == "w" {
				day += 7 * period
			} else {
				month += period * 12 / int(perYear)
			}
			c.numbers[i], _ = data.CivilDate(1960+int(years), month, day) // a day beyond January rolls over
		}
	}
	cells.NoteCodedDates(log, c.name, coded)
	if perYear > 0 {
		log.Note(`each period in "{1}" is read as the date of its first day`, c.name)
	} else if unit == "C" {
		log.Warn(`the times in "{1}" count leap seconds, so they are read up to 27 seconds late`, c.name)
	}
	dates := data.NewColumn(c.name, kind, c.numbers)
	dates.Period = statatype.Periods[unit]
	return dates
}
