// Package dta writes Stata files.
package dta

import (
	"errors"
	"io"

	"refit/data"
)

// Write writes a table.
func Write(io.Writer, *data.Table, *data.Log) error { return errors.ErrUnsupported }
