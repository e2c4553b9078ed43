package stages

import (
	"fmt"
	"slices"
	"strings"

	"refit/data"
	"refit/data/expr"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

type join struct {
	Tables   pipeline.Refs   `json:"join" spec:"required" needs:"table" doc:"The two tables, as [left, right]."`
	On       []pipeline.Text `json:"on" spec:"required" doc:"The key columns, which both tables have. A missing key matches nothing."`
	How      string          `json:"how,omitzero" oneof:"left inner full" doc:"Which rows without a match stay: the left table's (the default), none, or both tables'."`
	Relation string          `json:"relation,omitzero" oneof:"1:1 m:1 1:m" doc:"Where a key may be repeated, which is checked. Default: in either table, but not both."`
}

type joinResult struct {
	Rows      int `json:"rows"`
	Matched   int `json:"matched"`
	LeftOnly  int `json:"left_only"`
	RightOnly int `json:"right_only"`
}

func (j *join) Plan(p *pipeline.Planner) pipeline.Shape {
	if len(j.Tables) != 2 {
		p.Errorf(p.At("join"), "join takes two tables, not %d", len(j.Tables)).WithHint("write join: [left, right]")
		return pipeline.Shape{IsTable: true, Unknown: true}
	}
	left, right := p.Table(j.Tables[0]), p.Table(j.Tables[1])
	planColumns(p, left, j.On)
	planColumns(p, right, j.On)
	var clashes []string
	for _, name := range right.Columns {
		if slices.Contains(left.Columns, name) && !slices.Contains(pipeline.Values(j.On), name) {
			clashes = append(clashes, name)
		}
		addColumn(&left, name)
	}
	if clashes != nil {
		p.Errorf(j.Tables[1].At, "both tables have %s", text.List(text.Abridge(clashes, 8), "and")).WithHint(`rename or drop one side's in a clean stage, or add it to "on"`)
	}
	left.Unknown = left.Unknown || right.Unknown
	return left
}

func tablesOf(ctx *pipeline.Context, refs pipeline.Refs) ([]*data.Table, error) {
	tables := make([]*data.Table, len(refs))
	for i, ref := range refs {
		var err error
		if tables[i], err = ctx.Table(ref); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

func (j *join) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	tables, err := tablesOf(ctx, j.Tables)
	if err != nil {
		return pipeline.Output{}, err
	}
	on := pipeline.Values(j.On)
	match, err := data.NewMatch(tables[0], tables[1], on)
	if err != nil {
		return pipeline.Output{}, j.On[0].At.Errorf("%v", err)
	}
	var repeats []string
	for side, table := range tables {
		rows := match.Repeated(side)
		if rows == nil {
			continue
		}
		repeats = append(repeats, fmt.Sprintf("%q has %d rows%s (%s and %s)", j.Tables[side].Name, len(rows),
			strings.TrimPrefix(rowValues(table, int(rows[0]), on), ","), table.Place(int(rows[0])), table.Place(int(rows[1]))))
		if j.Relation != "" && j.Relation[2*side] == '1' {
			return pipeline.Output{}, j.On[0].At.Errorf("the relation is not %s: %s", j.Relation, repeats[len(repeats)-1]).
				WithHint(`add a column to "on", aggregate that table first, or change "relation"`)
		}
	}
	if len(repeats) == 2 {
		return pipeline.Output{}, j.On[0].At.Errorf("keys are repeated in both tables: %s, and %s", repeats[0], repeats[1]).WithHint(`add a column to "on", or aggregate one table first`)
	}
	table, counts := match.Join(j.How != "inner", j.How == "full")
	if counts.Matched == 0 {
		ctx.Warn("no row of either table matches one of the other; check that the keys are written alike")
	} else if counts.LeftOnly+counts.RightOnly > 0 {
		ctx.Note("no match for %s {row|rows} of %s, and %s of %s", counts.LeftOnly, j.Tables[0].Name, counts.RightOnly, j.Tables[1].Name)
	}
	return pipeline.Output{Result: joinResult{table.Rows(), counts.Matched, counts.LeftOnly, counts.RightOnly}, Table: table}, nil
}

func (j *join) present(p *page, o *pipeline.Outcome) error {
	var result joinResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.title = p.say("Joined data: %s", o.Name)
	t := p.table("", "", p.say("Rows"))
	t.Add(p.say("Matched on %s", p.labels(pipeline.Values(j.On))), reports.Count(result.Matched))
	t.Add(p.say("Only in %s", p.titleOf(j.Tables[0].Name)), reports.Count(result.LeftOnly))
	t.Add(p.say("Only in %s", p.titleOf(j.Tables[1].Name)), reports.Count(result.RightOnly))
	t.Add(p.say("In the result"), reports.Count(result.Rows)).Rule = true
	return p.preview(o)
}

// stacking is the append stage.
type stacking struct {
	Tables pipeline.Refs `json:"append" spec:"required" needs:"table" doc:"The tables, whose rows go end to end. Columns are matched by name."`
	From   pipeline.Text `json:"from,omitzero" doc:"A new column that names the table that each row came from."`
}

func (s *stacking) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := pipeline.Shape{IsTable: true}
	for _, ref := range s.Tables {
		part := p.Table(ref)
		shape.Unknown = shape.Unknown || part.Unknown
		for _, name := range part.Columns {
			addColumn(&shape, name)
		}
	}
	if slices.Contains(shape.Columns, s.From.Value) {
		p.Errorf(s.From.At, "there is already a column %q", s.From.Value).WithHint("choose another name")
	} else if s.From.Value != "" {
		addColumn(&shape, s.From.Value)
	}
	return shape
}

func (s *stacking) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	tables, err := tablesOf(ctx, s.Tables)
	if err != nil {
		return pipeline.Output{}, err
	}
	for i := 0; s.From.Value != "" && i < len(tables); i++ {
		tables[i] = tables[i].With(data.NewText(s.From.Value, make([]int32, tables[i].Rows()), []string{s.Tables[i].Name}))
	}
	table, err := data.Append(tables)
	if err != nil {
		return pipeline.Output{}, s.Tables[0].At.Errorf("%v", err).WithHint(`give it the same under "types" where each table is loaded`)
	}
	for i, part := range tables {
		if lacking := slices.DeleteFunc(table.Names(), func(name string) bool { return slices.Contains(part.Names(), name) }); len(lacking) > 0 {
			ctx.Warn("%s lacks some columns, which are missing in its rows: %s", s.Tables[i].Name, lacking)
		}
	}
	return tableOutput(table), nil
}

