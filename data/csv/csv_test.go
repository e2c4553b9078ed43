package csv

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"refit/data"
	"refit/data/internal/readtest"
)

// read returns the table as name:kind=values for each column, then any faults and notes; or the error.
// It must be the same by way of a shelf.
func read(content string, options data.ReadOptions) string {
	want := readOnce(content, options)
	readtest.WithShelf(options, func(options data.ReadOptions) {
		if got := readOnce(content, options); got != want && !strings.Contains(want, "memory") {
			panic(fmt.Sprintf("in memory it is %.900s, but on the shelf %.900s", want, got))
		}
	})
	return want
}

func readOnce(content string, options data.ReadOptions) string {
	var log data.Log
	file := data.File{SectionReader: inMemory([]byte(content)), Name: "f.csv"}
	table, err := Read(file, options, &log)
	if err != nil {
		return err.Error()
	}
	if names, _ := Names(file, options); options.Columns == nil && strings.Join(names, "\n") != strings.Join(table.Names(), "\n") {
		panic(fmt.Sprintf("the names are %q beforehand, and then %q", names, table.Names()))
	}
	var out []string
	for _, column := range table.Columns() {
		values := make([]string, table.Rows())
		for i := range values {
			values[i] = column.Format(i)
		}
		out = append(out, fmt.Sprintf("%s:%s=%s%s", column.Name, column.Kind, strings.Join(values, "|"), column.Fault))
	}
	return fmt.Sprint(strings.Join(out, " "), log.Notes, log.Warnings)
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

func TestOneTableAsPeopleSaveIt(t *testing.T) {
	const plain, want = "ville,pay\nSète,1234.5\nLévis,\nAlma,7\n", "ville:text=Sète|Lévis|Alma pay:number=1234.5||7"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, ",", "\t"))
	defer func(size int) { chunkSize = size }(chunkSize)
	for name, content := range map[string]string{
		"plain": plain, "mark": "\uFEFF" + plain, "UTF-16": wide, "gzip": gzipped(plain), "no last break": strings.TrimSpace(plain),
		"CRLF": strings.ReplaceAll(plain, "\n", "\r\n"), "CR": strings.ReplaceAll(plain, "\n", "\r"),
		"French Excel": "Enqu\xeate 1985;\r\n;\r\nville;pay\r\nS\xe8te;1\xa0234,50\r\nL\xe9vis;#N/A\r\n;\r\nAlma;7,00\r\n;\r\nSource : INSEE;\r\n",
		"German":       "sep=;\nville;pay\nSète;1.234,5\nLévis;NA\nAlma;7\n",
		"thousands":    "ville,pay,,\nSète,\"$1,234.50\",,\nLévis,.,,\nAlma,$7.00,,\n",
		"R":            "\"\",\"ville\",\"pay\"\n\"1\",\"Sète\",1234.5\n\"2\",\"Lévis\",NA\n\"3\",\"Alma\",7\n",
		"write.table":  "\"ville\" \"pay\"\n\"1\" \"Sète\" 1234.5\n\"2\" \"Lévis\" NA\n\"3\" \"Alma\" 7\n",
		"padded":       "# wages, by town\nville , pay\n Sète , 1.2345e3\nLévis, .a\n\n Alma , +7\n",
	} {
		for _, chunkSize = range []int{1 << 20, 7} {
			if got := read(content, data.ReadOptions{}); !strings.Contains(got, want+"[") {
				t.Errorf("%s, in chunks of %d: %s", name, chunkSize, got)
			}
		}
	}
}

