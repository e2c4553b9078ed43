package data

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/text"
)

// MaxRows is the most rows that a table can hold.
const MaxRows = math.MaxInt32

// A Source is where rows came from.
type Source struct {
	// ID is equal for two sources exactly when their row numbers mean the same rows.
	ID string `json:"id"`
	// Place words a row's position around one %d: "survey.csv line %d".
	Place string `json:"place"`
	// Merged says that a join has made some of its rows parts of rows that go by another source.
	Merged bool `json:"merged,omitempty"`
}

// A Table is an immutable set of columns of one length. Its methods return new
// tables that share whatever did not change.
type Table struct {
	rows    int
	columns []Column
	sources []Source
	// Row i is row origins[i] % sourceSpan of source origins[i] / sourceSpan.
	// Without origins, the rows are numbered from first on, and each number comes once from every source in turn.
	origins *Column
	first   int
}

const sourceSpan = 1 << 32

// NewTable makes a table whose rows are numbered from 1.
func NewTable(rows int, columns ...Column) *Table {
	return &Table{rows: rows, columns: columns, sources: []Source{{Place: "row %d"}}, first: 1}
}

// RowList makes a table that only carries a list of rows to the store, as its one column's Codes.
func RowList(rows []int32) *Table {
	return NewTable(len(rows), Column{Meta{Kind: Text}, holding(ofCodes(rows, nil))})
}

// From declares where the table's rows came from.
func (t *Table) From(source Source) *Table {
	out := *t
	out.sources = []Source{source}
	return &out
}

// Identified gives the table's only source its ID. Any that its reader gave it, such as a sheet's name, stays a part of it.
func (t *Table) Identified(id string) *Table {
	return t.From(Source{ID: id + t.sources[0].ID, Place: t.sources[0].Place})
}

// NumberedFrom gives the rows consecutive numbers from first.
func (t *Table) NumberedFrom(first int) *Table {
	out := *t
	out.origins, out.first = nil, first
	return &out
}

// Numbered gives each row its own number, such as its line in a file.
func (t *Table) Numbered(numbers []float64) *Table {
	if n := len(numbers); n > 0 && numbers[n-1]-numbers[0] == float64(n-1) && slices.IsSorted(numbers) {
		return t.NumberedFrom(int(numbers[0]))
	}
	return t.withOrigins(numbers)
}

func (t *Table) withOrigins(origins []float64) *Table {
	out, column := *t, NewColumn("", Number, origins)
	out.origins, out.first = &column, 0
	return &out
}

// Rows is the number of rows.
func (t *Table) Rows() int { return t.rows }

// Columns returns the columns in order, usable or not. The slice must not be changed.
func (t *Table) Columns() []Column { return t.columns }

// Names returns the columns' names in order.
func (t *Table) Names() []string {
	names := make([]string, len(t.columns))
	for i, column := range t.columns {
		names[i] = column.Name
	}
	return names
}

// Lookup finds a column, usable or not.
func (t *Table) Lookup(name string) (Column, bool) {
	for _, column := range t.columns {
		if column.Name == name {
			return column, true
		}
	}
	return Column{}, false
}

// find is Lookup for a name that may be in another letter case, if only one column fits. The column takes that name.
func (t *Table) find(name string) (Column, bool) {
	if column, found := t.Lookup(name); found {
		return column, true
	}
	spelled, _ := text.Respell(name, t.Names())
	column, found := t.Lookup(spelled)
	column.Name = name
	return column, found
}

// Column returns a column for use, under the name given, which may be in another letter case if only one column fits.
// It fails if there is none or if it has a Fault.
func (t *Table) Column(name string) (Column, error) {
	column, found := t.find(name)
	switch {
	case !found:
		return column, fmt.Errorf("there is no column %q; %s", name, text.Suggest(name, "columns", t.Names()))
	case column.Fault != "":
		return column, errors.New(column.Fault)
	}
	return column, nil
}

// WithColumns returns the same rows with other columns.
func (t *Table) WithColumns(columns []Column) *Table {
	out := *t
	out.columns = columns
	return &out
}

