package stages

import (
	"cmp"
	"math"
	"slices"

	"refit/data"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
)

// selection is the sample stage.
type selection struct {
	Table pipeline.Ref            `json:"sample" spec:"required" needs:"table" doc:"The table."`
	Keep  pipeline.Map[condition] `json:"keep" spec:"required" doc:"The steps, in order, as {label: expression}. In place of an expression: {mahalanobis: [columns], trim: 0.05} or {random: 0.1}. A row whose condition is missing is dropped, and counted apart."`
}

type condition struct {
	Test        expression      `json:"test" spec:"short"`
	Mahalanobis []pipeline.Text `json:"mahalanobis,omitzero" doc:"Drop the rows farthest from the mean of these columns."`
	Trim        *float64        `json:"trim,omitzero" range:"[0,1)" doc:"The share of rows that mahalanobis drops, rounded down."`
	Random      *float64        `json:"random,omitzero" range:"(0,1]" doc:"Keep this share of the rows, drawn at random."`
}

type sampleResult struct {
	Rows  int          `json:"rows"`
	Steps []sampleStep `json:"steps"`
}

type sampleStep struct {
	Label     string `json:"label"`
	Dropped   int    `json:"dropped"`
	Undecided int    `json:"undecided"`
	Remaining int    `json:"remaining"`
}

func (s *selection) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := p.Table(s.Table)
	for _, step := range s.Keep {
		c := step.Value
		c.Test.plan(p, shape)
		planColumns(p, shape, c.Mahalanobis)
		trims := len(c.Mahalanobis) > 0
		if c.Test.node == nil && (trims == (c.Random != nil) || trims != (c.Trim != nil)) {
			p.Errorf(step.At, "this step is incomplete, or mixes two kinds").WithHint("write an expression, {mahalanobis: [a, b], trim: 0.05} or {random: 0.1}")
		}
		if c.Random != nil {
			p.Random()
		}
	}
	return shape
}

func (c condition) columns() []string {
	if c.Test.node != nil {
		return c.Test.node.Columns()
	}
	return pipeline.Values(c.Mahalanobis)
}

func (s *selection) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(s.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	var result sampleResult
	rows, calc := data.Where(table.Rows(), func(int) bool { return true }), &calculator{ctx: ctx}
	for i, step := range s.Keep {
		var truths []float64
		switch c, current := step.Value, table.Only(step.Value.columns()).Take(rows); {
		case c.Random != nil:
			truths = make([]float64, len(rows))
			for _, row := range ctx.Random(1 + i).Perm(len(rows))[:int(math.Round(*c.Random*float64(len(rows))))] {
				truths[row] = 1
			}
		case c.Trim != nil:
			truths, err = c.nearest(current)
		default:
			truths, err = calc.condition(current, c.Test)
		}
		if err != nil {
			return pipeline.Output{}, err
		}
		kept := data.Where(len(rows), func(row int) bool { return truths[row] == 1 })
		result.Steps = append(result.Steps, sampleStep{step.Key, len(rows) - len(kept), len(truths) - len(data.Present(truths)), len(kept)})
		if len(kept) == 0 && len(rows) > 0 {
			ctx.Warn(`no row is left after "%s"`, step.Key)
		}
		rows = numeric.Pick(rows, kept)
	}
	result.Rows = len(rows)
	return pipeline.Output{Result: result, Table: table.Take(rows)}, nil
}

// nearest is true for the rows to keep by Mahalanobis distance, and missing where a value is.
func (c condition) nearest(table *data.Table) ([]float64, error) {
	missing, centred := make([]bool, table.Rows()), make([][]float64, len(c.Mahalanobis))
	for j, name := range c.Mahalanobis {
		values, err := numbers(table, name)
		if err != nil {
			return nil, err
		}
		values.MarkMissing(missing)
		centred[j] = values.Floats()
	}
	rows := data.Where(len(missing), func(row int) bool { return !missing[row] })
	centred = numeric.PickRows(centred, rows)
	for _, values := range centred {
		mean := data.Mean(values)
		for i := range values {
			values[i] -= mean
		}
	}
	var basis numeric.Basis
	for j, root := range numeric.Compress(len(rows), centred, nil) {
		if !basis.Add(root, numeric.Dependent) {
			return nil, c.Mahalanobis[j].At.Errorf("in these %d rows, %q is constant or a combination of the columns before it", len(rows), c.Mahalanobis[j].Value).
				WithHint("remove it from the list")
		}
	}
	distances := make([]float64, table.Rows())
	for _, coefficients := range basis.Inverse() {
		for i, z := range numeric.Predict(len(rows), centred, coefficients) {
			distances[rows[i]] += z * z
		}
	}
	slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(distances[a], distances[b]) })
	truths, kept := data.Repeat(math.NaN(), table.Rows()), len(rows)-int(*c.Trim*float64(len(rows))+1e-9)
	for rank, row := range rows {
		if truths[row] = 0; rank < kept {
			truths[row] = 1
		}
	}
	return truths, nil
}

func (s *selection) present(p *page, o *pipeline.Outcome) error {
	var result sampleResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.title = p.say("Sample: %s", o.Name)
	start := result.Steps[0].Remaining + result.Steps[0].Dropped
	undecided := slices.ContainsFunc(result.Steps, func(step sampleStep) bool { return step.Undecided > 0 })
	t := p.table("", p.words("Step", "Rows dropped", "Of which undecided", "Rows left", "Share left")...)
	t.Add(p.say("All rows"), reports.Cell{}, reports.Cell{}, reports.Count(start), reports.Percent(1))
	flow := &reports.Figure{Title: p.say("Rows left after each step"), XLabel: p.say("Rows"), Categories: p.words("All rows")}
	left := reports.Series{Name: flow.XLabel, Mark: reports.Bars, X: []float64{float64(start)}}
	for _, step := range result.Steps {
		t.Add(step.Label, reports.Count(step.Dropped), reports.Count(step.Undecided), reports.Count(step.Remaining), reports.Percent(float64(step.Remaining)/float64(start)))
		flow.Categories, left.X = append(flow.Categories, step.Label), append(left.X, float64(step.Remaining))
	}
	if undecided {
		t.Notes = p.words("A row is undecided, and dropped, when a missing value leaves the condition unknown.")
	} else {
		dropColumn(t, 2)
	}
	p.finding(p.say("The sample keeps %s of %s {row|rows}.", p.count(result.Rows), p.count(start)))
	flow.Series = []reports.Series{left}
	p.figure(flow)
	return nil
}
