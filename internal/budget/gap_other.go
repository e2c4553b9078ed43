//go:build !linux

package budget

// largestGap matters only under a limit on addresses.
func largestGap() int64 { return 0 }
