// Package files reads and writes tables in whichever format a file has.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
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
	".sas7bcat": "a SAS catalog of formats", ".json": "JSON", ".por": "a portable SPSS file", ".7z": "a 7-Zip archive", ".rar": "a RAR archive",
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
	case strings.EqualFold(filepath.Ext(file.Name), ".zip"):
		return nil, fmt.Errorf("%s is no zip, or is a zip inside another; fetch it again, or unzip it first", file.Name)
	case known:
		return nil, fmt.Errorf("%s is %s, which refit does not read; save it as CSV, Excel (.xlsx), Stata, Parquet or Arrow", file.Name, what)
	}
	for i, f := range formats {
		if slices.ContainsFunc(f.magic, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }) {
			return &formats[i], nil
		}
	}
	f := byExtension(strings.TrimSuffix(strings.ToLower(file.Name), ".gz"))
	if f != nil && (f.extensions[0] != ".xls" || !isPlainText(start[:n])) {
		return f, nil
	}
	return &formats[len(formats)-1], nil
}

// isPlainText tells the delimited text that some sites serve as .xls from a workbook, and from a web page.
func isPlainText(start []byte) bool {
	isWide := bytes.HasPrefix(start, []byte("\xff\xfe"))
	first := bytes.TrimLeft(start, "\xef\xbb\xbf\xff\xfe \t\r\n")
	isPage := bytes.HasPrefix(first, []byte("<")) || bytes.HasPrefix(first, []byte("MIME-Version:"))
	return !isPage && (isWide || !bytes.Contains(start, []byte{0}))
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
		switch {
		case column.Fault == "":
		case column.Kind != data.Text:
			return errors.New(column.Fault)
		default:
			log.Warn(`"{1}" is saved as text, though it cannot be used as it is; see the warning where it is loaded`, column.Name)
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
