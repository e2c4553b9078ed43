// Package testenv holds the switches that tests share.
package testenv

import (
	"os"
	"runtime"
	"runtime/debug"
	"testing"

	"refit/internal/budget"
)

// Long skips a slow test unless REFIT_LONG_TESTS is 1, as it is in .ci/run.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("REFIT_LONG_TESTS") != "1" {
		t.Skip("slow; set REFIT_LONG_TESTS=1 to run it")
	}
}

// Memory leaves the process so many bytes beyond those in use, until the test ends. The test must not be parallel.
func Memory(t testing.TB, bytes int64) {
	t.Helper()
	runtime.GC()
	runtime.GC() // pools are emptied only by a second collection
	earlier := debug.SetMemoryLimit(budget.Used() + bytes)
	t.Cleanup(func() { debug.SetMemoryLimit(earlier) })
}
