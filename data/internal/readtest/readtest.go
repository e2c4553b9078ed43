// Package readtest holds what the tests of several formats' readers do alike.
package readtest

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"refit/data"
)

// A Reader is a format's two functions.
type Reader struct {
	Names func(data.File, data.ReadOptions) ([]string, error)
	Read  func(data.File, data.ReadOptions, *data.Log) (*data.Table, error)
}

// FileOf makes a file named f.
func FileOf(raw []byte) data.File {
	return data.File{SectionReader: io.NewSectionReader(bytes.NewReader(raw), 0, int64(len(raw))), Name: "f"}
}

// Fixture reads a file of the package's testdata.
func Fixture(tb testing.TB, name string) []byte {
	tb.Helper()
	raw, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		tb.Fatal(err)
	}
	return raw
}

// Shown reads a file, and gives a line for each column and each note.
func (r Reader) Shown(t *testing.T, raw []byte, options data.ReadOptions) string {
	t.Helper()
	var log data.Log
	table, err := r.Read(FileOf(raw), options, &log)
	if err != nil {
		return err.Error()
	}
	names, err := r.Names(FileOf(raw), options)
	if err != nil || options.Columns == nil && !slices.Equal(names, table.Names()) {
		t.Errorf("Names gives %q, %v; the table has %q", names, err, table.Names())
	}
	var lines []string
	for _, c := range table.Columns() {
		cells := make([]string, c.Len())
		for i := range cells {
			cells[i] = c.Format(i)
		}
		lines = append(lines, fmt.Sprintf("%s %s %s (%s) %v", c.Name, c.Kind, strings.Join(cells, "|"), c.Label, c.ValueLabels))
	}
	for _, note := range append(log.Notes, log.Warnings...) {
		lines = append(lines, note.String())
	}
	return strings.Join(lines, "\n")
}

// Fuzz wants any file to be refused, or to give a whole table with the names promised.
func (r Reader) Fuzz(f *testing.F, seeds [][]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(256 << 20))
	f.Fuzz(func(t *testing.T, raw []byte) {
		table, err := r.Read(FileOf(raw), data.ReadOptions{}, &data.Log{})
		if err != nil {
			return
		}
		for _, c := range table.Columns() {
			if c.Len() != table.Rows() {
				t.Errorf("%q has %d values for %d rows", c.Name, c.Len(), table.Rows())
			}
		}
		if names, err := r.Names(FileOf(raw), data.ReadOptions{}); err == nil && !slices.Equal(names, table.Names()) {
			t.Errorf("Names gives %q, and the table has %q", names, table.Names())
		}
	})
}
