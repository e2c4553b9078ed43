package released

import (
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

	"refit/data"
	"refit/data/files"
)

func TestSavedTables(t *testing.T) {
	today := promises{}
	eachRelease(t, func(t *testing.T, dir string) {
		saved, err := filepath.Glob(filepath.Join(dir, "tables", "saved.*"))
		must(t, err)
		for _, path := range saved {
			table, err := files.Read(path, filepath.Base(path), data.ReadOptions{}, &data.Log{})
			must(t, err)
			addCells(today, filepath.Base(dir)+" "+filepath.Base(path), table)
		}
	})
	holdTo(t, "cells.tsv", today)
}

func addCells(p promises, file string, table *data.Table) {
	p.add(file, fmt.Sprintf("%d rows", table.Rows()), fmt.Sprintf("columns %q", table.Names()))
	for _, column := range table.Columns() {
		subject := file + " " + column.Name
		p.add(subject, string(column.Kind))
		if column.Fault == "" {
			p.add(subject, "usable")
		}
		if column.Label != "" {
			p.add(subject, "label "+strconv.Quote(column.Label))
		}
		for _, label := range column.ValueLabels {
			p.add(subject, fmt.Sprintf("label of %g %q", label.Value, label.Label))
		}
		for row := range table.Rows() {
			p.add(subject, fmt.Sprintf("%d: %s", row+1, cell(column, row)))
		}
	}
}

// cell writes a stored value exactly, whatever way refit may choose to show it.
func cell(column data.Column, row int) string {
	switch {
	case column.Missing(row):
		return "missing"
	case column.Kind == data.Text:
		return strconv.Quote(column.Levels()[column.Codes()[row]])
	}
	return strconv.FormatFloat(column.Floats()[row], 'g', -1, 64)
}
