// Package large allocates the slices that hold whole columns.
package large

// Make is make([]T, n), but asks for huge pages where that pays: on
// ordinary ones, the page faults of first use cost more than filling the slice.
func Make[T any](n int) []T {
	values := make([]T, n)
	if n >= 1<<19 {
		adviseHugePages(values)
	}
	return values
}
