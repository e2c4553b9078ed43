package spss

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"

	"refit/data"
	"refit/data/internal/readtest"
)

var fixtures = []string{"plain.sav", "bytecode.sav", "zlib.zsav"}

// The values are those that testdata/make.R gives to haven.
func TestEachCompression(t *testing.T) {
	want := `hourly_pay_in_dollars number 1.5||-2 (Rémunération) []
vote number 1|| () [{1 yes} {2 no}]
sex text m||f () []
essay text ` + strings.Repeat("é", 300) + `end||short () []
born date 1969-12-31||2024-02-29 () []
seen time 2024-01-01 00:30:00||1960-07-01 12:00:00 () []
lunch number 45000||1 () []
3 cells hold a code that the file declares missing, and are read as missing, in: vote, sex
codes that are text are kept without their value labels, in: sex
durations and times of day are read as numbers of seconds, in: lunch`
	for _, name := range fixtures {
		if got := underTest.Shown(t, readtest.Fixture(t, name), data.ReadOptions{}); got != want {
			t.Errorf("%s gives\n%s", name, got)
		}
		options := data.ReadOptions{Columns: []string{"born"}, Rows: new(1), Encoding: "koi8-r"}
		if got := underTest.Shown(t, readtest.Fixture(t, name), options); got != "born date 1969-12-31 () []" {
			t.Errorf("one cell of %s gives\n%s", name, got)
		}
	}
}

// weighted builds a compressed file of two rows, with a weight and a word in Windows-1251.
func weighted(order binary.ByteOrder, cases, codePage int32) []byte {
	var file bytes.Buffer
	for _, part := range []any{
		[]byte("$FL2"), [60]byte{}, []int32{2, 2, bytecode, 1, cases}, 100.0, [84]byte{},
		[]int32{2, 0, 0, 0, 5 << 16, 5 << 16}, []byte("W       "),
		[]int32{2, 3, 0, 0, 1 << 16, 1 << 16}, []byte("WORD    "),
		[]int32{7, machineIntegers, 4, 8, 1, 0, 0, 0, 1, 1, 1, codePage},
		[]int32{999, 0},
		[]byte{102, codeLiteral, codeLiteral, codeSpaces, codeEnd, 0, 0, 0}, []byte("\xe4\xe0      "), 0.25,
	} {
		_ = binary.Write(&file, order, part) // each has a fixed size
	}
	return file.Bytes()
}

func TestByteOrdersAndEncodings(t *testing.T) {
	const (
		weight = "\n" + `the file declares "W" as its weight; refit weights a stage only if its "weights" key says so`
		guess  = "\n" + `the text is not UTF-8, and is read as Windows-1252; set "encoding" if its accents come out wrong`
	)
	for _, c := range []struct {
		order               binary.ByteOrder
		cases, codePage     int32
		encoding, word, end string
	}{
		{binary.BigEndian, 2, 1251, "", "да", ""},
		{binary.LittleEndian, -1, 1251, "", "да", ""},
		{binary.BigEndian, -1, 2, "", "äà", guess},
		{binary.LittleEndian, 2, 65001, "", "äà", guess},
		{binary.LittleEndian, 2, 1252, "windows-1251", "да", ""},
	} {
		want := "W number 2|0.25 () []\nWORD text " + c.word + "| () []" + weight + c.end
		if got := underTest.Shown(t, weighted(c.order, c.cases, c.codePage), data.ReadOptions{Encoding: c.encoding}); got != want {
			t.Errorf("%v gives\n%s", c, got)
		}
	}
}

func TestWrongCountsAreRefused(t *testing.T) {
	for cases, want := range map[int32]string{0: "says that it has none", 3: "too soon, in row 3", 1 << 30: "in row 3"} {
		if got := underTest.Shown(t, weighted(binary.BigEndian, cases, 1251), data.ReadOptions{}); !strings.Contains(got, want) {
			t.Errorf("%d cases give %s", cases, got)
		}
	}
}

func TestCutFilesAreRefused(t *testing.T) {
	for _, name := range fixtures {
		raw := readtest.Fixture(t, name)
		for size := len(raw) - 1; size > 4; size -= 7 {
			if got := underTest.Shown(t, raw[:size], data.ReadOptions{}); !strings.Contains(got, "cut short") {
				t.Fatalf("%d bytes of %s give\n%s", size, name, got)
			}
		}
	}
}

func seeds(f *testing.F) [][]byte {
	return [][]byte{readtest.Fixture(f, "bytecode.sav"), readtest.Fixture(f, "zlib.zsav"), weighted(binary.BigEndian, -1, 932)}
}

var underTest = readtest.Reader{Names: Names, Read: Read}

func FuzzRead(f *testing.F) { underTest.Fuzz(f, seeds(f)) }
