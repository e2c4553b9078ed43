package sheet

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"refit/data"
)

// A typedSheet is a workbook of one sheet, typed as lines of cells between commas.
type typedSheet struct {
	content string
	merged  []string
}

func (typedSheet) Tabs() []Tab   { return []Tab{{Name: "one"}} }
func (typedSheet) Finish() error { return nil }

func (s typedSheet) Scan(_ int, visit func(int, []Cell) bool) ([]string, error) {
	for i, line := range strings.Split(s.content, "\n") {
		var row []Cell
		for j, written := range strings.Split(line, ",") {
			if x, err := strconv.ParseFloat(written, 64); err == nil {
				row = append(row, Cell{Column: j, IsNumber: true, Number: x})
			} else if written != "" {
				row = append(row, Cell{Column: j, Text: written})
			}
		}
		if len(row) > 0 && !visit(i+1, row) {
			return nil, nil
		}
	}
	return s.merged, nil
}

func (s typedSheet) describe(t *testing.T, options data.ReadOptions) string {
	t.Helper()
	var log data.Log
	file := data.File{SectionReader: io.NewSectionReader(strings.NewReader(""), 0, 0), Name: "f"}
	table, err := Read(file, s, options, &log)
	if err != nil {
		return err.Error()
	}
	if names, _ := Names(file, s, options); !slices.Equal(names, table.Names()) {
		t.Errorf("the names are %q beforehand, and then %q", names, table.Names())
	}
	var out []string
	for _, column := range table.Columns() {
		values := make([]string, table.Rows())
		for i := range values {
			values[i] = column.Format(i)
		}
		out = append(out, fmt.Sprintf("%s(%s)=%s%s", column.Name, column.Label, strings.Join(values, "|"), column.Fault))
	}
	return fmt.Sprint(strings.Join(out, " "), log.Notes, log.Warnings)
}

func TestWhereASheetsTableIs(t *testing.T) {
	const table, whole = "k,a,b\nx,1,2\ny,3,4\n", "k()=x|y a()=1|3 b()=2|4["
	const sexes = "Region,Men,,Women\n,2019,2020,2019,2020\nN,1,2,3,4\nS,5,6,7,8"
	none := data.ReadOptions{}
	for _, c := range []struct {
		content string
		options data.ReadOptions
		want    string
	}{
		{table + "\nSpecial value\n:,not available", none, whole + "the text from line 5 on is skipped as a footnote] []"},
		{table + "\nAgain\n" + table, none, whole + "] [a second table seems to start on line 6, and is left out; set rows: 2"},
		{table + "\nIslands\nz,5,6", none, "a()=1|3||5 b()=2|4||6[] []"},
		{table + "all,of,it,and,more", data.ReadOptions{Rows: new(2)}, whole + "] []"},
		{table + "z,5,6\nw,seven,8", none, "add rows: 3"},
		{sexes, none, "Men 2020()=2|6 Women 2019()=3|7 Women 2020()=4|8[the column names are joined"},
		{sexes, data.ReadOptions{HeaderRows: new(2)}, "Women 2020()=4|8[] []"},
		{"TIME,2021,,2022\nGEO (Labels)\nA,1,b,2\nB,3,,4", none, "TIME(GEO (Labels))=A|B 2021()=1|3 column_3()=b| "},
		{"a,b\nAge,Pay\n\n1,2", data.ReadOptions{SkipAfter: new(2)}, "a(Age)=1 b(Pay)=2[] []"},
		{"t,t,t,t\nt,a,b,t\nt,1,2,t\nt,t,t,t", data.ReadOptions{Range: "b2:$C$3"}, "a()=1 b()=2[] []"},
		{"\n,1,2\n,3,4", data.ReadOptions{HeaderRows: new(0), Names: []string{"p", "q"}}, "p()=1|3 q()=2|4[] []"},
		{"a,b\n" + strings.Repeat("1,2\n", 300) + "1,2,,7", none, `||7[a column without a name has values only far down; it is read as "column_4"`},
		{table, data.ReadOptions{Range: "C3:A1"}, "is no range"},
		{table, data.ReadOptions{Range: "F1:G9"}, "has no cells in F1:G9"},
		{table, data.ReadOptions{Range: "A1:B2", Skip: new(1)}, `remove "skip"`},
	} {
		book := typedSheet{content: c.content}
		if c.content == sexes {
			book.merged = []string{"A1:A2", "B1:C1", "D1:E1"}
		}
		if got := book.describe(t, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%.60q\ngives %s\nwant  %s", c.content, got[max(0, len(got)-600):], c.want)
		}
	}
}
