package table

import (
	"fmt"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/specdecode"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Join matches the rows of two tables by key.
type Join struct {
	Tables   pipeline.Refs        `json:"join" spec:"required" needs:"table" doc:"The two tables, as [left, right]."`
	On       specdecode.ListOrMap `json:"on" spec:"required" doc:"The key columns, which both tables have, or {left name: right name}. A missing key matches nothing."`
	How      string               `json:"how,omitzero" oneof:"left inner full" doc:"Which rows without a match stay: the left table's (the default), none, or both tables'."`
	Relation string               `json:"relation,omitzero" oneof:"1:1 m:1 1:m m:m" doc:"Where a key may be repeated, which is checked; m:m makes all pairs. Default: in either table, but not both."`
	Suffix   pipeline.Text        `json:"suffix,omitzero" doc:"Added to the names of the right table's other columns, where the left table has them too."`
}

type joinResult struct {
	Rows      int `json:"rows"`
	Matched   int `json:"matched"`
	LeftOnly  int `json:"left_only"`
	RightOnly int `json:"right_only"`
}

// keys names the key columns of each table. The result has the left table's names.
func (j *Join) keys() (keys [2][]pipeline.Text) {
	if j.On.Map == nil {
		return [2][]pipeline.Text{j.On.List, j.On.List}
	}
	for _, pair := range j.On.Map {
		keys[0], keys[1] = append(keys[0], pair.Name()), append(keys[1], pair.Value)
	}
	return keys
}

// Plan checks that both tables have the keys, and that no other name would be there twice.
func (j *Join) Plan(p *pipeline.Planner) pipeline.Shape {
	if len(j.Tables) != 2 {
		p.Errorf(p.At("join"), "join takes two tables, not %d", len(j.Tables)).WithHint("write join: [left, right]")
		return pipeline.Shape{IsTable: true, Unknown: true}
	}
	left, right := p.Table(j.Tables[0]), p.Table(j.Tables[1])
	for side, table := range []pipeline.Shape{left, right} {
		option.PlanColumns(p, table, &j.On.List)
		if j.On.Map != nil {
			planPairedKeys(p, table, j.keys()[side])
		}
	}
	names, clashes := j.names(left.Columns, right.Columns)
	switch listed := text.List(text.Abridge(clashes, 8), "and"); {
	case clashes == nil:
	case j.Suffix.Value == "":
		p.Errorf(j.Tables[1].At, "both tables have %s", listed).
			WithHint(`give a "suffix" for the right table's, rename or drop one side's in a clean stage, or add it to "on"`)
	default:
		p.Errorf(j.Suffix.At, "with this suffix the result would have %s twice", listed).WithHint("choose another suffix")
	}
	joined := pipeline.Shape{IsTable: true, Columns: names[0], Unknown: left.Unknown || right.Unknown}
	for _, name := range names[1] {
		option.AddColumn(&joined, name)
	}
	return joined
}

// planPairedKeys checks one table's side of a mapping of keys, where a pattern would have no partner.
func planPairedKeys(p *pipeline.Planner, table pipeline.Shape, keys []pipeline.Text) {
	seen := map[string]bool{}
	for _, key := range keys {
		spelled := option.AsSpelled(key.Value, table.Columns)
		if p.Column(table, key) && seen[spelled] {
			p.Errorf(key.At, "%q is paired with two columns", key.Value).WithHint("derive a copy of it in a clean stage")
		}
		seen[spelled] = true
	}
}

// names gives the name that each table's columns have in the result, and lists those that two would share.
// Keys are spelled as the spec does, since the two tables may differ in their letter case.
func (j *Join) names(left, right []string) (names [2][]string, clashes []string) {
	keys := j.keys()
	rightIsKey := make([]bool, len(right))
	for side, own := range [][]string{left, right} {
		names[side] = slices.Clone(own)
		for k, key := range keys[side] {
			if at := slices.Index(own, option.AsSpelled(key.Value, own)); at >= 0 {
				names[side][at] = keys[0][k].Value
				if side == 1 {
					rightIsKey[at] = true
				}
			}
		}
	}
	taken := slices.Clone(names[0])
	for at, name := range right {
		if rightIsKey[at] {
			continue
		}
		if slices.Contains(names[0], name) {
			name += j.Suffix.Value
		}
		if slices.Contains(taken, name) {
			clashes = append(clashes, name)
		}
		names[1][at], taken = name, append(taken, name)
	}
	return names, clashes
}

// Run matches the rows, and says how many have no match.
func (j *Join) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	given, err := tablesOf(ctx, j.Tables)
	if err != nil {
		return pipeline.Output{}, err
	}
	names, _ := j.names(given[0].Names(), given[1].Names()) // Plan has refused any clash
	tables := []*data.Table{withNames(given[0], names[0]), withNames(given[1], names[1])}
	on := j.keys()[0]
	match, err := data.NewMatch(tables[0], tables[1], pipeline.Values(on))
	if err != nil {
		return pipeline.Output{}, on[0].At.Errorf("%v", err)
	}
	if refusal := checkLabels(j.Tables, tables, pipeline.Values(on)); refusal != nil {
		return pipeline.Output{}, refusal
	}
	ctx.WarnAll(match.Log.Warnings)
	for k, key := range match.Keys() {
		left, _ := tables[0].Lookup(on[k].Value) // the match has read both
		if right, _ := tables[1].Lookup(on[k].Value); left.Kind == right.Kind {
			option.WarnOfLookalikes(&ctx.Log, on[k].Value, key)
		}
	}
	if err := j.checkRelation(match, given); err != nil {
		return pipeline.Output{}, err
	}
	if j.Relation == manyToMany {
		if refusal := CheckRoom(on[0].At, float64(match.Pairs()), joinedColumns(tables, on)); refusal != nil {
			return pipeline.Output{}, refusal.WithHint(`add a column to "on", or join fewer rows or columns`)
		}
	}
	keepLeft, keepRight := j.How != "inner", j.How == "full"
	table, counts := match.Join(keepLeft, keepRight)
	if counts.Matched == 0 {
		ctx.Warn("no row of either table matches one of the other; check that the keys are written alike")
	} else if counts.LeftOnly+counts.RightOnly > 0 {
		ctx.Note("no match for {1} {1|row|rows} of {2}, and {3} of {4}",
			counts.LeftOnly, j.Tables[0].Name, counts.RightOnly, j.Tables[1].Name)
	}
	result := joinResult{
		Rows: table.Rows(), Matched: counts.Matched, LeftOnly: counts.LeftOnly, RightOnly: counts.RightOnly,
	}
	return pipeline.Output{Result: result, Table: table}, nil
}

