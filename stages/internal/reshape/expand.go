package reshape

import (
	"fmt"
	"math"
	"slices"

	"refit/data"
	"refit/internal/large"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/table"
)

// Expand repeats rows, or adds those that a panel lacks.
type Expand struct {
	Table pipeline.Ref `json:"expand" spec:"required" needs:"table" doc:"The table."`
	option.Filter
	Times    option.Expression `json:"times,omitzero" doc:"How many times each row is in the result: a whole number, where 0 drops the row."`
	Complete []pipeline.Text   `json:"complete,omitzero" doc:"Add a row for each combination of these columns' values that is absent, and sort by them. Its other columns are missing."`
	previewed
}

// Plan checks that the stage is given one thing to do.
func (e *Expand) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := e.PlanTable(p, e.Table)
	e.Times.Plan(p, shape)
	option.PlanColumns(p, shape, &e.Complete)
	switch {
	case e.Times.IsZero() == (e.Complete == nil):
		p.Errorf(p.At("complete"), `expand takes either "times" or "complete"`).
			WithHint("write times: n to repeat rows, or complete: [id, year] to add the absent ones")
	case e.Complete != nil && len(e.Complete) < 2:
		p.Errorf(p.At("complete"), "complete takes two or more columns, whose values it combines").
			WithHint("write complete: [id, year]")
	}
	return shape
}

// Run makes the longer table.
func (e *Expand) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	given, exclusion, err := e.ReadTable(ctx, e.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	expand := e.repeat
	if e.Times.IsZero() {
		expand = e.complete
	}
	expanded, err := expand(ctx, given)
	if err != nil {
		return pipeline.Output{}, err
	}
	return table.Output(expanded, exclusion), nil
}

// repeat puts each row's copies together. They are all new rows: none has a better claim to be the original.
func (e *Expand) repeat(ctx *pipeline.Context, given *data.Table) (*data.Table, error) {
	times, err := e.counts(ctx, given)
	if err != nil {
		return nil, err
	}
	total, dropped := 0.0, 0
	for _, count := range times {
		total += count
		if count == 0 {
			dropped++
		}
	}
	if refusal := table.CheckRoom(e.Times.Text.At, total, given.Columns()); refusal != nil {
		return nil, refusal.WithHint(`a fit can count each row many times without copies, under "frequency"`)
	}
	if dropped > 0 {
		ctx.Note(`{1} {1|row is|rows are} left out, since "times" is 0 there`, dropped)
	}
	rows, copies := large.Make[int32](int(total))[:0], large.Make[int32](int(total))[:0]
	for row, count := range times {
		for k := range int32(count) {
			rows, copies = append(rows, int32(row)), append(copies, k)
		}
	}
	return given.Copies("expand", rows, copies).WithColumns(data.TakeEach(given.Columns(), rows)), nil
}

// counts evaluates "times", which must be a whole number, at least 0, in every row.
func (e *Expand) counts(ctx *pipeline.Context, given *data.Table) ([]float64, error) {
	calc := option.Calculator{Context: ctx}
	times, err := calc.Value(given, e.Times)
	if err != nil {
		return nil, err
	}
	at, written := e.Times.Text.At, e.Times.Text.Value
	if times.Kind != data.Number && times.Kind != data.Bool {
		return nil, at.Errorf("times needs numbers, but this is of the type %s", times.Kind).WithHint("give a count of rows")
	}
	for row, count := range times.Floats() {
		switch {
		case math.IsNaN(count):
			return nil, at.Errorf("times is missing at %s", given.Place(row)).
				WithHint("keep such rows once with coalesce(%s, 1), or drop them with coalesce(%[1]s, 0)", written)
		case count < 0:
			return nil, at.Errorf("times is negative (%s) at %s", text.Number(count), given.Place(row)).
				WithHint(`correct it, or leave such rows out with "where"`)
		case count != math.Trunc(count):
			return nil, at.Errorf("times is %s at %s, and must be a whole number", times.Format(row), given.Place(row)).
				WithHint("write round(%s)", written)
		}
	}
	return times.Floats(), nil
}

