package arrowconv

import (
	"encoding/json"
	"math/big"
	"slices"

	"refit/data"
	"refit/internal/large"
)

// PandasKey is the file metadata in which pandas describes its data frame.
const PandasKey = "pandas"

// A RangeIndex is an index of evenly spaced whole numbers, such as years. pandas stores no column
// for it, but only its bounds.
type RangeIndex struct {
	Kind  string `json:"kind"`
	Name  string `json:"name"`
	Start int64  `json:"start"`
	Stop  int64  `json:"stop"`
	Step  int64  `json:"step"`
}

// NamedIndex finds the index in pandas' metadata. It gives nil if the index is stored as a column,
// has no name and so merely counts the rows, or shares its name with one of the columns.
func NamedIndex(metadata string, columns []string) *RangeIndex {
	var frame struct {
		Indexes []RangeIndex `json:"index_columns"`
	}
	// An index that is stored as a column is listed by its name alone, and does not decode.
	if json.Unmarshal([]byte(metadata), &frame) != nil || len(frame.Indexes) != 1 {
		return nil
	}
	index := frame.Indexes[0]
	if index.Kind != "range" || index.Name == "" || index.Step == 0 {
		return nil
	}
	index.Name = data.TidyNames([]string{index.Name}, &data.Log{})[0]
	if slices.Contains(columns, index.Name) {
		return nil
	}
	return &index
}

// Fits reports whether there is an index, with a value for each row. A program that filters
// or splits a file copies its metadata unchanged.
func (r *RangeIndex) Fits(rows int) bool {
	if r == nil {
		return false
	}
	span := new(big.Int).Sub(big.NewInt(r.Stop), big.NewInt(r.Start))
	if span.Sign() == 0 || span.Sign() < 0 != (r.Step < 0) {
		return rows == 0
	}
	count, rest := new(big.Int).QuoRem(span, big.NewInt(r.Step), new(big.Int))
	if rest.Sign() != 0 {
		count.Add(count, big.NewInt(1))
	}
	return count.Cmp(big.NewInt(int64(rows))) == 0
}

// Restore adds the index, if there is one, as the last column, which is where pandas stores any other index.
func (r *RangeIndex) Restore(table *data.Table, options data.ReadOptions, log *data.Log) *data.Table {
	if r == nil || !options.Wants(r.Name) {
		return table
	}
	if !r.Fits(table.Rows()) {
		log.Warn(`the pandas index "{1}" is left out, since the file's rows are not those that it numbered`, r.Name)
		return table
	}
	values := large.Make[int64](table.Rows())
	for i := range values {
		values[i] = r.Start + int64(i)*r.Step
	}
	log.Note(`the pandas index "{1}" is read as a column`, r.Name)
	return table.With(Integers(values, nil).Named(r.Name))
}
