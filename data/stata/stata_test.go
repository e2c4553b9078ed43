package stata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"refit/data"
	"refit/data/internal/dta"
)

func read(t *testing.T, content []byte, options data.ReadOptions) (table *data.Table, notes string) {
	t.Helper()
	var log data.Log
	whole := io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
	file := data.File{SectionReader: whole, Name: "t.dta"}
	table, err := Read(file, options, &log)
	if err != nil {
		t.Fatal(err)
	}
	return table, fmt.Sprint(log.Notes)
}

func TestEncodingAppliesOnlyWhereTextIsNotUTF8(t *testing.T) {
	for _, c := range []struct{ release, stored, want, note string }{
		{"114", "", "Sиte", "[]"},
		{"118", "", "Sète", `"encoding" is ignored`},
		{"119", "", "Sète", `"encoding" is ignored`},
		{"118", "S\xe8\xe8te", "Sииte", `"encoding" applies only to the text that is not`},
	} {
		content, err := os.ReadFile("../files/testdata/people_" + c.release + ".dta")
		if err != nil {
			t.Fatal(err)
		}
		if c.stored != "" {
			content = bytes.Replace(content, []byte("Sète"), []byte(c.stored), 1)
		}
		table, notes := read(t, content, data.ReadOptions{Encoding: "windows-1251"})
		if got := table.Columns()[0].Format(0); got != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("release %s has %q, with the notes %s", c.release, got, notes)
		}
	}
}

// as119 widens the counts of a file of release 118 but leaves the keys of its long strings, as haven 2.5 does.
func as119(content []byte, variables int) []byte {
	count := binary.LittleEndian.AppendUint16([]byte("<K>"), uint16(variables))
	content = bytes.Replace(content, []byte("<release>118"), []byte("<release>119"), 1)
	content = bytes.Replace(content, count, slices.Concat(count, []byte{0, 0}), 1)
	widened := append([]byte("<sortlist>"), make([]byte, 2*(variables+1))...)
	return bytes.Replace(content, []byte("<sortlist>"), widened, 1)
}

// Split as Stata defines it, the key of observation 256 would be that of observation 1.
func TestLongStringsAsHavenKeysThem(t *testing.T) {
	texts := make([]string, 300)
	for i := range texts {
		texts[i] = strconv.Itoa(i)
	}
	texts[7], texts[8] = strings.Repeat("a", 3000), ""
	var content bytes.Buffer
	if err := dta.Write(&content, data.NewTable(len(texts), data.NewStrings("s", texts)), &data.Log{}); err != nil {
		t.Fatal(err)
	}
	table, _ := read(t, as119(content.Bytes(), 1), data.ReadOptions{})
	for i, want := range texts {
		if got := table.Columns()[0].Format(i); got != want {
			t.Errorf("row %d has %.20q, want %.20q", i+1, got, want)
		}
	}
}
