package rdata

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"refit/data"
	"refit/data/internal/labelled"
)

// A frame is a data frame on its way to a table.
type frame struct {
	*object
	names         []string
	rows          int
	rowNames      *object // nil if they only count the rows
	rowNamesTitle string
	source        data.Source
	savedAsText   bool // which keeps a double's value, but not its bits

	log   *data.Log
	tally labelled.Tally
	zoned []string // the columns of times that R shows in another zone than UTC
	// reordered lists the factors whose first level is not the first in sorted order.
	reordered []string
}

func newFrame(o *object, log *data.Log) *frame {
	names := make([]string, len(o.items))
	copy(names, o.attribute("names").strings())
	f := &frame{object: o, names: data.TidyNames(names, log), log: log, rowNamesTitle: "row_name"}
	for suffix := 2; slices.Contains(f.names, f.rowNamesTitle); suffix++ {
		f.rowNamesTitle = "row_name_" + strconv.Itoa(suffix)
	}
	switch rowNames := o.attribute("row.names"); {
	case rowNames == nil || rowNames.length == 0:
		if first := o.item(0); first != nil {
			f.rows = first.length
		}
	case len(rowNames.numbers) == 2 && math.IsNaN(rowNames.numbers[0]): // NA and the count, of either sign
		f.rows = int(math.Abs(rowNames.numbers[1]))
	default:
		f.rows = rowNames.length
		if !countsRows(rowNames) {
			f.rowNames = rowNames
		}
	}
	return f
}

func countsRows(names *object) bool {
	if names.sequence != nil {
		return *names.sequence == sequence{first: 1, step: 1}
	}
	for i, x := range names.numbers {
		if x != float64(i+1) {
			return false
		}
	}
	for i, name := range names.strings() {
		if name != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

func (f *frame) table(options data.ReadOptions) (*data.Table, error) {
	if f.rows < 0 || f.rows > data.MaxRows {
		return nil, errors.New("its data frame has an impossible number of rows")
	}
	var columns []data.Column
	if f.rowNames != nil && options.Wants(f.rowNamesTitle) {
		column, err := f.column(f.rowNamesTitle, f.rowNames)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
		f.log.Note(`the row names are read as the column "{1}"`, f.rowNamesTitle)
	}
	labels := f.labels()
	for j, name := range f.names {
		if !options.Wants(name) {
			continue
		}
		column, err := f.column(name, f.items[j])
		if err != nil {
			return nil, err
		}
		column.Label = labels[j]
		columns = append(columns, column)
	}
	f.tally.Note(f.log)
	if len(f.zoned) > 0 {
		f.log.Note("times are read in UTC, where R shows them in a local zone, in: {1}", f.zoned)
	}
	if len(f.reordered) > 0 {
		f.log.Note("levels are sorted, so the reference is not R's unless factor(x, ref=..) names it, in: {1}", f.reordered)
	}
	return data.NewTable(f.rows, columns...).From(f.source), nil
}

// labels takes each column's own label, or else the one that the package foreign puts on the frame.
func (f *frame) labels() []string {
	labels := f.attribute("var.labels").strings()
	if len(labels) != len(f.names) { // columns have come or gone, so the labels' order says nothing
		labels = make([]string, len(f.names))
	}
	named, byName := f.attribute("variable.labels"), map[string]string{}
	texts := named.strings()
	for i, name := range named.attribute("names").strings() {
		if i < len(texts) {
			byName[name] = texts[i]
		}
	}
	for j, name := range f.names {
		if own := f.items[j].attribute("label"); own.isText() && own.length == 1 {
			labels[j] = own.first()
		} else if label, found := byName[name]; found {
			labels[j] = label
		}
	}
	return labels
}
