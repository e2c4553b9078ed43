package files

import (
	"slices"

	"refit/data"
	"refit/data/xlsx"
)

// Sheet names the sheet that Read takes from a file. It is empty in a format without sheets.
func Sheet(path, name string, options data.ReadOptions) (string, error) {
	return with(path, name, options, func(f *format, file data.File) (string, error) {
		if !slices.Contains(f.options, "sheet") {
			return "", nil
		}
		return xlsx.Sheet(file, options)
	})
}
