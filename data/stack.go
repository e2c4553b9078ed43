package data

import (
	"fmt"
	"math"
	"slices"

	"refit/internal/large"
)

// IsEmpty reports whether every value is missing. Such a column goes with any kind.
func (c Column) IsEmpty() bool {
	if c.Kind == Text {
		return len(c.Levels()) == 0
	}
	return !slices.ContainsFunc(c.Floats(), func(x float64) bool { return !math.IsNaN(x) })
}

// Stack puts columns end to end. Truth values go with numbers, and an empty
// column with anything; other kinds must agree. Value labels are merged, and a
// code on which they disagree has none; see LabelConflicts.
func Stack(parts []Column) (Column, error) {
	meta, rows, settled := parts[0].Meta, 0, false
	for _, part := range parts {
		rows += part.Len()
		switch pair := []Kind{meta.Kind, part.Kind}; {
		case part.IsEmpty():
		case !settled:
			meta, settled = part.Meta, true
		case slices.Contains(pair, Bool) && slices.Contains(pair, Number):
			meta.Kind = Number
		case meta.Kind != part.Kind:
			return Column{}, fmt.Errorf("%s and %s", meta.Kind, part.Kind)
		}
	}
	for _, part := range parts {
		if meta.Fault == "" {
			meta.Fault = part.Fault
		}
	}
	meta.ValueLabels = mergeLabels(parts)
	if slices.ContainsFunc(parts, func(c Column) bool { return c.Precision != meta.Precision }) {
		meta.Precision = SharedPrecision(parts...)
	}
	var stacked Column
	if meta.Kind == Text {
		stacked = stackText(parts, rows)
	} else {
		values := large.Make[float64](rows)[:0]
		for _, part := range parts {
			if part.Kind == Text {
				values = append(values, Repeat(math.NaN(), part.Len())...)
			} else {
				values = append(values, part.Floats()...)
			}
		}
		stacked = NewColumn("", meta.Kind, values)
	}
	stacked.Meta = meta
	return stacked, nil
}

func stackText(parts []Column, rows int) Column {
	codes := large.Make[int32](rows)[:0]
	var levels []string
	for _, part := range parts {
		if part.Kind != Text {
			codes = append(codes, Repeat(int32(-1), part.Len())...)
			continue
		}
		for _, code := range part.Codes() {
			if code >= 0 {
				code += int32(len(levels))
			}
			codes = append(codes, code)
		}
		levels = append(large.Grow(levels, len(part.Levels())), part.Levels()...)
	}
	return NewText("", codes, levels)
}
