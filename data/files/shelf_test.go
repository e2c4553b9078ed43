package files

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"refit/data"
	"refit/data/internal/readtest"
	"refit/internal/blob"
)

// described is all that a study could learn of a file.
func described(path string, options data.ReadOptions) string {
	var log data.Log
	table, err := Read(path, filepath.Base(path), options, &log)
	if err != nil {
		return err.Error()
	}
	said := fmt.Sprint(log, table.Rows(), table.Place(table.Rows()-1))
	for _, column := range table.Columns() {
		said += fmt.Sprintln(column.Meta, column.ContentID())
	}
	return said
}

// wideTable has more rows than a reader takes at once, and twenty columns of every sort. Its values are simulated.
func wideTable() *data.Table {
	const rows = 30_000
	random := rand.New(rand.NewPCG(1, 2))
	var columns []data.Column
	for j := range 20 {
		name, values, texts := fmt.Sprint("v", j), make([]float64, rows), make([]string, rows)
		for i := range values {
			values[i] = []float64{random.NormFloat64(), float64(random.IntN(100)), float64(random.IntN(100_000)), 0, float64(i % 9000)}[j%5]
			if texts[i] = fmt.Sprint("place ", random.IntN(1+j*j*j)); random.IntN(50) == 0 {
				values[i], texts[i] = math.NaN(), ""
			}
		}
		switch j % 5 {
		case 3:
			columns = append(columns, data.NewStrings(name, texts))
		case 4:
			columns = append(columns, data.NewColumn(name, data.Date, values))
		default:
			columns = append(columns, data.NewColumn(name, data.Number, values))
		}
	}
	return data.NewTable(rows, columns...)
}

func writeWide(t *testing.T, name string) string {
	t.Helper()
	var content bytes.Buffer
	path := filepath.Join(t.TempDir(), name)
	if err := Write(&content, name, wideTable(), &data.Log{}); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, content.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheShelfChangesNothingThatIsRead(t *testing.T) {
	paths, _ := filepath.Glob("testdata/people*")
	names := strings.Fields("a b c d e f g h i j k l m n o p q r s t")
	for _, path := range append(paths, writeWide(t, "w.csv"), writeWide(t, "w.dta"), writeWide(t, "w.parquet")) {
		for _, options := range []data.ReadOptions{
			{}, {NA: []string{"7", "place 0"}}, {Rows: new(2)}, {Names: names}, {Types: map[string]data.Kind{"v1": data.Text, "sex": data.Text}},
		} {
			want := described(path, options)
			readtest.WithShelf(options, func(options data.ReadOptions) {
				if got := described(path, options); got != want {
					t.Errorf("%s with %+v:\n%.900s\nwant\n%.900s", path, options, got, want)
				}
			})
		}
	}
}

func TestSkippedColumnsHaveTheIDsOfTheirValues(t *testing.T) {
	for _, name := range []string{"w.dta", "w.parquet"} {
		readtest.WithShelf(data.ReadOptions{}, func(options data.ReadOptions) {
			var skipped sync.Map
			options.Shelf.Skip = func(id string) { skipped.Store(id, true) }
			table, err := Read(writeWide(t, name), name, options, &data.Log{})
			if err != nil {
				t.Fatal(err)
			}
			for j, column := range wideTable().Columns() {
				_, isSkipped := skipped.Load(column.ContentID())
				if want := j >= data.PreviewColumns && column.Kind == data.Number; isSkipped != want || table.Columns()[j].IsInMemory() {
					t.Errorf("%s: %s is skipped: %v", name, column.Name, isSkipped)
				}
			}
		})
	}
}

func TestAnInfinityIsToldOfInAColumnThatWouldBeSkipped(t *testing.T) {
	path := writeWide(t, "w.dta")
	content, _ := os.ReadFile(path) // a failure shows below
	old := blob.Bytes(wideTable().Columns()[15].Floats()[29_990:29_991])
	if err := os.WriteFile(path, bytes.Replace(content, old, blob.Bytes([]float64{math.Inf(-1)}), 1), 0o666); err != nil {
		t.Fatal(err)
	}
	readtest.WithShelf(data.ReadOptions{}, func(options data.ReadOptions) {
		options.Shelf.Skip = func(string) {}
		var log data.Log
		if _, err := Read(path, "w.dta", options, &log); err != nil || !strings.Contains(fmt.Sprint(log), `"v15" has 1 cell like Inf (first: w.dta observation 29991)`) {
			t.Errorf("%v, %v", log, err)
		}
	})
}

func TestALargeGzipIsUnpackedOnTheDisk(t *testing.T) {
	const rows = 120_000 // of 100 bytes, which is more than stays in memory
	path := filepath.Join(t.TempDir(), "d.csv.gz")
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // a known level
	fmt.Fprintln(w, "n,note")
	for i := range rows {
		fmt.Fprintf(w, "%d,%s\n", 1_000_000+i, strings.Repeat("x", 91))
	}
	if w.Close() != nil || os.WriteFile(path, packed.Bytes(), 0o666) != nil {
		t.Fatal("cannot write the file")
	}
	readtest.WithShelf(data.ReadOptions{}, func(options data.ReadOptions) {
		table, err := Read(path, "d.csv.gz", options, &data.Log{})
		if err != nil {
			t.Fatal(err)
		}
		for i, x := range table.Columns()[0].Floats() {
			if x != float64(1_000_000+i) || table.Rows() != rows {
				t.Fatalf("row %d of %d has %v", i, table.Rows(), x)
			}
		}
	})
}
