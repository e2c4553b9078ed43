package data

import (
	"cmp"
	"slices"

	"refit/internal/large"
)

// GroupBy numbers the distinct combinations of the columns in sorted order.
// Missing is a value like any other here, and sorts last.
func GroupBy(rows int, columns []Column) (groups []int32, count int) {
	return groupBy(rows, columns, Column.Groups)
}

// unsortedGroups is Groups in any order.
func (c Column) unsortedGroups() (codes []int32, count int) {
	if c.Kind != Text {
		return c.Groups()
	}
	codes, levels := c.Unsorted()
	return codes, len(levels)
}

func groupBy(rows int, columns []Column, number func(Column) ([]int32, int)) (groups []int32, count int) {
	if len(columns) == 0 {
		return large.Make[int32](rows), min(rows, 1)
	}
	groups, count = columns[0].groupsWithMissing(number)
	for _, column := range columns[1:] {
		codes, levels := column.groupsWithMissing(number)
		if int64(count)*int64(levels) <= min(2*int64(rows), MaxRows) {
			count = splitByTable(groups, count, codes, levels)
		} else {
			count = splitBySorting(groups, count, codes, levels)
		}
	}
	return groups, count
}

// groupsWithMissing numbers the column, with a last group for any missing values. The codes may be changed.
func (c Column) groupsWithMissing(number func(Column) ([]int32, int)) (codes []int32, count int) {
	codes, levels := number(c)
	if c.Kind == Text {
		codes = large.Clone(codes)
	}
	count = levels
	for row, code := range codes {
		if code < 0 {
			codes[row] = int32(levels)
			count = levels + 1
		}
	}
	return codes, count
}

// splitByTable divides the groups by the codes, in place, through a table of every possible pair.
func splitByTable(groups []int32, count int, codes []int32, levels int) (pairs int) {
	numbers := large.Make[int32](count * levels)
	for row, code := range codes {
		groups[row] = groups[row]*int32(levels) + code
		numbers[groups[row]] = 1
	}
	for pair, present := range numbers {
		numbers[pair] = int32(pairs)
		pairs += int(present)
	}
	for row, pair := range groups {
		groups[row] = numbers[pair]
	}
	return pairs
}

// splitBySorting is splitByTable for when few of the possible pairs occur.
func splitBySorting(groups []int32, count int, codes []int32, levels int) (pairs int) {
	byCode := countingSort(codes, levels).rows
	positions := countingSort(Gather(groups, byCode, 0), count).rows
	lastGroup, lastCode := int32(-1), int32(-1)
	for _, row := range Gather(byCode, positions, 0) {
		if groups[row] != lastGroup || codes[row] != lastCode {
			lastGroup, lastCode = groups[row], codes[row]
			pairs++
		}
		groups[row] = int32(pairs - 1)
	}
	return pairs
}

// memberLists holds the rows of each group end to end, and where each group ends.
type memberLists struct{ rows, ends []int32 }

func (l memberLists) of(group int32) []int32 {
	switch {
	case group < 0:
		return nil
	case group == 0:
		return l.rows[:l.ends[0]]
	}
	return l.rows[l.ends[group-1]:l.ends[group]]
}

// hasRepeats visits the groups in their own order, which is far quicker than in the rows'.
func (l memberLists) hasRepeats() bool {
	start := int32(0)
	for _, end := range l.ends {
		if end-start > 1 {
			return true
		}
		start = end
	}
	return false
}

// countingSort lists the rows whose code is not negative, by code and then by row.
func countingSort(codes []int32, count int) memberLists {
	next := large.Make[int32](count)
	for _, code := range codes {
		if code >= 0 {
			next[code]++
		}
	}
	total := int32(0)
	for code, size := range next {
		next[code] = total
		total += size
	}
	rows := large.Make[int32](int(total))
	for row, code := range codes {
		if code >= 0 {
			rows[next[code]] = int32(row)
			next[code]++
		}
	}
	return memberLists{rows, next}
}

// Members lists the rows of each group, leaving out rows whose group is negative.
func Members(groups []int32, count int) [][]int32 {
	lists, members := countingSort(groups, count), large.Make[[]int32](count)
	for group := range members {
		members[group] = slices.Clip(lists.of(int32(group)))
	}
	return members
}

// MembersBy lists the rows of each group that GroupBy makes.
func MembersBy(rows int, columns []Column) [][]int32 {
	if len(columns) == 1 && columns[0].Kind != Text && columns[0].Precision == Double {
		if runs, isSorted := runsOf(columns[0].Floats()); isSorted {
			return runs
		}
	}
	return Members(GroupBy(rows, columns))
}

// runsOf lists the rows of each run of equal values, if they never fall and none is missing, as in most panels.
func runsOf(values []float64) (runs [][]int32, isSorted bool) {
	count := min(len(values), 1)
	for row := 1; row < len(values); row++ {
		if values[row] > values[row-1] {
			count++
		} else if values[row] != values[row-1] {
			return nil, false
		}
	}
	rows, start := large.Make[int32](len(values)), 0
	runs = large.Make[[]int32](count)[:0]
	for row := range rows {
		rows[row] = int32(row)
		if end := row + 1; end == len(values) || values[end] != values[row] {
			runs = append(runs, rows[start:end:end])
			start = end
		}
	}
	return runs, true
}

// A SortKey is a column to sort by.
type SortKey struct {
	Column     Column
	Descending bool
}

// Sort orders the rows by the keys. Ties keep their order, and missing values come last.
func (t *Table) Sort(keys []SortKey) *Table {
	ranks := make([][]int32, len(keys))
	for k, key := range keys {
		codes, count := key.Column.Groups()
		ranks[k] = large.Clone(codes)
		for i, code := range codes {
			if code < 0 {
				ranks[k][i] = int32(count)
			} else if key.Descending {
				ranks[k][i] = -code
			}
		}
	}
	order := Where(t.rows, func(int) bool { return true })
	slices.SortFunc(order, func(a, b int32) int {
		for _, rank := range ranks {
			if rank[a] != rank[b] {
				return cmp.Compare(rank[a], rank[b])
			}
		}
		return cmp.Compare(a, b)
	})
	return t.Take(order)
}
