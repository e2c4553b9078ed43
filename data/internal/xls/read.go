// Package xls is a reader.
package xls

import (
	"errors"

	"refit/data"
)

// Names returns the file's column names.
func Names(data.File, data.ReadOptions) ([]string, error) { return nil, errors.ErrUnsupported }

// Read reads the file.
func Read(data.File, data.ReadOptions, *data.Log) (*data.Table, error) {
	return nil, errors.ErrUnsupported
}
