package data

import (
	"fmt"
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/parallel"
)

// IsEmpty reports whether every value is missing. Such a column goes with any kind.
func (c Column) IsEmpty() bool {
	if c.Kind == Text {
		return len(c.values.get().levels) == 0
	}
	return !slices.ContainsFunc(c.Floats(), func(x float64) bool { return !math.IsNaN(x) })
}

// Stack puts columns end to end. Truth values go with numbers, and an empty
// column with anything; other kinds must agree. Value labels are merged, and a
// code on which they disagree has none; see LabelConflicts.
func Stack(parts []Column) (Column, error) {
	return pool(parts, concatenate[float64], concatenate[int32])
}

// Interleave is Stack for columns of one length, which give their first values in turn, then their second, and so on.
func Interleave(parts []Column) (Column, error) {
	return pool(parts, interleave[float64], interleave[int32])
}

// pooledMeta describes a column that holds the values of all the parts.
func pooledMeta(parts []Column) (Meta, error) {
	meta, settled := parts[0].Meta, false
	for _, part := range parts {
		switch pair := []Kind{meta.Kind, part.Kind}; {
		case part.IsEmpty():
		case !settled:
			meta, settled = part.Meta, true
		case slices.Contains(pair, Bool) && slices.Contains(pair, Number):
			meta.Kind = Number
		case meta.Kind != part.Kind:
			return Meta{}, fmt.Errorf("%s and %s", meta.Kind, part.Kind)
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
	return meta, nil
}

// pool makes one column of several, whose numbers or codes the given functions arrange.
func pool(parts []Column, floats func([][]float64) []float64, codes func([][]int32) []int32) (Column, error) {
	meta, err := pooledMeta(parts)
	if err != nil {
		return Column{}, err
	}
	var pooled Column
	if meta.Kind == Text {
		each, levels := codesInCommon(parts)
		pooled.values = holding(ofText(codes(each), levels))
	} else {
		each := make([][]float64, len(parts))
		for k, part := range parts {
			if part.Kind == Text { // and empty
				each[k] = Repeat(math.NaN(), part.Len())
			} else {
				each[k] = part.Floats()
			}
		}
		pooled = NewColumn("", meta.Kind, floats(each))
	}
	pooled.Meta = meta
	return pooled, nil
}

// codesInCommon codes each part by the distinct levels of all.
func codesInCommon(parts []Column) (each [][]int32, levels []string) {
	var common Dictionary
	for _, part := range parts {
		if part.Kind != Text {
			each = append(each, Repeat(int32(-1), part.Len()))
			continue
		}
		codes, own := part.Unsorted()
		each = append(each, large.Clone(codes))
		common.Merge(each[len(each)-1], own, false)
	}
	return each, common.Levels
}

func concatenate[T any](parts [][]T) []T {
	size := 0
	for _, part := range parts {
		size += len(part)
	}
	values := large.Make[T](size)[:0]
	for _, part := range parts {
		values = append(values, part...)
	}
	return values
}

func interleave[T any](parts [][]T) []T {
	const block = 256 // rows, whose values stay in the processor's cache until each part has written its own
	count := len(parts)
	values := large.Make[T](count * len(parts[0]))
	parallel.Rows(len(parts[0]), func(from, to int) {
		for start := from; start < to; start += block {
			for k, part := range parts {
				out := values[start*count+k:]
				for i, value := range part[start:min(to, start+block)] {
					out[i*count] = value
				}
			}
		}
	})
	return values
}
