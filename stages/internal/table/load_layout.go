package table

import (
	"regexp"
	"slices"
	"strconv"

	"refit/data"
	"refit/pipeline"
)

// layoutKeys say where in a file its table is.
type layoutKeys struct {
	HeaderRows *int                   `json:"header_rows,omitzero" range:"[0,50]" doc:"Text and Excel: the number of rows of names. Several join with a space; with 0 the columns are column_1, column_2 and so on. Default: 1."`
	SkipAfter  *int                   `json:"skip_after,omitzero" range:"[0,)" doc:"Text and Excel: the number of rows between the names and the data. The first gives the columns their labels."`
	Rows       *int                   `json:"rows,omitzero" range:"[0,)" doc:"Read at most this many rows of data from each file."`
	Range      pipeline.Text          `json:"range,omitzero" doc:"Excel: the cells to read, names included, such as B5:F40."`
	Names      []pipeline.Text        `json:"names,omitzero" doc:"The columns' names, in order, in place of the file's."`
	Positions  pipeline.Map[position] `json:"positions,omitzero" doc:"Fixed-width text: each column's characters, counted from 1, as in {year: 1-4, sex: 9}."`
	Quote      string                 `json:"quote,omitzero" oneof:"none" doc:"Text: with none, quotes are ordinary characters."`
	Member     string                 `json:"member,omitzero" doc:"The file inside a zip, or the data frame in an .RData file, where there are several."`
}

// A position is a run of characters, written 1-4, or one, written 9.
type position struct {
	First int `json:"first"`
	Last  int `json:"last"`
}

var positionPattern = regexp.MustCompile(`^(\d{1,8})(?: *[-–] *(\d{1,8}))?$`)

func (p *position) ParseText(written pipeline.Text) error {
	if match := positionPattern.FindStringSubmatch(written.Value); match != nil {
		p.First, _ = strconv.Atoi(match[1]) // the pattern admits only digits
		p.Last = p.First
		if match[2] != "" {
			p.Last, _ = strconv.Atoi(match[2])
		}
	}
	if p.First < 1 || p.Last < p.First {
		return written.At.Errorf("%q is no position", written.Value).
			WithHint("give the first and the last character, counted from 1, as in 1-4; or one, as in 9")
	}
	return nil
}

// check reports whether the names can be those of columns.
func (k layoutKeys) check(p *pipeline.Planner) bool {
	for j, name := range k.Names {
		if name.Value == "" || slices.Contains(pipeline.Values(k.Names[:j]), name.Value) {
			p.Errorf(name.At, "this name is empty, or is in the list twice").WithHint("give each column a name of its own")
			return false
		}
	}
	return true
}

func (k layoutKeys) addTo(options *data.ReadOptions) {
	options.HeaderRows, options.SkipAfter, options.Rows = k.HeaderRows, k.SkipAfter, k.Rows
	options.Range, options.Member = k.Range.Value, k.Member
	options.Names = pipeline.Values(k.Names)
	options.NoQuotes = k.Quote == "none"
	for _, entry := range k.Positions {
		options.Positions = append(options.Positions, data.Position{Name: entry.Key, First: entry.Value.First, Last: entry.Value.Last})
	}
}
