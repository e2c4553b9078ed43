package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

// appendRows puts tables' rows end to end, without columns. If a row is there
// twice, those of the later tables become rows of their own.
func appendRows(tables []*Table) *Table {
	out := &Table{}
	starts := make([]int, len(tables))
	for i, t := range tables {
		starts[i] = len(out.sources)
		out.rows, out.sources = out.rows+t.rows, append(out.sources, t.sources...)
	}
	origins := large.Make[float64](out.rows)[:0]
	for i, t := range tables {
		for row := range t.rows {
			origins = append(origins, float64(t.origin(row)+int64(starts[i])*sourceSpan))
		}
	}
	out = out.withOrigins(origins)
	if offsets := slices.Sorted(slices.Values(out.sourceOffsets())); len(slices.Compact(offsets)) == len(out.sources) {
		return out // rows of different sources differ
	}
	identities := out.Identities()
	if slices.Sort(identities); len(slices.Compact(identities)) < out.rows {
		for s := starts[min(1, len(starts)-1)]; s < len(out.sources); s++ {
			out.sources[s].ID += "\x00copy " + strconv.Itoa(s)
		}
	}
	return out
}

// Append puts tables end to end, matching columns by name. A table that lacks a column has missing values there.
func Append(tables []*Table) (*Table, error) {
	var names []string
	rows := 0
	for _, t := range tables {
		names, rows = append(names, slices.DeleteFunc(t.Names(), func(name string) bool { return slices.Contains(names, name) })...), rows+t.rows
	}
	if rows > MaxRows {
		return nil, fmt.Errorf("the result would have more than %d rows", MaxRows)
	}
	budget.Require(int64(rows) * (rowSize(tables, names) + originSize))
	columns := make([]Column, len(names))
	for j, name := range names {
		var err error
		if columns[j], err = appendColumn(tables, name, rows); err != nil {
			return nil, fmt.Errorf("column %q is of different types: %w", name, err)
		}
	}
	return appendRows(tables).WithColumns(columns), nil
}

// appendColumn holds the result in memory only if its parts are there.
func appendColumn(tables []*Table, name string, rows int) (Column, error) {
	isInMemory := func(t *Table) bool {
		part, found := t.Lookup(name)
		return !found || part.IsInMemory()
	}
	parts := func() []Column {
		parts := make([]Column, len(tables))
		for i, t := range tables {
			part, found := t.Lookup(name)
			if !found {
				part = NewColumn(name, Number, Repeat(math.NaN(), t.rows))
			}
			parts[i] = part.Borrowed()
		}
		return parts
	}
	borrowed := parts()
	meta, err := pooledMeta(borrowed)
	if at := slices.IndexFunc(borrowed, func(c Column) bool { return c.Fault != "" }); err != nil && at >= 0 {
		unusable := NewUnsupported(name, rows, "")
		unusable.Fault = borrowed[at].Fault
		return unusable, nil
	}
	if err != nil || !slices.ContainsFunc(tables, func(t *Table) bool { return !isInMemory(t) }) {
		return Stack(borrowed)
	}
	return later(meta, rows, func() Column {
		stacked, _ := Stack(parts()) // their kinds agree
		return stacked
	}), nil
}

// A Match pairs the rows of two tables by key. A missing key matches nothing.
type Match struct {
	// Log holds what the comparison would warn of.
	Log    Log
	tables [2]*Table
	// keys holds the key columns of both tables, stacked; groups numbers their values, with -1 for missing.
	keys    []Column
	groups  [2][]int32
	members [2]memberLists
}

// NewMatch compares two tables' key columns, which have the same names.
func NewMatch(left, right *Table, on []string) (*Match, error) {
	m, missing := &Match{tables: [2]*Table{left, right}}, large.Make[bool](left.rows+right.rows)
	var compared []Column
	for _, name := range on {
		var parts [2]Column
		for side, t := range m.tables {
			var err error
			if parts[side], err = t.Column(name); err != nil {
				return nil, err
			}
		}
		key, err := Stack(parts[:])
		if err != nil {
			return nil, fmt.Errorf(`the key %q is of different types: %w; give it the same under "types" where each table is loaded`, name, err)
		}
		key.MarkMissing(missing)
		m.keys = append(m.keys, key)
		bothNumbers := parts[0].Kind == Number && parts[1].Kind == Number
		if bothNumbers && max(parts[0].Precision, parts[1].Precision) != Double {
			if key, err = alignKeys(parts, &m.Log); err != nil {
				return nil, err
			}
		}
		compared = append(compared, key)
	}
	groups, count := groupBy(len(missing), compared, Column.unsortedGroups)
	for row, lacking := range missing {
		if lacking {
			groups[row] = -1
		}
	}
	m.groups = [2][]int32{groups[:left.rows], groups[left.rows:]}
	parallel.For(2, func(side int) { m.members[side] = countingSort(m.groups[side], count) })
	return m, nil
}

