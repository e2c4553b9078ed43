package sas

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"refit/data"
)

func asFile(raw []byte) data.File {
	return data.File{SectionReader: io.NewSectionReader(bytes.NewReader(raw), 0, int64(len(raw))), Name: "d.sas7bdat"}
}

// expect compares a table, written as "name [label] cell|cell; ..", and a part of each note and warning.
func expect(t *testing.T, raw []byte, options data.ReadOptions, want string, messages ...string) {
	t.Helper()
	var log data.Log
	table, err := Read(asFile(raw), options, &log)
	if err != nil {
		t.Fatal(err)
	}
	var columns []string
	for _, c := range table.Columns() {
		cells := make([]string, table.Rows())
		for i := range cells {
			cells[i] = c.Format(i)
		}
		columns = append(columns, fmt.Sprintf("%s [%s] %s", c.Name, c.Label, strings.Join(cells, "|")))
	}
	if got := strings.Join(columns, "; "); got != want {
		t.Errorf("read  %s\nwant  %s", got, want)
	}
	said := slices.Concat(log.Notes, log.Warnings)
	if len(said) != len(messages) {
		t.Fatalf("said %v, want %q", said, messages)
	}
	for i, message := range said {
		if !strings.Contains(message.String(), messages[i]) {
			t.Errorf("said %q, want %q", message, messages[i])
		}
	}
}

func TestAFileFromHaven(t *testing.T) {
	raw, err := os.ReadFile("testdata/people.sas7bdat")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, raw, data.ReadOptions{},
		"wage [Hourly wage] 0.1|0||-1234567.891; town [] Québec|| Lévis|Laval; "+
			"born [] 1959-12-31|2024-02-29||9999-12-31")
}

func makers(method string) (all []maker) {
	columns := []madeColumn{{name: "x", label: "Pay", numeric: true, width: 8}, {name: "s", width: 44}}
	for _, word := range []int{4, 8} {
		for _, bigEndian := range []bool{false, true} {
			all = append(all, maker{word: word, bigEndian: bigEndian, method: method, columns: columns})
		}
	}
	return all
}

const missingA uint64 = 0xfffffd << 40

// uncompressed has every kind of page, two deleted rows, and labels that were added last.
func uncompressed(m maker) []byte {
	entries, labels := m.describe(6, 2)
	return m.file(
		madePage{entries: entries[:3]},
		madePage{
			kind: entriesAndRows | hasDeleted, entries: append(entries[3:], madeEntry{state: unused}),
			rows: [][]byte{m.row(9.0, "gone"), m.row(1.5, "a")}, marks: []byte{0x80},
		},
		madePage{kind: rowsOnly, rows: [][]byte{m.row(missingA, "b"), m.row(-3.0, "")}},
		madePage{kind: rowsOnly | hasDeleted, rows: [][]byte{m.row(4.0, "d"), m.row(9.0, "gone")}, marks: []byte{0x40}},
		madePage{kind: amendments, entries: []madeEntry{labels}},
	)
}

// compressed has a deleted row, a moved one, and a plain one that starts as a list of names does.
// In 32 bits its rows are also as long as the entry for a column's format.
func compressed(m maker) []byte {
	entries, labels := m.describe(5, 1)
	return m.file(
		madePage{entries: append(entries, labels,
			madeEntry{raw: m.pack(m.row(1.5, "a")), state: packed},
			madeEntry{raw: m.row(^uint64(0), "b")},
			madeEntry{state: movedAway, to: position{2, 3}})},
		madePage{kind: 0x4000, entries: []madeEntry{
			{raw: m.pack(m.row(9.0, "gone")), state: packed | unused},
			{raw: m.pack(m.row(4.0, "d")), state: packed},
			{raw: m.pack(m.row(-3.0, "")), state: packed | moved},
		}},
		madePage{kind: 0x9000, entries: []madeEntry{{raw: []byte("an index"), state: packed}}},
	)
}

