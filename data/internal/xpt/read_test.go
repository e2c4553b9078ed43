package xpt

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"refit/data"
)

func asFile(raw string) data.File {
	return data.File{SectionReader: io.NewSectionReader(strings.NewReader(raw), 0, int64(len(raw))), Name: "d.xpt"}
}

// read words a file as "name [label] cell|cell; .." with its notes and warnings, or as its error.
func read(raw string, options data.ReadOptions) string {
	var log data.Log
	table, err := Read(asFile(raw), options, &log)
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, c := range table.Columns() {
		cells := make([]string, table.Rows())
		for i := range cells {
			cells[i] = c.Format(i)
		}
		parts = append(parts, fmt.Sprintf("%s [%s] %s", c.Name, c.Label, strings.Join(cells, "|")))
	}
	for _, message := range append(log.Notes, log.Warnings...) {
		parts = append(parts, message.String())
	}
	return strings.Join(parts, "; ")
}

func expect(t *testing.T, raw string, options data.ReadOptions, want string) {
	t.Helper()
	if got := read(raw, options); got != want {
		t.Errorf("read  %s\nwant  %s", got, want)
	}
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	raw, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(raw)
}

func padded(s string) string { return s + strings.Repeat(" ", int(nextRecord(int64(len(s))))-len(s)) }

func header(name, digits string) string {
	return padded(fmt.Sprintf("%s%-8s%s%s", headerStart, name, headerEnd, digits))
}

// field describes a variable, and like some writers leaves its offset unset.
func field(name string, kind, width byte) string {
	raw := make([]byte, 140)
	raw[1], raw[5] = kind, width
	copy(raw[8:], fmt.Sprintf("%-56s", name))
	return string(raw)
}

func library(members ...string) string {
	return header("LIBRARY", "") + padded("SAS") + padded("01JAN20") + strings.Join(members, "")
}

// dataSet takes everything that follows the variables' descriptions.
func dataSet(name, rest string, fields ...string) string {
	return header("MEMBER", "000000000000000001600000000140") + header("DSCRPTR", "") +
		padded("SAS     "+name) + padded("01JAN20") +
		header("NAMESTR", fmt.Sprintf("%010d", len(fields))) + padded(strings.Join(fields, "")) + rest
}

func rows(raw string) string { return header("OBS", "") + padded(raw) }

func version8(raw string) string {
	return strings.NewReplacer(
		"LIBRARY", "LIBV8  ", "MEMBER", "MEMBV8", "DSCRPTR", "DSCPTV8",
		"NAMESTR", "NAMSTV8", "OBS  ", "OBSV8",
	).Replace(raw)
}

const (
	numeric, character = 1, 2

	one = "\x41\x10\x00\x00\x00\x00\x00\x00"
)

func TestFilesFromHaven(t *testing.T) {
	const values = " 0.1|0||-1234567.891; town [] Québec|| Lévis|Laval; born [] 1959-12-31|2024-02-29||9999-12-31; " +
		"seen [] 2020-01-02 03:04:05||1960-01-01 00:00:00|1950-06-01 12:00:00"
	expect(t, fixture(t, "people_5.xpt"), data.ReadOptions{}, "wage [Hourly wage]"+values)
	expect(t, fixture(t, "people_8.xpt"), data.ReadOptions{Member: "people_of_the_province"},
		"hourly_wage_in_the_main_job [Hourly wage in the main job, before taxes and other deductions]"+values)
	expect(t, fixture(t, "people_5.xpt"), data.ReadOptions{Columns: []string{"town"}, Rows: new(1)}, "town [] Québec")
}

func TestLongFormats(t *testing.T) {
	long := header("LABELV9", "1") + padded("\x00\x01\x00\x04\x00\x05\x00\x0c\x00\x00"+"when"+"Visit"+"NLDATEYMM12.")
	raw := version8(library(dataSet("A", long+rows(one), field("w", numeric, 8))))
	expect(t, raw, data.ReadOptions{}, "when [Visit] 1960-01-02")
}

func TestFloatsAreTheNearestDouble(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		bits := random.Uint64()
		fraction := new(big.Float).SetUint64(bits << 8 >> 8)
		want, _ := fraction.SetMantExp(fraction, 4*(int(bits>>56&0x7f)-64)-56).Float64()
		if bits>>63 == 1 {
			want = -want
		}
		if got := (ibm{}).Value(binary.BigEndian.AppendUint64(nil, bits)); got != want {
			t.Fatalf("%016x is read as %v, want %v", bits, got, want)
		}
	}
}

func TestMissingCodes(t *testing.T) {
	for _, code := range []byte("._ABCDEFGHIJKLMNOPQRSTUVWXYZ") {
		if x := (ibm{}).Value([]byte{code, 0, 0}); !math.IsNaN(x) {
			t.Errorf(".%c is read as %v", code, x)
		}
	}
}