func (s *stacking) present(p *page, o *pipeline.Outcome) error {
	p.title = p.say("Prepared data: %s", o.Name)
	return p.preview(o)
}

type aggregate struct {
	Table   pipeline.Ref             `json:"aggregate" spec:"required" needs:"table" doc:"The table."`
	By      []pipeline.Text          `json:"by,omitzero" doc:"The columns that define the groups; missing is a group too. Default: one group of all rows."`
	Compute pipeline.Map[expression] `json:"compute" spec:"required" doc:"One value for each group, as {column: mean(x)}. Any expression of mean, sum, count and their kin will do."`
}

func (a *aggregate) Plan(p *pipeline.Planner) pipeline.Shape {
	table, by := p.Table(a.Table), pipeline.Values(a.By)
	planColumns(p, table, a.By)
	for _, entry := range a.Compute {
		if entry.Value.plan(p, table); slices.Contains(by, entry.Key) {
			p.Errorf(entry.At, "%q already defines the groups", entry.Key).WithHint("choose another name")
		}
		entry.Value.node.Rewrite(func(n *expr.Node) *expr.Node {
			if n.IsSummary() {
				return n
			}
			if n.Op == expr.ColumnOp && !slices.Contains(by, n.Name) || n.Calls("row") {
				p.Errorf(entry.Value.at(n), "%s has a value in each row, but a group needs one", n.Title()).WithHint("write mean(%s), sum(%[1]s) or the like", n.Title())
			}
			return nil
		})
	}
	return pipeline.Shape{IsTable: true, Columns: slices.Concat(by, a.Compute.Keys())}
}

func (a *aggregate) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(a.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	by, err := columns(table, a.By)
	if err != nil {
		return pipeline.Output{}, err
	}
	calc := &calculator{ctx: ctx}
	calc.evaluator.Groups = data.Members(data.GroupBy(table.Rows(), by))
	firsts := mapped(calc.evaluator.Groups, func(rows []int32) int32 { return rows[0] })
	out := mapped(by, func(c data.Column) data.Column { return c.Take(firsts) })
	for _, entry := range a.Compute {
		values, err := calc.value(table, entry.Value)
		if err != nil {
			return pipeline.Output{}, err
		}
		values.Meta = data.Meta{Name: entry.Key, Kind: values.Kind, Derived: true}
		out = append(out, values.Take(firsts))
	}
	var fingerprint uint64 // the same groups of the same rows are the same rows
	for _, identity := range table.Identities() {
		fingerprint += identity * (identity>>29 | 1)
	}
	source := data.Source{ID: fmt.Sprint("aggregate ", pipeline.Values(a.By), fingerprint), Place: "group %d"}
	return tableOutput(data.NewTable(len(firsts), out...).From(source)), nil
}

func (a *aggregate) definitions() pipeline.Map[expression] { return a.Compute }

func (a *aggregate) present(p *page, o *pipeline.Outcome) error {
	p.title = p.say("By group: %s", o.Name)
	return p.wholeTable(o)
}

// wholeTable shows a table that is itself a result: all of it in a report, and its first rows in the terminal.
func (p *page) wholeTable(o *pipeline.Outcome) error {
	table, err := o.Table()
	if err == nil && p.brief {
		p.previewOf(table, nil)
	} else if err == nil {
		p.rows(table, table.Rows())
	}
	return err
}