func samples() map[string][]byte {
	files := map[string][]byte{}
	for _, method := range []string{"", "SASYZCRL", "SASYZCR2"} {
		for _, m := range makers(method) {
			name := fmt.Sprintf("%d bits, big-endian %t, %s", 8*m.word, m.bigEndian, method)
			if method == "" {
				files[name] = uncompressed(m)
			} else {
				files[name] = compressed(m)
			}
		}
	}
	return files
}

func TestEveryLayoutGivesTheSameTable(t *testing.T) {
	for name, raw := range samples() {
		t.Run(name, func(t *testing.T) {
			expect(t, raw, data.ReadOptions{}, "x [Pay] 1.5||-3|4; s [] a|b||d", "marked as deleted")
			expect(t, raw, data.ReadOptions{Columns: []string{"s"}, Rows: new(2)}, "s [] a|b", "marked as deleted")
			if names, err := Names(asFile(raw), data.ReadOptions{}); err != nil || fmt.Sprint(names) != "[x s]" {
				t.Errorf("names are %v, %v", names, err)
			}
		})
	}
}

func TestNoRowsOrNoColumns(t *testing.T) {
	expect(t, makers("")[0].plain(), data.ReadOptions{}, "x [Pay] ; s [] ")
	expect(t, maker{word: 8}.plain(), data.ReadOptions{}, "")
}

func TestStatTransferMayLeaveOutThePadding(t *testing.T) {
	m := maker{word: 4, release: "9.0000M0", columns: []madeColumn{{name: "x", numeric: true, width: 8}}}
	entries, labels := m.describe(2, 0)
	for _, first := range []float64{3.14, 2} { // 2 starts with zeros, as padding does
		for _, unpadded := range []bool{false, true} {
			rows := [][]byte{m.row(first), m.row(7.0)}
			p := madePage{kind: entriesAndRows, entries: append(entries, labels), rows: rows, unpadded: unpadded}
			expect(t, m.file(p), data.ReadOptions{}, fmt.Sprintf("x [] %v|7", first))
		}
	}
}

// 5.15 is 0x401499999999999a, and its first four bytes are 5.149997711181641.
func TestShortNumbers(t *testing.T) {
	for _, m := range makers("") {
		m.columns = []madeColumn{{name: "n", numeric: true, width: 3}, {name: "x", numeric: true, width: 4}}
		raw := m.plain(m.row(8191.0, 5.15), m.row(missingA, 0.25), m.row(-0.5, 99.9))
		expect(t, raw, data.ReadOptions{NA: []string{"99.9"}}, "n [] 8191||-0.5; x [] 5.149997711181641|0.25|",
			"5.15 is stored and read as 5.149997711181641; round them before comparing or joining: x")
		expect(t, m.plain(m.row(123457.0, 1.0)), data.ReadOptions{}, "n [] 123456; x [] 1", "joining: n")
	}
}

