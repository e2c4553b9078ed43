package xls

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"refit/data"
	"refit/data/internal/sheet"
)

// pack lays out fields: an int in two bytes, a string as its bytes, and anything else by its type.
func pack(fields ...any) (packed []byte) {
	for _, field := range fields {
		switch value := field.(type) {
		case int:
			field = uint16(value)
		case string:
			field = []byte(value)
		}
		packed, _ = binary.Append(packed, le, field)
	}
	return packed
}

func rec(kind int, fields ...any) []byte { return pack(kind, len(pack(fields...)), pack(fields...)) }

// workbook makes the records of a hidden empty sheet and a visible one. Styles 1 and 2 are dates.
func workbook(version int, globals []byte, cells ...[]byte) []byte {
	name, format := "\x01S", "\x04yyyy"
	if version == 0x600 {
		name, format = "\x01\x00S", "\x04\x00\x00yyyy"
	}
	head := pack(rec(beginning5, version, 5), rec(format4, 164, format),
		rec(style5, 0, 0), rec(style5, 0, 14), rec(style5, 0, 164), globals)
	start := uint32(len(head) + 2*(10+len(name)) + 4)
	begin := rec(beginning5, version, 0x10)
	return pack(head, rec(boundSheet, start, 1, name), rec(boundSheet, start+12, 0, name), rec(ending),
		begin, rec(ending), begin, slices.Concat(cells...), rec(ending))
}

// contained puts a stream in a container, whose sectors are its table, its directory and the stream.
func contained(name string, stream []byte) []byte {
	const none, end = ^uint32(0), ^uint32(1)
	padded := func(content []byte, size int) []byte { return append(content, make([]byte, size-len(content))...) }
	entry := func(name string, kind int, child, start, size uint32) []byte {
		spelled := padded(pack(utf16.Encode([]rune(name))), 64)
		return pack(spelled, 2*len(name)+2, kind, none, none, child, make([]byte, 36), start, uint64(size))
	}
	header := pack(containerMagic, "\xa1\xb1\x1a\xe1", make([]byte, 16), 0x3e, 3, 0xfffe, 9, 6, make([]byte, 10),
		[]uint32{1, 1, 0, 4096, end, 0, end, 0, 0})
	table := pack([]uint32{^uint32(2), end, 3, 4, 5, 6, 7, 8, 9, end})
	directory := pack(entry("Root Entry", 5, 1, end, 0), entry(name, 2, none, 2, 4096))
	return pack(padded(header, 512), padded(table, 512), padded(directory, 512), padded(stream, 4096))
}

func fileOf(content []byte) data.File {
	return data.File{SectionReader: io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), Name: "d.xls"}
}

// listCells lists the last sheet's cells, and then its merged ranges.
func listCells(content []byte) (string, error) {
	b, err := openBook(fileOf(content))
	if err != nil {
		return "", err
	}
	var list []string
	merged, err := b.Scan(len(b.tabs)-1, func(row int, cells []sheet.Cell) bool {
		for _, c := range cells {
			list = append(list, fmt.Sprintf("%s=%s", place{row - 1, c.Column}, strings.TrimSuffix(c.String(), " 00:00:00")))
		}
		return true
	})
	return strings.Join(append(list, merged...), " "), err
}

func result(kind, value byte) []byte { return []byte{kind, 0, value, 0, 0, 0, 0xff, 0xff} }

// samples holds files by the cells that they should give. The layouts are those of [MS-XLS] and, before Excel 97, of
// OpenOffice's description.
var samples = map[string][]byte{
	"A1=1.5 B1=-5 C1=123.45 D1=1 E1=0.01": workbook(0x600, nil, rec(number3, 0, 0, 0, 1.5),
		rec(oneRK, 0, 1, 0, int32(-5<<2|2)),
		rec(manyRK, 0, 2, 0, uint32(12345<<2|3), 0, uint32(0x3ff00000), 0, uint32(0x3ff00001), 4)),
	"A1=2020-01-01 B1=2020-01-01 12:00:00": workbook(0x600, nil, rec(number3, 0, 0, 1, 43831.0),
		rec(number3, 0, 1, 2, 43831.5)),
	"A1=1904-01-02": workbook(0x600, rec(dateMode, 1), rec(number3, 0, 0, 1, 1.0)),
	"A1=true B1=#REF!": workbook(0x600, nil, rec(boolError3, 0, 0, 0, "\x01\x00"),
		rec(boolError3, 0, 1, 0, "\x17\x01")),
	"A1=7 B1=ab C1=false D1=#DIV/0!": workbook(0x600, nil, rec(formula, 0, 0, 0, 7.0),
		rec(formula, 0, 1, 0, result(0, 0)), rec(0x4bc), rec(result3, 2, "\x00a"), rec(continued, "\x00b"),
		rec(formula, 0, 2, 0, result(1, 0)), rec(formula, 0, 3, 0, result(2, 7)), rec(formula, 0, 4, 0, result(3, 0))),
	// The texts change width, break inside a pair of surrogates, before their first character and inside their formatting.
	"A1=é😀 B1=rich C1=z": workbook(0x600,
		pack(rec(sharedTable, uint32(3), uint32(3), 3, "\x00\xe9"), rec(continued, "\x01", 0xd83d),
			rec(continued, "\x01", 0xde00, 4, "\x0c", 1, uint32(2)), rec(continued, "\x00rich.."), rec(continued, "...."),
			rec(continued, 1, "\x00z")),
		rec(sharedLabel, 0, 0, 0, uint32(0)), rec(sharedLabel, 0, 1, 0, uint32(1)), rec(sharedLabel, 0, 2, 0, uint32(2))),
	// The cells are out of order, one is written twice, and a chart has numbers of its own.
	"A1=3 A2=2 A1:B2": workbook(0x600, nil, rec(number3, 1, 0, 0, 2.0), rec(number3, 0, 0, 0, 1.0),
		rec(number3, 0, 0, 0, 3.0),
		rec(beginning5, 0x600, 0x20), rec(number3, 0, 0, 0, 9.0), rec(ending), rec(mergedCells, 1, 0, 1, 0, 1)),
	"A1=да B1=2020-01-01": workbook(0x500, rec(codePage, 1251), rec(label3, 0, 0, 0, 2, "\xe4\xe0"),
		rec(number3, 0, 1, 2, 43831.0)),
	"A1=日": workbook(0x500, rec(codePage, 932), rec(richLabel, 0, 0, 0, 2, "\x93\xfa\x00")),
	"A1=2020-01-02": pack(rec(beginning4, 0, 0x10), rec(format4, 0, "\x010"), rec(format4, 0, "\x01d"),
		rec(style4, "\x00\x01"),
		rec(formula4, 0, 0, 0, 43832.0), rec(ending)),
	"A1=x B1=7 C1=2020-01-01": pack(rec(beginning2, 0, 0x10), rec(format2, "\x010"), rec(format2, "\x01d"),
		rec(label2, 0, 0, "\x00\x00\x00\x01x"), rec(integer2, 0, 1, "\x00\x00\x00", 7),
		rec(formula, 0, 2, "\x00\x41\x00", 43831.0), rec(ending)),
}

