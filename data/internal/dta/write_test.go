package dta

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"refit/data"
	"refit/data/internal/statatype"
	"refit/data/stata"
)

var nan = math.NaN()

func numbers(name string, values ...float64) data.Column {
	return data.NewColumn(name, data.Number, values)
}

func labelled(column data.Column, label string, values ...data.ValueLabel) data.Column {
	column.Label, column.ValueLabels = label, values
	return column
}

func saved(t *testing.T, columns ...data.Column) (content []byte, warnings string) {
	t.Helper()
	var out bytes.Buffer
	var log data.Log
	if err := Write(&out, data.NewTable(columns[0].Len(), columns...), &log); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), fmt.Sprint(log.Warnings)
}

func loaded(t *testing.T, content []byte) *data.Table {
	t.Helper()
	whole := io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
	file := data.File{SectionReader: whole, Name: "t.dta"}
	table, err := stata.Read(file, data.ReadOptions{}, &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func show(column data.Column) string {
	cells := make([]string, column.Len())
	for i := range cells {
		cells[i] = column.Format(i)
	}
	return fmt.Sprint(column.Meta, strings.Join(cells, "|"))
}

func everyKind() []data.Column {
	long := strings.Repeat("é", 1500)
	return []data.Column{
		labelled(numbers("sex", 1, -9, nan, 100), "Sexe déclaré",
			data.ValueLabel{Value: -9, Label: "refusé"}, data.ValueLabel{Value: 1, Label: "femme"}),
		numbers("année", 101, -32767, nan, 32740),
		numbers("id", 32741, -2147483647, nan, 2147483620),
		numbers("pay", 0.1, -largestDouble, nan, largestDouble),
		numbers("single", float64(float32(5.15)), -1, nan, largestFloat).WithPrecision(data.Single),
		data.NewColumn("born", data.Date, []float64{-3654, 0, nan, 19782}),
		data.NewColumn("seen", data.Time, []float64{-315619201, 1.5, nan, 1709209845.123}),
		data.NewStrings("town", []string{"Sète", "", "東京", " a"}),
		data.NewStrings("essay", []string{long, "", "b", long}),
		data.NewStrings("reply", []string{"z", long + "!", long, ""}),
		data.NewStrings("blank", []string{"", "", "", ""}),
	}
}

func TestTablesReadBack(t *testing.T) {
	for _, rows := range [][]int32{{0, 1, 2, 3}, {}} {
		columns := data.NewTable(4, everyKind()...).Take(rows).Columns()
		content, warnings := saved(t, columns...)
		if warnings != "[]" {
			t.Errorf("the warnings are %s", warnings)
		}
		for j, got := range loaded(t, content).Columns() {
			if show(got) != show(columns[j]) {
				t.Errorf("got %.200s\nwant %.200s", show(got), show(columns[j]))
			}
		}
		if again, _ := saved(t, columns...); !bytes.Equal(content, again) {
			t.Error("the bytes differ from one time to the next")
		}
	}
}

// Other programs go by the map, which refit's own reader passes over.
func TestMapPointsAtEachSection(t *testing.T) {
	content, _ := saved(t, everyKind()...)
	_, offsets, _ := bytes.Cut(content, []byte("<map>"))
	for i, tag := range strings.Fields(`stata_dta map variable_types varnames sortlist formats value_label_names
		variable_labels characteristics data strls value_labels /stata_dta`) {
		if at := order.Uint64(offsets[8*i:]); !bytes.HasPrefix(content[at:], []byte("<"+tag+">")) {
			t.Errorf("<%s> is not at %d", tag, at)
		}
	}
	if end := order.Uint64(offsets[8*13:]); end != uint64(len(content)) {
		t.Errorf("the map ends at %d of %d bytes", end, len(content))
	}
}

// The ranges are those of Stata's "help data types".
func TestSmallestExactType(t *testing.T) {
	rare := slices.Repeat([]string{"a"}, 100)
	for i, c := range []struct {
		column data.Column
		want   uint16
	}{
		{numbers("x", -127, 100, nan), statatype.Byte},
		{numbers("x", nan), statatype.Byte},
		{data.NewColumn("x", data.Bool, []float64{1, 0, nan}), statatype.Byte},
		{numbers("x", -128), statatype.Int},
		{numbers("x", 101), statatype.Int},
		{numbers("x", -32768), statatype.Long},
		{numbers("x", 32741), statatype.Long},
		{numbers("x", -2147483648), statatype.Double},
		{numbers("x", 2147483621), statatype.Double},
		{numbers("x", 0.5), statatype.Double},
		{numbers("x", 0.5).WithPrecision(data.Half), statatype.Float},
		{numbers("x", 0x1p127).WithPrecision(data.Single), statatype.Double},
		{data.NewStrings("x", []string{strings.Repeat("a", 2045)}), 2045},
		{data.NewStrings("x", []string{strings.Repeat("a", 2046)}), statatype.StrL},
		{data.NewStrings("x", append(slices.Clone(rare), strings.Repeat("a", 244))), 244},
		{data.NewStrings("x", append(slices.Clone(rare), strings.Repeat("a", 245))), statatype.StrL},
	} {
		v, err := release118.store(data.NewTable(c.column.Len(), c.column), c.column, &data.Log{})
		if err != nil || v.kind != c.want {
			t.Errorf("column %d has the type %d, want %d (%v)", i, v.kind, c.want, err)
		}
	}
}

func TestMixedPrecisionsKeepTheirMeaningAndLabels(t *testing.T) {
	mixed := numbers("x", float64(float32(5.15)), 0.1, 1).WithPrecision(data.Single)
	content, _ := saved(t, labelled(mixed, "", data.ValueLabel{Value: 1, Label: "one"}))
	got := loaded(t, content).Columns()[0]
	if !slices.Equal(got.Floats(), []float64{5.15, 0.1, 1}) || len(got.ValueLabels) != 1 {
		t.Errorf("got %s", show(got))
	}
}

func TestNames(t *testing.T) {
	long := strings.Repeat("é", 32)
	var columns []data.Column
	names := []string{"a b", "a_b", "a.b", "2019", "if", "str12", "%", "log(pay)", long + "1", long + "2", "_x"}
	for _, name := range names {
		columns = append(columns, numbers(name, 1))
	}
	columns[2].Label = "Its own"
	content, warnings := saved(t, columns...)
	table := loaded(t, content)
	want := []string{
		"a_b_2", "a_b", "a_b_3", "v_2019", "v_if", "v_str12", "v_", "log_pay", long, long[:60] + "_2", "_x",
	}
	if !slices.Equal(table.Names(), want) {
		t.Errorf("the names are %v", table.Names())
	}
	for j, label := range []string{"a b", "", "Its own", "2019"} {
		if got := table.Columns()[j].Label; got != label {
			t.Errorf("%s has the label %q", want[j], got)
		}
	}
	if !strings.HasPrefix(warnings, "[9 names that Stata does not allow are changed: a b → a_b_2, a.b → a_b_3, ") {
		t.Errorf("the warnings are %s", warnings)
	}
}

func TestWhatStataCannotHoldIsWarnedOf(t *testing.T) {
	x, one := numbers("x", 1), data.ValueLabel{Value: 1, Label: "one"}
	date := data.NewColumn("x", data.Date, []float64{0})
	distant := data.NewColumn("x", data.Date, []float64{3e6})
	for warning, c := range map[string]struct{ given, want data.Column }{
		"is cut to the 80 characters": {labelled(x, strings.Repeat("é", 81)), labelled(x, strings.Repeat("é", 80))},
		"without its labels for 1.5, 2147483621:": {
			labelled(x, "", one,
				data.ValueLabel{Value: 1.5, Label: "a"}, data.ValueLabel{Value: 2147483621, Label: "b"}),
			labelled(x, "", one),
		},
		`the labels of "x" for 1 are cut`: {
			labelled(x, "", data.ValueLabel{Value: 1, Label: "a" + strings.Repeat("é", 16000)}),
			labelled(x, "", data.ValueLabel{Value: 1, Label: "a" + strings.Repeat("é", 15999)}),
		},
		"not a column of numbers": {labelled(date, "", one), date},
		"NUL characters (first: row 2)": {
			data.NewStrings("x", []string{"c", "a\x00b"}), data.NewStrings("x", []string{"c", "a b"}),
		},
		"outside the years 100 to 9999": {distant, distant},
	} {
		content, warnings := saved(t, c.given)
		got := loaded(t, content).Columns()[0]
		if !strings.Contains(warnings, warning) || show(got) != show(c.want) {
			t.Errorf("%s: got %.200s, with %s", warning, show(got), warnings)
		}
	}
}

func TestNumbersInTheMissingRangeAreRefused(t *testing.T) {
	for _, x := range []float64{0x1p1023, -0x1p1023, math.Inf(1)} {
		err := Write(io.Discard, data.NewTable(2, numbers("x", 1, x)), &data.Log{})
		if err == nil || !strings.HasPrefix(err.Error(), `row 2, column "x": Stata holds no number as large as`) {
			t.Errorf("%g gives %v", x, err)
		}
	}
}

func TestWideTables(t *testing.T) {
	long, x := strings.Repeat("a", 3000), numbers("", 1, 2)
	columns := make([]data.Column, mostVariables+1)
	for j := range columns {
		columns[j] = x.Named("x" + strconv.Itoa(j))
	}
	columns[1] = data.NewStrings("essay", []string{"b", long})
	for count, release := range map[int]string{32767: "118", 32768: "119"} {
		content, warnings := saved(t, columns[:count]...)
		if strings.Contains(warnings, "haven") != (release == "119") {
			t.Errorf("release %s has the warnings %s", release, warnings)
		}
		got := loaded(t, content).Columns()
		if !bytes.Contains(content[:40], []byte(release)) || len(got) != count || got[1].Format(1) != long {
			t.Errorf("%d columns start as %q, and %d are read", count, content[:40], len(got))
		}
	}
	err := Write(io.Discard, data.NewTable(2, columns...), &data.Log{})
	if err == nil || !strings.Contains(err.Error(), "Stata holds 120000") {
		t.Errorf("got %v", err)
	}
}