// joinedColumns lists the left table's columns, and the right one's that are not keys.
func joinedColumns(tables []*data.Table, on []pipeline.Text) []data.Column {
	isKey := func(c data.Column) bool { return slices.Contains(pipeline.Values(on), c.Name) }
	return slices.Concat(tables[0].Columns(), slices.DeleteFunc(slices.Clone(tables[1].Columns()), isKey))
}

const manyToMany = "m:m"

// checkRelation refuses keys that are repeated where they may not be.
func (j *Join) checkRelation(match *data.Match, tables []*data.Table) error {
	if j.Relation == manyToMany {
		return nil
	}
	keys := j.keys()
	left, right, _ := strings.Cut(j.Relation, ":")
	mustBeUnique := []bool{left == "1", right == "1"}
	var repeats []string
	for side, table := range tables {
		rows := match.Repeated(side)
		if rows == nil {
			continue
		}
		first, second := int(rows[0]), int(rows[1])
		repeat := fmt.Sprintf("%q has %d rows %s (%s and %s)", j.Tables[side].Name, len(rows),
			option.WhereValues(table, first, pipeline.Values(keys[side])), table.Place(first), table.Place(second))
		if mustBeUnique[side] {
			return keys[0][0].At.Errorf("the relation is not %s: %s", j.Relation, repeat).
				WithHint(`add a column to "on", aggregate that table first, or change "relation"`)
		}
		repeats = append(repeats, repeat)
	}
	if len(repeats) == 2 {
		return keys[0][0].At.Errorf("keys are repeated in both tables: %s, and %s", repeats[0], repeats[1]).
			WithHint(`add a column to "on", aggregate one table first, or write relation: "m:m" for all pairs`)
	}
	return nil
}

// Present counts the matches, and shows the first rows.
func (j *Join) Present(p *page.Page, o *pipeline.Outcome) error {
	var result joinResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.Title = p.Say("Joined data: {1}", o.Name)
	t := p.Table("", "", p.Say("Rows"))
	t.Add(p.Say("Matched on {1}", p.Labels(pipeline.Values(j.keys()[0]))), reports.Count(result.Matched))
	left, right := p.TitleOf(j.Tables[0].Name), p.TitleOf(j.Tables[1].Name)
	if left == right {
		left, right = p.Say("{1}, on the left", left), p.Say("{1}, on the right", right)
	}
	t.Add(p.Say("Only in {1}", left), reports.Count(result.LeftOnly))
	t.Add(p.Say("Only in {1}", right), reports.Count(result.RightOnly))
	t.Add(p.Say("In the result"), reports.Count(result.Rows)).Rule = true
	return p.Preview(o)
}
