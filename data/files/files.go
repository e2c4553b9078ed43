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
	"refit/data/internal/dta"
	"refit/data/internal/rdata"
	"refit/data/internal/sas"
	"refit/data/internal/spss"
	"refit/data/internal/xls"
	"refit/data/internal/xpt"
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
	options    []string // those that apply, beyond the ones that every format takes
	names      func(data.File, data.ReadOptions) ([]string, error)
	read       func(data.File, data.ReadOptions, *data.Log) (*data.Table, error)
	write      func(io.Writer, *data.Table, *data.Log) error
}

var (
	sheetOptions = []string{"sheet", "range", "skip", "header_rows", "skip_after", "decimal", "dates"}
	textOptions  = []string{"delimiter", "quote", "positions", "encoding", "skip", "header_rows", "skip_after", "decimal", "dates"}
)

// formats ends with text, which any other file is taken for.
var formats = []format{
	{
		name: "Parquet", extensions: []string{".parquet", ".pq"}, magic: []string{"PAR1\x15"},
		names: parquet.Names, read: parquet.Read, write: silent(parquet.Write),
	},
	{
		name: "Arrow", extensions: []string{".arrow", ".feather", ".ipc", ".arrows"},
		magic: []string{"ARROW1\x00", "FEA1\x00", "\xff\xff\xff\xff"},
		names: arrowipc.Names, read: arrowipc.Read, write: silent(arrowipc.Write),
	},
	{
		name: "Excel", extensions: []string{".xlsx", ".xlsm"}, magic: []string{"PK\x03\x04"},
		options: sheetOptions, names: xlsx.Names, read: xlsx.Read, write: silent(xlsx.Write),
	},
	{
		name: "Stata", extensions: []string{".dta"}, magic: []string{"<stata_dta>"},
		options: []string{"encoding"}, names: stata.Names, read: stata.Read, write: dta.Write,
	},
	{
		name: "Excel", extensions: []string{".xls"}, magic: []string{"\xd0\xcf\x11\xe0"},
		options: sheetOptions, names: xls.Names, read: xls.Read,
	},
	{
		name: "SPSS", extensions: []string{".sav", ".zsav"}, magic: []string{"$FL2", "$FL3"},
		options: []string{"encoding"}, names: spss.Names, read: spss.Read,
	},
	{
		name: "SAS", extensions: []string{".sas7bdat"}, magic: []string{strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60"},
		options: []string{"encoding"}, names: sas.Names, read: sas.Read,
	},
	{
		name: "SAS transport", extensions: []string{".xpt"}, magic: []string{"HEADER RECORD*******LIB", "**COMPRESSED**"},
		options: []string{"encoding", "member"}, names: xpt.Names, read: xpt.Read,
	},
	{
		name: "R", extensions: []string{".rds", ".rdata", ".rda"}, magic: []string{"RDX2\n", "RDX3\n", "X\n\x00\x00\x00"},
		options: []string{"encoding", "member"}, names: rdata.Names, read: rdata.Read,
	},
	{name: "text", extensions: []string{".csv"}, options: textOptions, names: csv.Names, read: csv.Read, write: writeCSV},
}

// typesDates reports whether a date is a type of its own in the format, and not text or a number shown as a date.
func (f *format) typesDates() bool { return f.name == "Parquet" || f.name == "Arrow" }

var unreadable = map[string]string{
	".xlsb": "a binary Excel workbook", ".ods": "an OpenDocument spreadsheet", ".numbers": "a Numbers document",
	".json": "JSON", ".por": "a portable SPSS file", ".7z": "a 7-Zip archive", ".rar": "a RAR archive",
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
	for _, option := range given(options) {
		if !slices.Contains(f.options, option) {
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

// given lists the options that are set, of those that only some formats take.
func given(o data.ReadOptions) (keys []string) {
	for key, isSet := range map[string]bool{
		"sheet": o.Sheet != "", "delimiter": o.Delimiter != "", "decimal": o.Decimal != "", "encoding": o.Encoding != "",
		"skip": o.Skip != nil, "dates": o.Dates != "", "header_rows": o.HeaderRows != nil, "skip_after": o.SkipAfter != nil,
		"range": o.Range != "", "positions": o.Positions != nil, "quote": o.NoQuotes, "member": o.Member != "",
	} {
		if isSet {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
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
