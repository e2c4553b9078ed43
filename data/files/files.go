// Package files reads and writes tables in whichever format a file has.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"refit/data"
	"refit/data/arrowipc"
	"refit/data/csv"
	"refit/data/parquet"
	"refit/data/stata"
	"refit/data/xlsx"
	"refit/internal/atomicfile"
	"refit/internal/budget"
	"refit/internal/text"
)

type format struct {
	name       string
	extensions []string
	magic      []string // how such a file may start
	options    []string // those beyond columns, types and na that apply
	names      func(data.File, data.ReadOptions) ([]string, error)
	read       func(data.File, data.ReadOptions, *data.Log) (*data.Table, error)
	write      func(io.Writer, *data.Table, *data.Log) error
}

// formats ends with text, which any other file is taken for.
var formats = []format{
	{"Parquet", []string{".parquet", ".pq"}, []string{"PAR1\x15"}, nil, parquet.Names, parquet.Read, silent(parquet.Write)},
	{"Arrow", []string{".arrow", ".feather", ".ipc", ".arrows"}, []string{"ARROW1\x00", "FEA1\x00", "\xff\xff\xff\xff"}, nil, arrowipc.Names, arrowipc.Read, silent(arrowipc.Write)},
	{"Excel", []string{".xlsx", ".xlsm"}, []string{"PK\x03\x04", "\xd0\xcf\x11\xe0"}, []string{"sheet", "skip", "decimal", "dates"}, xlsx.Names, xlsx.Read, silent(xlsx.Write)},
	{"Stata", []string{".dta"}, []string{"<stata_dta>"}, []string{"encoding"}, stata.Names, stata.Read, nil},
	{"text", []string{".csv"}, nil, []string{"delimiter", "decimal", "encoding", "skip", "dates"}, csv.Names, csv.Read, writeCSV},
}

// typesDates reports whether a date is a type of its own in the format, and not text or a number shown as a date.
func (f *format) typesDates() bool { return f.name == "Parquet" || f.name == "Arrow" }

var unreadable = map[string]string{
	".xls": "an old Excel workbook", ".xlsb": "a binary Excel workbook", ".ods": "an OpenDocument spreadsheet", ".numbers": "a Numbers document",
	".sav": "an SPSS file", ".sas7bdat": "a SAS file", ".rds": "an R file", ".rdata": "an R file", ".rda": "an R file",
	".zip": "a zip archive", ".json": "JSON",
}

func silent(write func(io.Writer, *data.Table) error) func(io.Writer, *data.Table, *data.Log) error {
	return func(w io.Writer, table *data.Table, _ *data.Log) error { return write(w, table) }
}

func writeCSV(w io.Writer, table *data.Table, log *data.Log) error {
	guarded, err := csv.Write(w, table)
	if guarded > 0 {
		log.Warn("{1} {1|cell|cells} that a spreadsheet would run as a formula got a leading apostrophe; Parquet, Arrow and xlsx keep such text as it is", guarded)
	}
	return err
}

func byExtension(name string) *format {
	for i, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(filepath.Ext(name))) {
			return &formats[i]
		}
	}
	return nil
}

// detect trusts a file's first bytes over its name.
func detect(file data.File) (*format, error) {
	start := make([]byte, 64)
	n, _ := file.ReadAt(start, 0) // a short file matches less
	switch what, known := unreadable[strings.ToLower(filepath.Ext(file.Name))]; {
	case n == 0:
		return nil, fmt.Errorf("%s is empty", file.Name)
	case bytes.HasPrefix(start, []byte("version https://git-lfs")):
		return nil, fmt.Errorf(`%s is a Git LFS pointer, not the data; run "git lfs pull"`, file.Name)
	case known:
		return nil, fmt.Errorf("%s is %s, which refit does not read; save it as CSV, Excel (.xlsx), Stata, Parquet or Arrow", file.Name, what)
	}
	for i, f := range formats {
		if slices.ContainsFunc(f.magic, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }) {
			return &formats[i], nil
		}
	}
	if f := byExtension(file.Name); f != nil {
		return f, nil
	}
	return &formats[len(formats)-1], nil
}

func with[T any](path, name string, options data.ReadOptions, use func(*format, data.File) (T, error)) (none T, err error) {
	opened, err := os.Open(path)
	if err != nil {
		return none, fmt.Errorf("cannot open %s: %w", name, atomicfile.Cause(err))
	}
	defer opened.Close()
	info, err := opened.Stat()
	if err != nil {
		return none, fmt.Errorf("cannot open %s: %w", name, atomicfile.Cause(err))
	}
	file := data.File{SectionReader: io.NewSectionReader(opened, 0, info.Size()), Name: name}
	f, err := detect(file)
	if err != nil {
		return none, err
	}
	given := []bool{options.Sheet != "", options.Delimiter != "", options.Decimal != "", options.Encoding != "", options.Skip != nil, options.Dates != ""}
	for i, option := range []string{"sheet", "delimiter", "decimal", "encoding", "skip", "dates"} {
		if given[i] && !slices.Contains(f.options, option) {
			return none, fmt.Errorf("%q does not apply to %s, whose format is %s; remove it", option, name, f.name)
		}
	}
	defer func() {
		if shortage, short := errors.AsType[*budget.Shortage](err); short {
			err = fmt.Errorf(`reading %s %w; name fewer "columns", split the file, or allow refit more memory`, name, shortage)
		}
	}()
	defer budget.Catch(&err)
	return use(f, file)
}

// Names returns the column names of the file at path, which messages call name.
func Names(path, name string, options data.ReadOptions) ([]string, error) {
	return with(path, name, options, func(f *format, file data.File) ([]string, error) { return f.names(file, options) })
}

// Read reads the file at path, which messages call name.
func Read(path, name string, options data.ReadOptions, log *data.Log) (*data.Table, error) {
	return with(path, name, options, func(f *format, file data.File) (*data.Table, error) {
		table, err := f.read(file, options, log)
		if err != nil {
			return nil, err
		}
		table, err = finish(table, options, log)
		if err == nil && f.typesDates() {
			warnOfCodedMoments(table, options, log)
		}
		return table, err
	})
}

// CheckWritable says whether Write knows the format of a file's name.
func CheckWritable(name string) error {
	if f := byExtension(name); f != nil && f.write != nil {
		return nil
	}
	var extensions []string
	for _, f := range formats {
		if f.write != nil {
			extensions = append(extensions, f.extensions[0])
		}
	}
	return fmt.Errorf("the name must end in %s", text.List(extensions, "or"))
}

// Write writes a table in the format of a file's name.
func Write(w io.Writer, name string, table *data.Table, log *data.Log) (err error) {
	if err := CheckWritable(name); err != nil {
		return err
	}
	for _, column := range table.Columns() {
		if column.Kind == data.Unsupported {
			return errors.New(column.Fault)
		}
	}
	if strings.EqualFold(filepath.Ext(name), ".arrows") {
		return arrowipc.WriteStream(w, table)
	}
	defer func() {
		if shortage, short := errors.AsType[*budget.Shortage](err); short {
			err = fmt.Errorf("writing %s %w; save fewer rows or columns, use another format, or allow refit more memory", name, shortage)
		}
	}()
	defer budget.Catch(&err)
	return byExtension(name).write(w, table, log)
}