func TestFormats(t *testing.T) {
	for _, c := range []struct {
		format   string
		value    float64
		want     string
		messages []string
	}{
		{format: "COMMA", value: 21915, want: "21915"},
		{format: "MMDDYYS", value: 21915.75, want: "2020-01-01"},
		{format: "date9.", value: -1, want: "1959-12-31"},
		{format: "FRADFDD", value: 0, want: "1960-01-01"},
		{format: "E8601DA", value: 2936547, want: "9999-12-31"}, // SAS skips two leap days
		{format: "DATE", value: 2936549, want: "9999-12-31"},
		{format: "DATEAMPM", value: 86400.5, want: "1960-01-02 00:00:00.5"},
		{format: "DTDATE", value: 253717747199, want: "9999-12-31 23:59:59"},
		{format: "DATE", value: 1.9e9, want: "1900000000", messages: []string{"1900000000 is no date"}},
		{format: "TIME", value: 3600, want: "3600", messages: []string{"numbers of seconds: x"}},
		{format: "YEARGRP", value: 2, want: "2", messages: []string{"only their codes: x"}},
	} {
		m := maker{word: 8, columns: []madeColumn{{name: "x", format: c.format, numeric: true, width: 8}}}
		expect(t, m.plain(m.row(c.value)), data.ReadOptions{}, "x [] "+c.want, c.messages...)
	}
	m := maker{word: 8, columns: []madeColumn{{name: "x", format: "DATE", numeric: true, width: 8}}}
	raw := m.plain(m.row(-99.0), m.row(1.0))
	expect(t, raw, data.ReadOptions{NA: []string{"-99"}}, "x [] |1960-01-02", `under "na"`)
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared       byte
		key, raw, want string
		messages       []string
	}{
		{declared: 61, raw: "\xc4\xe0", want: "Да"},
		{declared: 138, raw: "\x93\xfa\x96\x7b", want: "日本"},
		{declared: 62, key: "windows-1251", raw: "\xc4\xe0", want: "Да"},
		{declared: 20, key: "windows-1251", raw: "é", want: "é"},
		{declared: 20, raw: "é\xc3", want: "é\uFFFD", messages: []string{"cut inside a character"}},
		{declared: 62, raw: "é", want: "Ã©", messages: []string{"looks like UTF-8"}},
		{declared: 62, key: "utf-8", raw: "é", want: "é"},
		{declared: 0, raw: "\xe9", want: "é", messages: []string{"is not UTF-8"}},
		{declared: 72, raw: "\xe9", want: "é", messages: []string{"does not know"}},
		{declared: 72, raw: "e", want: "e"},
	} {
		m := maker{word: 4, encoding: c.declared, columns: []madeColumn{{name: "s", label: c.raw, width: 6}}}
		expect(t, m.plain(m.row(c.raw)), data.ReadOptions{Encoding: c.key}, "s ["+c.want+"] "+c.want, c.messages...)
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	raw := uncompressed(makers("")[0])
	for size := range len(raw) {
		_, err := Read(asFile(raw[:size]), data.ReadOptions{Rows: new(1)}, &data.Log{})
		if err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Fatalf("the first %d bytes give %v", size, err)
		}
	}
}

func TestDamageIsRefused(t *testing.T) {
	m := makers("SASYZCRL")[0]
	row := m.row(1.0, "a")
	with := func(rows int, more ...madeEntry) []byte {
		entries, labels := m.describe(rows, 0)
		return m.file(madePage{entries: append(append(entries, labels), more...)})
	}
	unlabelled, _ := m.describe(0, 0)
	catalog := with(0)
	copy(catalog[12:], catalogMagic)
	wide := maker{word: 4, columns: []madeColumn{{name: "x", numeric: true, width: 9}}}
	for want, raw := range map[string][]byte{
		"should have 2 rows, and holds 1":           with(2, madeEntry{raw: row}),
		"should have 0 rows, and holds 1":           with(0, madeEntry{raw: row}),
		"more rows than it can hold":                with(1 << 30),
		"on page 1, observation 1 does not unpack":  with(1, madeEntry{raw: m.pack(row[1:]), state: packed}),
		"moved is not where it should be":           with(1, madeEntry{state: movedAway, to: position{1, 1}}),
		"the unknown way 8":                         with(1, madeEntry{raw: row, state: 8}),
		"description of its columns is incomplete":  m.file(madePage{entries: unlabelled}),
		"variable 1 has the impossible length 9":    wide.plain(),
		"d.sas7bdat is a SAS catalog of formats":    catalog,
		"does not start as a SAS data set does. It": []byte("x,y\n1,2\n"),
	} {
		_, err := Read(asFile(raw), data.ReadOptions{}, &data.Log{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, raw := range samples() {
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		table, err := Read(asFile(raw), data.ReadOptions{}, &data.Log{})
		if err != nil {
			return
		}
		for _, c := range table.Columns() {
			if c.Len() != table.Rows() {
				t.Errorf("%q has %d of the %d rows", c.Name, c.Len(), table.Rows())
			}
		}
	})
}
