package files_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"refit/data"
	"refit/data/files"
)

// zipOf takes each member's name, then its content.
func zipOf(t *testing.T, members ...string) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: members[i], Method: zip.Store})
		if err == nil {
			_, err = w.Write([]byte(members[i+1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func readContent(t *testing.T, name string, content []byte, member string) (*data.Table, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return files.Read(path, name, data.ReadOptions{Member: member}, &data.Log{})
}

func fixture(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestTheTableInAZipIsFound(t *testing.T) {
	two := zipOf(t, "x/a.csv", "a\n1\n", "x/b.csv", "b\n2\n")
	for _, c := range []struct {
		content       []byte
		member, place string
	}{
		{zipOf(t, "codebook.txt", "Words.\n", "x/", "", "x/a.csv", "a\n1\n", "x/a.pdf", "", "__MACOSX/x/._a.csv", ""), "", "d.zip/x/a.csv line 2"},
		{zipOf(t, "a.txt", "a\n1\n", "guide.pdf", ""), "", "d.zip/a.txt line 2"},
		{two, "b.csv", "d.zip/x/b.csv line 2"},
		{two, "x/a.csv", "d.zip/x/a.csv line 2"},
		{zipOf(t, "p.dta", fixture(t, "people_118.dta")), "", "d.zip/p.dta observation 1"},
		{zipOf(t, "p.xlsx", fixture(t, "people.xlsx")), "", "d.zip/p.xlsx row"},
	} {
		table, err := readContent(t, "d.zip", c.content, c.member)
		if err != nil {
			t.Errorf("%s: %v", c.place, err)
		} else if !strings.HasPrefix(table.Place(0), c.place) {
			t.Errorf("the first row is from %s, want %s", table.Place(0), c.place)
		}
	}
}

func TestAZipThatCannotBeReadSaysWhy(t *testing.T) {
	one, two := zipOf(t, "a.csv", "a\n1\n2\n"), zipOf(t, "a.csv", "a\n1\n", "b.csv", "b\n2\n")
	for _, c := range []struct {
		content      []byte
		member, want string
	}{
		{two, "", `holds a.csv and b.csv; choose one, as in member: "a.csv"`},
		{two, "c.csv", `holds no file "c.csv"`},
		{zipOf(t), "", "holds no file"},
		{one[:len(one)-5], "", "damaged or cut short"},
		{bytes.Replace(one, []byte("1\n2"), []byte("1\n3"), 1), "", "damaged or cut short"},
		{zipOf(t, "inner.zip", string(one)), "", "inside another"},
		{[]byte("<html>Sign in</html>"), "", "is no zip"},
	} {
		if _, err := readContent(t, "d.zip", c.content, c.member); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestAnyFormatMayBeGzipped(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(fixture(t, "people_114.dta"))); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if table, err := readContent(t, "p.dta.gz", packed.Bytes(), ""); err != nil || table.Place(0) != "p.dta.gz observation 1" {
		t.Errorf("got %v, %v", table, err)
	}
	if _, err := readContent(t, "p.dta.gz", packed.Bytes()[:packed.Len()-9], ""); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("a file that is cut short gives %v", err)
	}
}

func TestTextThatIsCalledXLSIsReadAsText(t *testing.T) {
	if table, err := readContent(t, "d.xls", []byte("a\tb\n1\t2\n"), ""); err != nil || len(table.Columns()) != 2 {
		t.Errorf("got %v, %v", table, err)
	}
}
