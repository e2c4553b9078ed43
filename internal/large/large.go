// Package large allocates the slices that hold whole columns, within the memory that the process may use.
// A slice that does not fit is refused as package budget describes.
package large

import (
	"unsafe"

	"refit/internal/budget"
)

// Make is make([]T, n), but asks for huge pages where that pays: on
// ordinary ones, the page faults of first use cost more than filling the slice.
func Make[T any](n int) (values []T) {
	var one T
	bytes := int64(n) * int64(unsafe.Sizeof(one))
	if bytes < 1<<12 { // too little to be worth counting, in loops that may be hot
		return make([]T, n)
	}
	budget.Allocate(bytes, bytes, func() { values = make([]T, n) })
	if bytes >= 4<<20 {
		adviseHugePages(values)
	}
	return values
}

// Clone is slices.Clone.
func Clone[T any](values []T) []T {
	if values == nil {
		return nil
	}
	out := Make[T](len(values))
	for from := 0; from < len(values); from += piece {
		copyPiece(out[from:], values[from:])
	}
	return out
}

const piece = 1 << 15

// copyPiece is a call, at which the collector can stop the goroutine. It would wait through all of one long copy.
//
//go:noinline
func copyPiece[T any](dst, values []T) {
	copy(dst, values[:min(piece, len(values))])
}

// Grow is slices.Grow.
func Grow[T any](values []T, n int) []T {
	if len(values)+n <= cap(values) {
		return values
	}
	grown := Make[T](len(values) + max(n, len(values)/2, 4))
	return grown[:copy(grown, values)]
}

// Append is append.
func Append[T any](values []T, value T) []T { return append(Grow(values, 1), value) }
