package arrowconv

import (
	"fmt"
	"testing"

	"refit/data"
)

// The values are those of pandas.RangeIndex(start, stop, step).
func TestRangeIndex(t *testing.T) {
	const ranged = `{"kind": "range", "name": %s, "start": %d, "stop": %d, "step": %d}`
	for _, c := range []struct {
		index, want string
		warnings    int
	}{
		{fmt.Sprintf(ranged, `"year"`, 2000, 2003, 1), "[2000 2001 2002]", 0},
		{fmt.Sprintf(ranged, `" year "`, 2000, 2011, 5), "[2000 2005 2010]", 0},
		{fmt.Sprintf(ranged, `"year"`, 1, -4, -2), "[1 -1 -3]", 0},
		{fmt.Sprintf(ranged, `"year"`, 2000, 2004, 1), "", 1},
		{fmt.Sprintf(ranged, `"year"`, 3, 0, 1), "", 1},
		{fmt.Sprintf(ranged, `"year"`, 0, 3, 0), "", 0},
		{fmt.Sprintf(ranged, `null`, 0, 3, 1), "", 0},
		{fmt.Sprintf(ranged, `"x"`, 5, 8, 1), "", 0},
		{`"year"`, "", 0},
		{`{`, "", 0},
	} {
		var log data.Log
		table := data.NewTable(3, data.NewColumn("x", data.Number, []float64{7, 8, 9}))
		table = NamedIndex(`{"index_columns": [`+c.index+`]}`, table.Names()).Restore(table, data.ReadOptions{}, &log)
		got := ""
		if year, found := table.Lookup("year"); found {
			got = fmt.Sprint(year.Floats())
		}
		if got != c.want || len(log.Warnings) != c.warnings || table.Columns()[0].Floats()[0] != 7 {
			t.Errorf("%s gives %q, with the warnings %v", c.index, got, log.Warnings)
		}
	}
}