// Keys gives the key columns, with the rows of both tables.
func (m *Match) Keys() []Column { return m.keys }

// Repeated returns the rows of the first key that is repeated on a side, 0 or 1, or nil.
func (m *Match) Repeated(side int) []int32 {
	if !m.members[side].hasRepeats() {
		return nil
	}
	for _, group := range m.groups[side] {
		if rows := m.members[side].of(group); len(rows) > 1 {
			return rows
		}
	}
	return nil
}

// Pairs counts the pairs of rows that match, without making them.
func (m *Match) Pairs() (pairs int64) {
	for _, group := range m.groups[0] {
		pairs += int64(len(m.members[1].of(group)))
	}
	return pairs
}

// JoinCounts counts the pairs of rows that match, and the rows on each side that match none.
type JoinCounts struct{ Matched, LeftOnly, RightOnly int }

// Join makes the table of the pairs, in the left table's order, with the
// unmatched rows of each side if they are wanted. If keys are repeated on both sides, its rows are new ones.
func (m *Match) Join(keepLeft, keepRight bool) (*Table, JoinCounts) {
	var counts JoinCounts
	var rows [2][]int32
	var origins, keyRows []int32 // in the two tables end to end
	offset, rightIsDetail := int32(m.tables[0].rows), m.Repeated(1) != nil
	add := func(left, right int32) {
		key := left
		if left < 0 {
			key = offset + right
		}
		rows[0], rows[1] = large.Append(rows[0], left), large.Append(rows[1], right)
		keyRows, origins = large.Append(keyRows, key), large.Append(origins, key)
		if rightIsDetail && right >= 0 { // a pair is known by the side that does not repeat its rows
			origins[len(origins)-1] = offset + right
		}
	}
	partners := func(side int, row int) []int32 { return m.members[1-side].of(m.groups[side][row]) }
	for _, list := range []*[]int32{&rows[0], &rows[1], &origins, &keyRows} {
		*list = large.Make[int32](m.tables[0].rows)[:0]
	}
	for left := range m.groups[0] {
		found := partners(0, left)
		for _, right := range found {
			add(int32(left), right)
		}
		if counts.Matched += len(found); len(found) == 0 {
			if counts.LeftOnly++; keepLeft {
				add(int32(left), -1)
			}
		}
	}
	for right := range m.groups[1] {
		if len(partners(1, right)) == 0 {
			if counts.RightOnly++; keepRight {
				add(-1, int32(right))
			}
		}
	}
	budget.Require(m.copiedSize(rows))
	var columns []Column
	for side, t := range m.tables {
		others := slices.DeleteFunc(slices.Clone(t.columns), func(c Column) bool { return m.keyNamed(c.Name) >= 0 })
		if len(rows[side]) != t.rows || !isIdentity(rows[side]) {
			others = TakeEach(others, rows[side])
		}
		for _, column := range t.columns {
			switch key := m.keyNamed(column.Name); {
			case key < 0:
				columns, others = append(columns, others[0]), others[1:]
			case side == 0:
				joined := m.keys[key].Take(keyRows)
				if !keepRight || counts.RightOnly == 0 { // every value is the left table's
					joined = joined.WithPrecision(column.Precision)
				}
				columns = append(columns, joined)
			}
		}
	}
	if rightIsDetail && m.Repeated(0) != nil {
		return m.pairsAsRows(keyRows, rows[1]).WithColumns(columns), counts
	}
	both := appendRows(m.tables[:])
	for s := range both.sources {
		if isLeft := s < len(m.tables[0].sources); isLeft == rightIsDetail && counts.Matched > 0 {
			both.sources[s].Merged = true
		}
	}
	return both.Take(origins).WithColumns(columns), counts
}

func (m *Match) keyNamed(name string) int {
	return slices.IndexFunc(m.keys, func(key Column) bool { return key.Name == name })
}

// pairsAsRows makes each pair a copy of its left row, or of its only one. The same pairs make the same rows.
// firsts counts in the two tables end to end, and seconds in the right one.
func (m *Match) pairsAsRows(firsts, seconds []int32) *Table {
	both, copies := appendRows(m.tables[:]), large.Make[int32](len(firsts))
	identities := both.Identities()
	var hash uint64
	for i, first := range firsts {
		if i > 0 && first == firsts[i-1] {
			copies[i] = copies[i-1] + 1
		}
		if seconds[i] >= 0 {
			second := identities[m.tables[0].rows+int(seconds[i])]
			hash += scramble(scramble(scramble(identities[first])+uint64(copies[i])) + second)
		}
	}
	return both.Copies(fmt.Sprint("join ", hash), firsts, copies)
}
