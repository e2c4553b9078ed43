package data

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"refit/internal/large"
)

// manyLevels is the most distinct values that a text column sorts at once. More, such as ids, stay in the order
// in which the rows have them until something asks for Codes or Levels: reading, filtering and joining do not.
const manyLevels = 1000

// NewText makes a text column whose row i is levels[codes[i]], or missing if
// the code is negative or the level empty. It takes ownership of codes. Levels
// may be repeated, unused and in any order.
func NewText(name string, codes []int32, levels []string) Column {
	var distinct Dictionary
	distinct.Merge(codes, levels, false)
	return NewDistinctText(name, codes, distinct.Levels)
}

// NewDistinctText is NewText for levels of which only the empty one may be repeated.
func NewDistinctText(name string, codes []int32, levels []string) Column {
	return Column{Meta{Name: name, Kind: Text}, holding(ofText(codes, levels))}
}

// NewStrings makes a text column from its values; "" is missing.
func NewStrings(name string, values []string) Column {
	var dictionary Dictionary
	codes := large.Make[int32](len(values))
	for i, value := range values {
		codes[i] = dictionary.Code(value)
	}
	return NewDistinctText(name, codes, dictionary.Levels)
}

func ofText(codes []int32, levels []string) *content {
	if len(levels) > manyLevels && areMetInOrder(codes, len(levels)) && !slices.Contains(levels, "") {
		return ofCodes(codes, levels)
	}
	numbers := large.Make[int32](len(levels)) // from 1, or -1 for the empty level
	var met []string
	for row, code := range codes {
		if code < 0 {
			continue
		}
		if numbers[code] == 0 {
			if numbers[code] = -1; levels[code] != "" {
				if met == nil {
					met = large.Make[string](min(len(levels), len(codes)))[:0]
				}
				met = append(met, levels[code])
				numbers[code] = int32(len(met))
			}
		}
		codes[row] = max(numbers[code], 0) - 1
	}
	if len(met) > manyLevels {
		return ofCodes(codes, met)
	}
	return ofCodes(sortLevels(codes, codes, met))
}

// areMetInOrder reports whether the rows have all of so many codes, each first after those below it.
func areMetInOrder(codes []int32, count int) bool {
	next := int32(0)
	for _, code := range codes {
		if code > next || code < -1 {
			return false
		} else if code == next {
			next++
		}
	}
	return int(next) == count
}

// inOrder gives text with its levels sorted.
func (c *content) inOrder() *content {
	if len(c.levels) <= manyLevels {
		return c
	}
	c.sorting.Do(func() { c.sorted = ofCodes(sortLevels(large.Make[int32](len(c.codes())), c.codes(), c.levels)) })
	return c.sorted
}

// sortLevels stores in dst, which may be codes, each row's position among the sorted levels.
func sortLevels(dst, codes []int32, levels []string) ([]int32, []string) {
	if levels == nil {
		return dst, nil
	}
	// Most comparisons are settled by eight bytes that follow what all the levels start with, and need not visit the text.
	type entry struct {
		start uint64
		code  int32
	}
	shared := levels[0]
	for _, level := range levels {
		for !strings.HasPrefix(level, shared) {
			shared = shared[:len(shared)-1]
		}
	}
	entries := large.Make[entry](len(levels))
	for code, level := range levels {
		var start [8]byte
		copy(start[:], level[len(shared):])
		entries[code] = entry{binary.BigEndian.Uint64(start[:]), int32(code)}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return strings.Compare(levels[a.code], levels[b.code])
	})
	positions, sorted := large.Make[int32](len(levels)), large.Make[string](len(levels))
	for position, e := range entries {
		positions[e.code], sorted[position] = int32(position), levels[e.code]
	}
	for row, code := range codes {
		if dst[row] = -1; code >= 0 {
			dst[row] = positions[code]
		}
	}
	return dst, sorted
}

// Codes returns each row's position in Levels, or -1 for missing, for a text column.
func (c Column) Codes() []int32 { return c.values.get().inOrder().codes() }

// Levels returns the distinct values of a text column, sorted by code point.
func (c Column) Levels() []string {
	if c.Kind != Text {
		return nil
	}
	return c.values.get().inOrder().levels
}

// Unsorted is Codes and Levels for work to which their order is nothing, and which it spares from sorting them.
func (c Column) Unsorted() (codes []int32, levels []string) {
	held := c.values.get()
	return held.codes(), held.levels
}