// 5.15 is 0x4152666666666668, 99.9 is 0x4263e66666666668, and -118.625 is 0xc276a000.
func TestShortNumbers(t *testing.T) {
	raw := library(dataSet("A", rows("\xc2\x76\xa0\x00"+"\x41\x52\x66\x66"+"\x42\x63\xe6\x66"), field("x", numeric, 4)))
	expect(t, raw, data.ReadOptions{NA: []string{"99.9"}}, "x [] -118.625|5.149999618530273|; SAS cut some numbers to "+
		"fewer than 8 bytes, so that 5.15 is stored and read as 5.149999618530273; "+
		"round them before comparing or joining: x")
}

func TestPadding(t *testing.T) {
	const doubt = "; the blanks that end the file are read as padding, though they could be up to "
	x, blanks := field("x", numeric, 8), strings.Repeat(" ", 200)
	s := func(width byte) string { return field("s", character, width) }
	for want, raw := range map[string]string{
		"x [] ":             library(dataSet("A", rows(""), x)),
		"":                  library(dataSet("A", rows(""))),
		"x [] 1|1":          library(dataSet("A", rows(one+one+blanks), x)),
		"x [] 1":            library(dataSet("A", rows(one), x)),
		"x [] 1|; s [] a|":  library(dataSet("A", rows(one+"a"+".\x00\x00\x00\x00\x00\x00\x00 "), x, s(1))),
		"x [] 1|1; s [] b|": library(dataSet("A", rows(one+"b"+blanks[:15]+one+blanks[:16]), x, s(16))),
		"s [] a|":           library(dataSet("A", rows("a"+blanks[:199]), s(100))),
		"s [] a||":          version8(library(dataSet("A", header("OBS", "              3")+padded("a"), s(8)))),

		"s [] a||b" + doubt + "1 row of empty text": library(dataSet("A", rows("a"+blanks[:39]+"b"), s(20))),
		"s [] b|" + doubt + "1 row of empty text":   library(dataSet("A", rows("b"+blanks[:99]), s(50))),
	} {
		expect(t, raw, data.ReadOptions{}, want)
	}
}

func TestMembers(t *testing.T) {
	first := dataSet("DEMO", rows(one), field("x", numeric, 8))
	second := dataSet("DIET", rows(strings.Repeat(one, 3)), field("y", numeric, 8))
	for _, raw := range []string{library(first, second), library(first) + library(second)} {
		expect(t, raw, data.ReadOptions{}, `d.xpt holds 2 data sets, DEMO and DIET; choose one with "member"`)
		expect(t, raw, data.ReadOptions{Member: "demo"}, "x [] 1")
		expect(t, raw, data.ReadOptions{Member: "DIET"}, "y [] 1|1|1")
		expect(t, raw, data.ReadOptions{Member: "DIETS"}, `d.xpt has no member "DIETS"; did you mean "DIET"?`)
		names, err := Names(asFile(raw), data.ReadOptions{Member: "DIET"})
		if err != nil || fmt.Sprint(names) != "[y]" {
			t.Errorf("names are %v, %v", names, err)
		}
	}
}

func TestEncoding(t *testing.T) {
	raw := library(dataSet("A", rows("\xc4\xe0"), field("s", character, 80)))
	expect(t, raw, data.ReadOptions{Encoding: "windows-1251"}, "s [] Да")
}

func TestDamageIsRefused(t *testing.T) {
	x := field("x", numeric, 8)
	s := func(width byte) string { return field("s", character, width) }
	whole := library(dataSet("A", rows(strings.Repeat(one+"abc", 20)), x, s(3)))
	for want, raw := range map[string]string{
		"PROC CIMPORT":               strings.Repeat("**COMPRESSED** ", 6),
		"does not start as":          "x,y\n1,2\n",
		"inside one of its 80-byte":  whole[:len(whole)-1],
		"ends inside observation 15": whole[:len(whole)-recordSize],
		"ends inside observation 3":  library(dataSet("A", rows(strings.Repeat("\x00", 80)), x, s(24))),
		"ends too soon":              whole[:9*recordSize],
		"should have 11 rows":        version8(library(dataSet("A", header("OBS", "11")+strings.Repeat(one, 10), x))),
		"the unknown type 3":         library(dataSet("A", rows(one), field("x", 3, 8))),
		"the impossible length 9":    library(dataSet("A", rows(one), field("x", numeric, 9))),
		"should be the header OBS":   library(dataSet("A", padded(one), x)),
		"where rows should be":       library(dataSet("A", rows(one)+rows(one), x)),
		"belongs to no variable":     library(dataSet("A", header("LABELV8", "1")+padded("\x00\x02")+rows(one), x)),
		"ends inside observation 2":  library(dataSet("A", rows(strings.Repeat(" ", 320)), s(200))),
	} {
		if got := read(raw, data.ReadOptions{}); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(fixture(f, "people_5.xpt")))
	f.Add([]byte(fixture(f, "people_8.xpt")))
	f.Fuzz(func(t *testing.T, raw []byte) {
		table, err := Read(asFile(string(raw)), data.ReadOptions{}, &data.Log{})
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