func TestCells(t *testing.T) {
	for want, stream := range samples {
		for _, content := range [][]byte{stream, contained("Workbook", stream), contained("BOOK", stream)} {
			if got, err := listCells(content); got != want || err != nil {
				t.Errorf("got %s and %v, want %s", got, err, want)
			}
		}
	}
}

func TestFilesCutShort(t *testing.T) {
	for want, stream := range samples {
		for _, content := range [][]byte{stream, contained("Workbook", stream)} {
			for size := len(content) - 1; size > 0; size -= 1 + len(content)/200 {
				if got, err := listCells(content[:size]); err == nil {
					t.Fatalf("%s, cut to %d bytes, gives %s", want, size, got)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, test := range []struct {
		content []byte
		want    string
	}{
		{workbook(0x600, rec(filePass, 1)), "d.xls is encrypted with a password"},
		{contained("EncryptedPackage", nil), "d.xls is encrypted with a password"},
		{contained("WordDocument", nil), "holds no Excel workbook"},
		{[]byte("\ufeff\n<table><tr>"), "is a web page"},
		{[]byte("\xff\xfe<\x00h\x00"), "is a web page"},
		{[]byte(`<?xml version="1.0"?><Workbook>`), "is an XML document"},
		{workbook(0x600, nil, rec(sharedLabel, 1, 2, 0, uint32(0))),
			`sheet "S", cell C2: it refers to text that is not there`},
		{workbook(0x600, nil, rec(formula, 0, 0, 0, result(0, 0))), "cell A1: a formula's text is missing"},
		{workbook(0x600, nil, rec(number3, 0, 0, 0)), "is too short"},
		{workbook(0x600, nil, rec(manyRK, 0, 0, 0, uint32(2), 5)), "does not end where it should"},
		{workbook(0x600, nil, rec(number3, 0, excelize.MaxColumns, 0, 1.0)), "beyond the last column"},
	} {
		if _, err := listCells(test.content); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}

func TestReadSkipsHiddenSheetsAndWarnsOfDoubts(t *testing.T) {
	content := workbook(0x500, nil, rec(label3, 0, 0, 0, 1, "\xe9"), rec(label3, 0, 1, 0, 1, "b"),
		rec(number3, 1, 0, 0, 2.0), rec(formula, 1, 1, 0, 0.0))
	var log data.Log
	table, err := Read(fileOf(content), data.ReadOptions{}, &log)
	if err != nil {
		t.Fatal(err)
	}
	warnings := fmt.Sprint(log.Warnings)
	if first := table.Columns()[0]; first.Name != "é" || !slices.Equal(first.Floats(), []float64{2}) {
		t.Errorf("got %s, %v", first.Name, first.Floats())
	}
	if !strings.Contains(warnings, "Windows-1252") || !strings.Contains(warnings, "may never have been calculated") {
		t.Errorf("got %s", warnings)
	}
	if b, _ := openBook(fileOf(content)); !b.tabs[0].Hidden || b.tabs[1].Hidden {
		t.Errorf("got %v", b.tabs)
	}
}

func FuzzRead(f *testing.F) {
	for _, stream := range samples {
		f.Add(stream)
	}
	f.Add(contained("Workbook", samples["A1=1904-01-02"]))
	f.Fuzz(func(t *testing.T, content []byte) {
		table, err := Read(fileOf(content), data.ReadOptions{}, &data.Log{})
		if (table == nil) == (err == nil) {
			t.Errorf("got %v and %v", table, err)
		}
	})
}
