package rdata

import (
	"io"
	"slices"
	"strings"
	"testing"

	"refit/data"
	"refit/data/internal/readtest"
)

var forms = []string{"gzip.rds", "plain.rds", "bzip2_version2.rds", "xz.rds", "text.rds", "little.rds"}

// The values are those that testdata/make.R gives to R.
const people = `row_name text ann|bob|cy () []
id number 1|2|3 () []
pay number 1.5||-2 (Hourly pay) []
town text Québec's "old"?|Lévis| () []
sex text m||f () []
works bool true|false| () []
born date 1969-12-31||2024-02-29 () []
seen time 2023-12-31 23:30:00||2024-07-01 10:00:00 () []
spell number 1|2| () []
sorted number 1|2|3 () []
spelt text 1e+05|0.3|123456 () []
clock time 2024-03-01 10:20:30||1960-01-01 00:00:00 () []
vote number 1|| () [{1 yes} {2 no}]
items unsupported || () []
grid unsupported || () []
the row names are read as the column "row_name"
the durations in "spell" are read as numbers, in the unit "weeks"
2 cells hold a code that the file declares missing, and are read as missing, in: vote
times are read in UTC, where R shows them in a local zone, in: seen
levels are sorted, so the reference is not R's unless factor(x, ref=..) names it, in: sex`

const ids = `short number -5| (Short id) []
long text 9007199254740993| (Long id) []
"long" is kept as text, since a number would lose some of its digits`

func TestEachForm(t *testing.T) {
	for _, name := range forms {
		if got := underTest.Shown(t, readtest.Fixture(t, name), data.ReadOptions{}); got != people {
			t.Errorf("%s gives\n%s", name, got)
		}
		got := underTest.Shown(t, readtest.Fixture(t, name), data.ReadOptions{Columns: []string{"sorted", "sex"}})
		if !strings.HasPrefix(got, "sex text m||f () []\nsorted number 1|2|3 () []\nlevels are sorted") {
			t.Errorf("two columns of %s give\n%s", name, got)
		}
	}
}

func TestChoiceOfFrame(t *testing.T) {
	for _, c := range []struct{ file, member, want string }{
		{"one.RData", "", ids},
		{"two.RData", "ids", ids},
		{"two.RData", "people", people},
		{"two.RData", "", `f holds 2 data frames; set "member" to "ids" or "people"`},
		{"two.RData", "peeple", `f has no data frame "peeple"; did you mean "people"?`},
		{"two.RData", "model", `"model" in f is an object of class "lm", not a data frame`},
		{"matrix.rds", "", "f holds a matrix or an array, not a data frame"},
		{"gzip.rds", "people", `remove "member"`},
		{"make.R", "", "does not start as an R data file does"},
	} {
		if got := underTest.Shown(t, readtest.Fixture(t, c.file), data.ReadOptions{Member: c.member}); !strings.Contains(got, c.want) {
			t.Errorf("%s with the member %q gives\n%s", c.file, c.member, got)
		}
	}
}

func TestCutFilesAreRefused(t *testing.T) {
	for _, name := range append(forms, "one.RData") {
		raw := readtest.Fixture(t, name)
		for size := len(raw) - 1; size > 8; size -= 37 {
			if got := underTest.Shown(t, raw[:size], data.ReadOptions{}); !strings.Contains(got, "cut short") {
				t.Fatalf("%d bytes of %s give\n%s", size, name, got)
			}
		}
	}
}

func TestChangedBytesNeverChangeValues(t *testing.T) {
	for _, name := range []string{"gzip.rds", "bzip2_version2.rds", "xz.rds"} {
		raw := readtest.Fixture(t, name)
		for at := 30; at < len(raw); at += 11 {
			changed := slices.Clone(raw)
			changed[at] ^= 4
			if _, err := Read(readtest.FileOf(changed), data.ReadOptions{}, &data.Log{}); err != nil {
				continue
			}
			if got := underTest.Shown(t, changed, data.ReadOptions{}); got != people {
				t.Errorf("a change to byte %d of %s gives\n%s", at, name, got)
			}
		}
	}
}

func TestWrongChecksumIsRefused(t *testing.T) {
	for name, fromEnd := range map[string]int{"gzip.rds": 6, "bzip2_version2.rds": 3, "xz.rds": 26} {
		raw := readtest.Fixture(t, name)
		raw[len(raw)-fromEnd] ^= 1
		if got := underTest.Shown(t, raw, data.ReadOptions{}); !strings.Contains(got, "checksum") {
			t.Errorf("%s gives\n%s", name, got)
		}
	}
}

func TestFalseLengthsAndDepthsAreRefused(t *testing.T) {
	const header = "X\n\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x00"
	const listOfOne = "\x00\x00\x00\x13\x00\x00\x00\x01"
	for body, want := range map[string]string{
		listOfOne + "\x00\x00\x00\x0e\x7f\xff\xff\xff": "ends too soon",
		listOfOne + "\x00\x00\x00\x10\x7f\xff\xff\xff": "ends too soon",
		strings.Repeat(listOfOne, deepest+1):           "nested",
	} {
		if got := underTest.Shown(t, []byte(header+body), data.ReadOptions{}); !strings.Contains(got, want) {
			t.Errorf("%.24q gives %s", body, got)
		}
	}
}

func seeds(f *testing.F) (files [][]byte) {
	files = append(files, readtest.Fixture(f, "plain.rds"))
	for _, name := range []string{"text.rds", "one.RData"} {
		unpacked, err := io.ReadAll(newStream(readtest.FileOf(readtest.Fixture(f, name))).in)
		if err != nil {
			f.Fatal(err)
		}
		files = append(files, unpacked)
	}
	return files
}

var underTest = readtest.Reader{Names: Names, Read: Read}

func FuzzRead(f *testing.F) { underTest.Fuzz(f, seeds(f)) }