func TestIDsThatRepeatOnlyLaterAreOneLevel(t *testing.T) {
	defer func(size int) { chunkSize = size }(chunkSize)
	chunkSize = 256
	var ids []string
	for i := range 3000 {
		ids = append(ids, fmt.Sprint("P", []int{i, i % 7, i % 1100}[i/1000]))
	}
	content := "id,x\n" + strings.Join(ids, ",1\n") + ",1\n"
	if got := read(content, data.ReadOptions{}); !strings.HasPrefix(got, "id:text="+strings.Join(ids, "|")+" ") {
		t.Errorf("read %.200s", got)
	}
	table, err := Read(data.File{SectionReader: inMemory([]byte(content)), Name: "f.csv"}, data.ReadOptions{}, &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := table.Columns()[0].Levels(), slices.Compact(slices.Sorted(slices.Values(ids))); !slices.Equal(got, want) {
		t.Errorf("%d levels, want %d", len(got), len(want))
	}
}

func TestWhatCellsMean(t *testing.T) {
	late := "x,y\n" + strings.Repeat("1,2\n", 300)
	for content, want := range map[string]string{
		"zip,id\n01234,1234567890123456789\n75001,2\n": "zip:text=01234|75001 id:text=1234567890123456789|2",
		"a,b\nTRUE,12%\nfalse,0.5%\n":                  "a:bool=true|false b:number=0.12|0.005",
		"a,b\n\"x \"\"y\"\",\nz\",5\" disk\n":          "a:text=x \"y\",\nz b:text=5\" disk",
		"c,n\nNA,1\nFR,Inf\nDE,3\n":                    `c:text=NA|FR|DE n:number=1||3[] [NA in "c" is kept as a code`,
		"x\n1,5\n2,25\n":                               "x:number=1.5|2.25",
		"a,a\n1,2\n":                                   "a:number=1 a_2:number=2",
		"d,e\n13/02/2024,01/02/2024\n01/03/2024,\n":    "d:date=2024-02-13|2024-03-01 e:date=2024-02-01|",
		"d,t\n01jan1960,2020-01-01T01:30:00+02:00\n":   "d:date=1960-01-01 t:time=2019-12-31 23:30:00",
		"a;b\n1.234;2,5\n":                             "a:number=1234 b:number=2.5",
		"a\tb\n1.234\t2\n":                             "a:number=1.234",
		"a,b\n\"1,234\",2.5\n":                         "a:number=1234",

		"a,b\n\"1,234\",2\n":         `f.csv line 2, column "a": 1,234 could be 1234 or 1.234, and nothing in the file settles it; set decimal`,
		"a;b\n1.234;2\n":             "could be 1.234 or 1234",
		"d,n\n01/02/2024,1\n":        "set dates: dmy",
		late + "\n1,forty\n":         `f.csv line 303, column "y": "forty" is not a number`,
		late + "1,007\n":             "2|007[",
		late + "1\n1,2\n":            "f.csv line 302 has 1 field, but there are 2 column names",
		late + "1,2,3\n":             `f.csv line 302: "3" is beyond the 2 named columns`,
		late + "1,\"2\n3,4\n":        "f.csv line 302: a quote opens here and never closes",
		"a;b\n1,5;1\n2.5;2\n3,5;3\n": `line 3, column "a": "2.5" is not a number`,
		"1.5,2\n3,4\n":               "holds values where column names were expected",
		"a,b\né,1\n\xe9,2\n":         "f.csv line 3 is not UTF-8",
		gzipped(late)[:30]:           "cut short",
	} {
		if got := read(content, data.ReadOptions{}); !strings.Contains(got, want) {
			t.Errorf("%.60q\ngives %.300s\nwant  %s", content, got[max(0, len(got)-300):], want)
		}
	}
	options := data.ReadOptions{Decimal: ",", Dates: "mdy", NA: []string{"?"}, Skip: new(1), Types: map[string]data.Kind{"zip": data.Number}}
	if got := read("a,b,c\nn;d;zip\n1,234;01/02/2024;007\n?;?;1\n", options); !strings.HasPrefix(got, "n:number=1.234| d:date=2024-01-02| zip:number=7|1") {
		t.Errorf("with options: %s", got)
	}
}

func TestNumbersAreRoundedAsStrconvRoundsThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(24)-12)
		written := strconv.FormatFloat(x, "ffg"[random.IntN(3)], random.IntN(26)-1, 64)
		want, _ := strconv.ParseFloat(written, 64)
		if got, end, _ := scanNumber([]byte(written+",1234567890123456789012345"), 0, '.'); end != len(written) || got != want {
			t.Fatalf("%s is read as %v, to byte %d", written, got, end)
		}
	}
}

func FuzzCSV(f *testing.F) {
	for _, seed := range []string{"a,b\n1,\"x\ny\"\n2.5,z\n", "T\n\na;b\n1 234,5;01/02/2003\n", "\"a\" \"b\"\n\"1\" 2 3\n", "\xff\xfea\x00\n\x001\x00"} {
		f.Add(seed)
	}
	defer func(size int) { chunkSize = size }(chunkSize)
	f.Fuzz(func(t *testing.T, content string) {
		chunkSize = 1 << 20
		whole := read(content, data.ReadOptions{})
		chunkSize = 5
		if cut := read(content, data.ReadOptions{}); cut != whole && !strings.HasPrefix(cut, "f.csv") && !strings.HasPrefix(whole, "f.csv") {
			t.Errorf("%q gives %s whole, and %s in chunks", content, whole, cut)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{1_000_000, 10_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			random, content := rand.New(rand.NewPCG(1, 1)), []byte("id,x,z,town\n")
			for i := range rows {
				content = fmt.Appendf(content, "%d,%.6f,%v,town %d\n", i, random.NormFloat64(), random.Float64(), random.IntN(500))
			}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Read(data.File{SectionReader: inMemory(content)}, data.ReadOptions{}, &data.Log{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func inMemory(raw []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(raw), 0, int64(len(raw)))
}