// With adds a column, or replaces the one of that name.
func (t *Table) With(column Column) *Table {
	columns := slices.Clone(t.columns)
	if at := slices.IndexFunc(columns, func(c Column) bool { return c.Name == column.Name }); at >= 0 {
		columns[at] = column
	} else {
		columns = append(columns, column)
	}
	return t.WithColumns(columns)
}

// Only keeps those of the named columns that exist, in the table's order. Names are matched as by Column.
func (t *Table) Only(names []string) *Table {
	own, wanted := t.Names(), make(map[string][]string, len(names))
	for _, name := range names {
		if spelled, _ := text.Respell(name, own); !slices.Contains(wanted[spelled], name) {
			wanted[spelled] = append(wanted[spelled], name)
		}
	}
	var kept []Column
	for _, column := range t.columns {
		for _, name := range wanted[column.Name] {
			column.Name = name
			kept = append(kept, column)
		}
	}
	return t.WithColumns(kept)
}

// Take returns the given rows, in that order. They keep their identity.
func (t *Table) Take(rows []int32) *Table {
	if len(rows) == t.rows && isIdentity(rows) {
		return t
	}
	out := *t
	if t.origins == nil {
		origins := large.Make[float64](len(rows))
		for i, row := range rows {
			origins[i] = float64(t.origin(int(row)))
		}
		out = *t.withOrigins(origins)
		out.columns = TakeEach(t.columns, rows)
	} else {
		taken := TakeEach(append(slices.Clip(t.columns), *t.origins), rows)
		out.columns, out.origins = slices.Clip(taken[:len(t.columns)]), &taken[len(t.columns)]
	}
	out.rows = len(rows)
	return &out
}

// Origins is a column that tells the rows apart within their sources, unless they are simply numbered.
func (t *Table) Origins() (origins Column, exists bool) {
	if t.origins == nil {
		return Column{}, false
	}
	return *t.origins, true
}

func isIdentity(rows []int32) bool {
	for i, row := range rows {
		if int(row) != i {
			return false
		}
	}
	return true
}

// Where lists the rows below n for which keep is true.
func Where(n int, keep func(row int) bool) []int32 {
	rows := large.Make[int32](n)[:0]
	for row := range n {
		if keep(row) {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

func (t *Table) origin(row int) int64 {
	if t.origins != nil {
		return int64(t.origins.Floats()[row])
	}
	if count := len(t.sources); count > 1 {
		return int64(t.first+row/count) + int64(row%count)*sourceSpan
	}
	return int64(t.first + row)
}

// Place words where a row came from, for messages: "survey.csv line 12".
func (t *Table) Place(row int) string {
	origin := t.origin(row)
	return fmt.Sprintf(t.sources[origin/sourceSpan].Place, origin%sourceSpan)
}

// SharesRowsWith reports whether Identities can tell which of one table's rows are in the other: they have
// a source in common, and no join has merged that source's rows in just one of them.
func (t *Table) SharesRowsWith(other *Table) (shares bool) {
	isMerged := func(in *Table, id string) bool {
		return slices.ContainsFunc(in.sources, func(s Source) bool { return s.ID == id && s.Merged })
	}
	for _, own := range t.sources {
		if slices.ContainsFunc(other.sources, func(s Source) bool { return s.ID == own.ID }) {
			if isMerged(t, own.ID) != isMerged(other, own.ID) {
				return false
			}
			shares = true
		}
	}
	return shares
}

// Identities returns a number for each row that is the same in every table
// that holds that row, and otherwise differs.
func (t *Table) Identities() []uint64 {
	offsets, identities := t.sourceOffsets(), large.Make[uint64](t.rows)
	for row := range identities {
		identities[row] = identityOf(t.origin(row), offsets)
	}
	return identities
}

func identityOf(origin int64, offsets []uint64) uint64 {
	return offsets[origin/sourceSpan] + uint64(origin%sourceSpan)
}

// sourceOffsets gives each source the number from which its rows' identities count.
func (t *Table) sourceOffsets() []uint64 {
	offsets := make([]uint64, len(t.sources))
	for i, source := range t.sources {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(source.ID)) // a hash cannot fail
		offsets[i] = hash.Sum64() * 0x9e3779b97f4a7c15
	}
	return offsets
}