// An axis is one of the columns whose values are combined.
type axis struct {
	data.Column
	codes []int32
	// examples holds a row for each value, in sorted order.
	examples []int32
}

func newAxis(column data.Column) axis {
	codes, count := column.Groups()
	examples := large.Make[int32](count)
	for row, code := range codes {
		if code >= 0 {
			examples[code] = int32(row)
		}
	}
	return axis{column, codes, examples}
}

// complete adds the absent combinations, and sorts. The old rows stay what they were; those with a missing value
// in one of the columns are of no combination, and come last.
func (e *Expand) complete(ctx *pipeline.Context, given *data.Table) (*data.Table, error) {
	columns, err := option.Columns(given, e.Complete)
	if err != nil {
		return nil, err
	}
	var axes []axis
	var sizes []string
	combinations := 1.0
	for _, column := range columns {
		option.WarnOfLookalikes(&ctx.Log, column.Name, column)
		a := newAxis(column)
		axes, sizes = append(axes, a), append(sizes, fmt.Sprintf("%s has %s", a.Name, text.Count(len(a.examples), "value")))
		combinations *= float64(len(a.examples))
	}
	checkRoom := func(rows float64) error {
		if refusal := table.CheckRoom(e.Complete[0].At, rows, given.Columns()); refusal != nil {
			return refusal.WithHint("%s; name only the columns that identify a row", text.List(sizes, "and"))
		}
		return nil
	}
	if err := checkRoom(combinations); err != nil {
		return nil, err
	}
	cells, outside := cellsOf(axes, int32(combinations)), int(combinations)
	members := data.Members(cells, outside+1)
	absent := data.Where(outside, func(cell int) bool { return len(members[cell]) == 0 })
	if err := checkRoom(float64(given.Rows() + len(absent))); err != nil {
		return nil, err
	}
	if count := len(members[outside]); count > 0 {
		ctx.Note("{1} {1|row lacks|rows lack} a value of one of {2}, and {1|stays|stay} at the end", count, pipeline.Values(e.Complete))
	}
	ctx.Note("{1} {1|row is|rows are} added", len(absent))
	return withAbsent(given, axes, cells, members, absent)
}

// cellsOf numbers each row's combination in sorted order. A row with a missing value is outside them all.
func cellsOf(axes []axis, outside int32) []int32 {
	cells := large.Make[int32](len(axes[0].codes))
	for row := range cells {
		for _, a := range axes {
			if a.codes[row] < 0 {
				cells[row] = outside
				break
			}
			cells[row] = cells[row]*int32(len(a.examples)) + a.codes[row]
		}
	}
	return cells
}

// withAbsent lists the members of each cell in turn, with a new row for each of the absent cells.
func withAbsent(given *data.Table, axes []axis, cells []int32, members [][]int32, absent []int32) (*data.Table, error) {
	rows := large.Make[int32](given.Rows() + len(absent))[:0] // the old row, or -1
	positions := large.Make[float64](len(absent))[:0]         // of the new rows in the result, from 1
	for cell, own := range members {
		rows = append(rows, own...)
		if next := len(positions); next < len(absent) && int(absent[next]) == cell {
			rows = append(rows, -1)
			positions = append(positions, float64(len(rows)))
		}
	}
	columns, names, remaining := data.TakeEach(given.Columns(), rows), given.Names(), large.Clone(absent)
	for _, a := range slices.Backward(axes) {
		sources, count := large.Clone(rows), int32(len(a.examples))
		for k, position := range positions {
			sources[int(position)-1] = a.examples[remaining[k]%count]
			remaining[k] /= count
		}
		name := option.AsSpelled(a.Name, names)
		columns[slices.Index(names, name)] = a.Take(sources).Named(name)
	}
	source := data.Source{ID: fmt.Sprint("complete ", len(members), given.Fingerprint(cells)), Place: "expand row %d"}
	both, err := data.Append([]*data.Table{given.WithColumns(nil), data.NewTable(len(absent)).From(source).Numbered(positions)})
	if err != nil {
		return nil, err
	}
	for k, position := range positions {
		rows[int(position)-1] = int32(given.Rows() + k)
	}
	return both.Take(rows).WithColumns(columns), nil
}
