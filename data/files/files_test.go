package files

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/parquet/file"

	"refit/data"
)

func show(table *data.Table) string {
	var out []string
	for _, column := range table.Columns() {
		values := make([]string, table.Rows())
		for i := range values {
			values[i] = column.Format(i)
		}
		out = append(out, fmt.Sprintf("%s:%s=%s", column.Name, column.Kind, strings.Join(values, "|")))
	}
	return strings.Join(out, " ")
}

func readBytes(name string, content []byte, log *data.Log) (*data.Table, error) {
	file := data.File{SectionReader: io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), Name: name}
	f, err := detect(file)
	if err != nil {
		return nil, err
	}
	return f.read(file, data.ReadOptions{}, log)
}

// Expected values: the table in testdata/make.py.
func TestFilesFromOtherPrograms(t *testing.T) {
	paths, _ := filepath.Glob("testdata/people*")
	if len(paths) != 8 {
		t.Fatalf("the files are %v", paths)
	}
	for _, path := range paths {
		table, err := Read(path, path, data.ReadOptions{}, &data.Log{})
		if err != nil {
			t.Fatal(err)
		}
		if got, want := show(table), "town:text=Sète||Lévis pay:number=1234.5||-0.1 sex:number=1|2|1 born:date=1959-12-31||2024-02-29"; got != want {
			t.Errorf("%s: %s", path, got)
		}
		if labels := fmt.Sprint(table.Columns()[1].Label, table.Columns()[2].ValueLabels); filepath.Ext(path) == ".dta" && labels != "Salaire brut[{1 woman} {2 man}]" {
			t.Errorf("%s has the labels %s", path, labels)
		}
	}
	table, err := Read("testdata/people.xlsx", "people.xlsx", data.ReadOptions{Sheet: "formulas"}, &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := table.Column("b"); err == nil || !strings.Contains(err.Error(), "row 2, column \"b\": a formula has no stored value") {
		t.Errorf("got %v", err)
	}
}

func everyKind() *data.Table {
	nan := math.NaN()
	return data.NewTable(3,
		data.NewStrings("=text", []string{"=1+1", "", "_x0041_, \"é\""}), data.NewStrings("code", []string{"007", "12", ""}),
		data.NewColumn("number", data.Number, []float64{0.1 + 0.7/3, nan, -1e300}), data.NewColumn("bool", data.Bool, []float64{1, 0, nan}),
		data.NewColumn("date", data.Date, []float64{-40000, 19782, nan}), data.NewColumn("time", data.Time, []float64{1.5, nan, 1709209845}))
}

func saved(t testing.TB, name string) []byte {
	t.Helper()
	var content bytes.Buffer
	if err := Write(&content, name, everyKind(), &data.Log{}); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func TestSavedTablesReadBack(t *testing.T) {
	for _, name := range []string{"t.parquet", "t.arrow", "t.arrows", "t.xlsx", "t.csv"} {
		want := show(everyKind())
		if name == "t.csv" { // a spreadsheet must not run text as a formula
			want = "'" + strings.Replace(want, "text==1", "text='=1", 1)
		}
		if table, err := readBytes(name, saved(t, name), &data.Log{}); err != nil || show(table) != want {
			t.Errorf("%s (%v):\n%s\nwant\n%s", name, err, show(table), want)
		}
		if !bytes.Equal(saved(t, name), saved(t, name)) {
			t.Errorf("%s differs from one time to the next", name)
		}
	}
}

func binaryFiles(t testing.TB) map[string][]byte {
	t.Helper()
	all := map[string][]byte{"t.parquet": saved(t, "t.parquet"), "t.arrow": saved(t, "t.arrow")}
	for _, name := range []string{"people.xlsx", "people_114.dta", "people_118.dta"} {
		content, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		all[name] = content
	}
	return all
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for name, content := range binaryFiles(t) {
		for size := range content {
			// Before release 117 a Stata file has no end mark, and may lack its labels by design; that gets a warning.
			var log data.Log
			if _, err := readBytes(name, content[:size], &log); err == nil && (name != "people_114.dta" || log.Warnings == nil) {
				t.Errorf("%s cut to %d of %d bytes is read without an error", name, size, len(content))
			}
		}
	}
}

// A changed byte may be a changed value, but must never be a panic or a ragged table.
func TestChangedBytes(t *testing.T) {
	for name, content := range binaryFiles(t) {
		for at := 0; at < len(content); at += 1 + len(content)/2000 {
			for _, change := range []byte{0x01, 0xff} {
				content[at] ^= change
				checkWhole(t, name, content)
				content[at] ^= change
			}
		}
	}
}

func checkWhole(t *testing.T, name string, content []byte) {
	t.Helper()
	if table, err := readBytes(name, content, &data.Log{}); err == nil {
		for _, column := range table.Columns() {
			if column.Len() != table.Rows() {
				t.Fatalf("%s: column %s has %d of %d rows", name, column.Name, column.Len(), table.Rows())
			}
		}
	}
}

func FuzzStata(f *testing.F)   { fuzzFormat(f, ".dta") }
func FuzzExcel(f *testing.F)   { fuzzFormat(f, ".xlsx") }
func FuzzParquet(f *testing.F) { fuzzFormat(f, ".parquet") }

func fuzzFormat(f *testing.F, extension string) {
	f.Helper()
	for name, content := range binaryFiles(f) {
		if filepath.Ext(name) == extension {
			f.Add(content)
		}
	}
	f.Fuzz(func(t *testing.T, content []byte) { checkWhole(t, "fuzzed"+extension, content) })
}

func TestSavedTimesAreMarkedAsUTC(t *testing.T) {
	const first, last = ",1970-01-01 00:00:01.500000Z\n", ",2024-02-29 12:30:45.000000Z\n"
	if content := string(saved(t, "t.csv")); !strings.Contains(content, first) || !strings.HasSuffix(content, last) {
		t.Errorf("the text is\n%s", content)
	}
	stream, err := ipc.NewReader(bytes.NewReader(saved(t, "t.arrows")))
	if err != nil {
		t.Fatalf("t.arrows is not a stream: %v", err)
	}
	if got := stream.Schema().Field(5).Type.String(); got != "timestamp[us, tz=UTC]" {
		t.Errorf("Arrow has %s", got)
	}
	reader, err := file.NewParquetReader(bytes.NewReader(saved(t, "t.parquet")))
	if err != nil {
		t.Fatal(err)
	}
	if got := reader.MetaData().Schema.Column(5).LogicalType().String(); !strings.Contains(got, "isAdjustedToUTC=true") {
		t.Errorf("Parquet has %s", got)
	}
}

func TestWorkbooksKeepControlCharactersAndWhatLooksLikeTheirEscapes(t *testing.T) {
	texts := []string{
		"a\x01b", "a_x0001_b", "a_x005F_x0001_b", "_x0041_x0042_", "_x0041\x02", "\x00\x1f\v", "a\r\nb\tc",
		"\uffff", "a\x01b", strings.Repeat("\x01", 32767),
	}
	var content bytes.Buffer
	written := data.NewTable(len(texts), data.NewStrings("_x0041_\x01", texts))
	if err := Write(&content, "t.xlsx", written, &data.Log{}); err != nil {
		t.Fatal(err)
	}
	table, err := readBytes("t.xlsx", content.Bytes(), &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := show(table), "_x0041_\x01:text="+strings.Join(texts, "|"); got != want {
		t.Errorf("got %.200q\nwant %.200q", got, want)
	}
}
