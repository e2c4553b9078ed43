//go:build !linux && !darwin && !windows

package budget

func systemLimits() []limit { return nil }
