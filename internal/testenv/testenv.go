// Package testenv holds the switches that tests share.
package testenv

import (
	"os"
	"testing"
)

// Long skips a slow test unless REFIT_LONG_TESTS is 1, as it is in .ci/run.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("REFIT_LONG_TESTS") != "1" {
		t.Skip("slow; set REFIT_LONG_TESTS=1 to run it")
	}
}
