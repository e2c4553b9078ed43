package data

import (
	"cmp"
	"slices"

	"refit/internal/large"
)

// GroupBy numbers the distinct combinations of the columns in sorted order.
// Missing is a value like any other here, and sorts last.
func GroupBy(rows int, columns []Column) (groups []int32, count int) {
	groups, count = large.Make[int32](rows), min(rows, 1)
	for _, column := range columns {
		codes, levels := column.Groups()
		pairs := large.Make[int64](rows)
		for i, code := range codes {
			if code < 0 {
				code = int32(levels)
			}
			pairs[i] = int64(groups[i])<<32 | int64(code)
		}
		distinct := large.Clone(pairs)
		slices.Sort(distinct)
		distinct = slices.Compact(distinct)
		for i, pair := range pairs {
			at, _ := slices.BinarySearch(distinct, pair)
			groups[i] = int32(at)
		}
		count = len(distinct)
	}
	return groups, count
}

// Members lists the rows of each group, leaving out rows whose group is negative.
func Members(groups []int32, count int) [][]int32 {
	sizes := large.Make[int](count)
	for _, group := range groups {
		if group >= 0 {
			sizes[group]++
		}
	}
	members, space := large.Make[[]int32](count), large.Make[int32](len(groups))
	for group, size := range sizes {
		members[group], space = space[:0:size], space[size:]
	}
	for row, group := range groups {
		if group >= 0 {
			members[group] = append(members[group], int32(row))
		}
	}
	return members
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
