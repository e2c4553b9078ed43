package cells

import (
	"strconv"
	"strings"
	"testing"

	"refit/data"
)

// inSheet interprets a sheet's column, in which a cell that starts with an apostrophe is stored as text.
func inSheet(cells []string) (data.Column, error) {
	var dictionary data.Dictionary
	column := Column{Name: "x", Stored: map[int32]float64{}}
	for _, cell := range cells {
		code := dictionary.Code(strings.TrimPrefix(cell, "'"))
		column.Codes = append(column.Codes, code)
		if x, err := strconv.ParseFloat(cell, 64); err == nil {
			column.Stored[code] = x
		}
	}
	column.Texts = dictionary.Levels
	reader := Reader{Log: &data.Log{}, Place: strconv.Itoa}
	columns, err := reader.Interpret([]Column{column})
	if err != nil {
		return data.Column{}, err
	}
	return columns[0], nil
}

func TestCellsStoredAsText(t *testing.T) {
	for cells, want := range map[string]data.Kind{
		"'1.1 '1.10 '2.3": data.Text, "'01.11 '06.20": data.Text, "'26875E10 '123": data.Text,
		"'12.10 '3.99": data.Number, "1.5 '1.50": data.Number, "'1.5 '1.50 '2.05": data.Number,
	} {
		if got, err := inSheet(strings.Fields(cells)); err != nil || got.Kind != want {
			t.Errorf("%s: got %s, %v; want %s", cells, got.Kind, err, want)
		}
	}
}

func FuzzInterpret(f *testing.F) {
	for _, seed := range []string{"12.3 p|: c|7", "'06.1|'06.10", "1,3|2 999|1 2", "250,000+|-|1|2|3", "None|#REF!|NA"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, joined string) {
		cells := strings.Split(joined, "|")
		if column, err := inSheet(cells); err == nil && column.Len() != len(cells) {
			t.Errorf("%q gives %d rows", joined, column.Len())
		}
	})
}
