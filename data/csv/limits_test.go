package csv

import (
	"bytes"
	"regexp"
	"strings"
	"testing"

	"refit/data"
	"refit/data/internal/held"
	"refit/internal/testenv"
)

func fileOf(content []byte) data.File { return data.File{SectionReader: inMemory(content), Name: "d"} }

func wantRefusal(t *testing.T, content []byte, pattern string) {
	t.Helper()
	_, err := Read(fileOf(content), data.ReadOptions{}, &data.Log{})
	if err == nil || !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Errorf("got %.200v, want %s", err, pattern)
	}
}

func TestGzipIsJudgedByWhatItUnpacksTo(t *testing.T) {
	header, mebibyte := gzipped("a,b\n"), gzipped(strings.Repeat("1,"+strings.Repeat("x", 1021)+"\n", 1024))
	fits := []byte(header + strings.Repeat(mebibyte, 5))
	vast := []byte(header + strings.Repeat(mebibyte, 2048))
	testenv.Memory(t, 32<<20)
	wantRefusal(t, vast, `^d \(.* MiB\) unpacks to about [12]\.\d GiB, but refit has \d+ MiB of memory left .*unpack it first`)
	if table, err := Read(fileOf(fits), data.ReadOptions{}, &data.Log{}); err != nil || table.Rows() != 5*1024 {
		t.Errorf("a file that fits: %v", err)
	}
}

func TestEndlessLines(t *testing.T) {
	defer func(earlier int) { maxRecord = earlier }(maxRecord)
	maxRecord = 2 << 20
	rows := "a,b\n" + strings.Repeat("1,2\n", 30)
	wantRefusal(t, []byte(rows+strings.Repeat("x", 5<<20)), "line 32 goes on for more than 2.0 MiB")
	wantRefusal(t, []byte(rows+`1,"`+strings.Repeat("x\n", 3<<20)), "line 32 goes on .* a quote that never closes")
	wantRefusal(t, bytes.Repeat([]byte("x"), 17<<20), "line 1 goes on for more than 16 MiB")
	wantRefusal(t, bytes.Repeat([]byte(","), maxFields), "line 1 has more than 1,000,000 fields")
}

func TestCarriageReturnsAcrossBlocks(t *testing.T) {
	// The only line feed is the first byte of the second block.
	first := "a\r" + strings.Repeat("1\r", held.BlockSize/2-1)
	table, err := Read(fileOf([]byte(first+"\n2\r")), data.ReadOptions{}, &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := table.Place(table.Rows()-1), "d line 524289"; got != want || table.Rows() != held.BlockSize/2 {
		t.Errorf("the last of %d rows is %s, want %s", table.Rows(), got, want)
	}
}
