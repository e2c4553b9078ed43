package option

import (
	"refit/data"
	"refit/data/expr"
	"refit/pipeline"
)

// A Filter is the key "where" of a stage that reads one table.
type Filter struct {
	Where Expression `json:"where,omitzero" doc:"Use only the rows that meet this condition. Those where it is false or missing are counted in excluded."`
}

// Filtered is a stage that has a Filter.
type Filtered interface{ Condition() string }

// Condition is the condition as written, or "".
func (f *Filter) Condition() string { return f.Where.Text.Value }

// An Exclusion is the part of a result that counts the rows that a condition left out. It is empty without a condition.
type Exclusion struct {
	Excluded *int `json:"excluded,omitzero"`
	// Kept lists the other rows, if any is left out.
	Kept []int32 `json:"-"`
}

// PlanTable returns the shape of the table that the stage reads, and checks the condition against it.
func (f *Filter) PlanTable(p *pipeline.Planner, ref pipeline.Ref) pipeline.Shape {
	table := p.Table(ref)
	f.Where.Plan(p, table)
	return table
}

// ReadTable returns the rows of a stage's table that meet the condition. The Exclusion goes into Output.More.
func (f *Filter) ReadTable(ctx *pipeline.Context, ref pipeline.Ref) (*data.Table, Exclusion, error) {
	table, err := ctx.Table(ref)
	if err != nil {
		return nil, Exclusion{}, err
	}
	return f.Apply(ctx, table)
}

// Apply keeps the rows that meet the condition.
func (f *Filter) Apply(ctx *pipeline.Context, table *data.Table) (*data.Table, Exclusion, error) {
	if !f.Where.IsZero() {
		f.Where.Node.Walk(func(n *expr.Node) {
			if n.ReadsOtherRows() && !n.Calls("row") {
				ctx.Warn(`{1} works over the whole table here, in the order of its rows; for groups, choose the rows in a sample stage with "by" and "time"`, n.Title())
			}
		})
	}
	return f.ApplyWithin(ctx, table, &Grouping{})
}

// ApplyWithin is Apply for a stage with "by" and "time", which the condition's functions then follow.
func (f *Filter) ApplyWithin(ctx *pipeline.Context, table *data.Table, groups *Grouping) (_ *data.Table, _ Exclusion, err error) {
	if f.Where.IsZero() {
		return table, Exclusion{}, nil
	}
	calc := Calculator{Context: ctx}
	if f.Where.FollowsPanel() {
		if calc.Evaluator.Panel, err = groups.Panel(&ctx.Log, table); err != nil {
			return nil, Exclusion{}, err
		}
	}
	if f.Where.Node.IsRandom() {
		calc.Evaluator.Random = ctx.Random(-1) // apart from the stage's other draws, which would otherwise repeat these
	}
	truths, err := calc.Condition(table, f.Where)
	if err != nil {
		return nil, Exclusion{}, err
	}
	rows := data.Where(len(truths), func(row int) bool { return truths[row] == 1 })
	if len(rows) == 0 && len(truths) > 0 {
		ctx.Warn("no row meets the condition {1}", f.Condition())
	} else if undecided := len(truths) - len(data.Present(truths)); undecided > 0 {
		ctx.Note("the condition {1} is missing in {2} {2|row|rows}, which {2|is|are} left out too", f.Condition(), undecided)
	}
	exclusion := Exclusion{Excluded: new(table.Rows() - len(rows))}
	if len(rows) < table.Rows() {
		exclusion.Kept = rows
	}
	return table.Take(rows), exclusion, nil
}
