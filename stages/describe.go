package stages

import (
	"math"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/parallel"
	"refit/pipeline"
	"refit/reports"
)

type describe struct {
	Table    pipeline.Ref    `json:"describe" spec:"required" needs:"table" doc:"The table."`
	Columns  []pipeline.Text `json:"columns,omitzero" doc:"The columns to summarize. Default: all."`
	By       []pipeline.Text `json:"by,omitzero" doc:"Summarize within each value of these columns too."`
	Crosstab []pipeline.Text `json:"crosstab,omitzero" doc:"Count the rows for each pair of values of two columns."`
}

type describeResult struct {
	description
	Groups   pipeline.Map[description]       `json:"groups,omitzero"`
	Crosstab pipeline.Map[pipeline.Map[int]] `json:"crosstab,omitzero"`
}

type description struct {
	Rows    int                   `json:"rows"`
	Columns pipeline.Map[summary] `json:"columns"`
}

type summary struct {
	N        int            `json:"n"`
	Missing  int            `json:"missing"`
	Mean     pipeline.Float `json:"mean"`
	SD       pipeline.Float `json:"sd"`
	Variance pipeline.Float `json:"variance"`
	Min      pipeline.Float `json:"min"`
	Median   pipeline.Float `json:"median"`
	Max      pipeline.Float `json:"max"`
	// Distinct and, if they are few, Levels are for text.
	Distinct int               `json:"distinct,omitzero"`
	Levels   pipeline.Map[int] `json:"levels,omitzero"`
}

const (
	mostLevelsListed = 20
	mostGroups       = 1000
	missingLevel     = "(missing)"
)

func (d *describe) Plan(p *pipeline.Planner) pipeline.Shape {
	table := p.Table(d.Table)
	for _, names := range [][]pipeline.Text{d.Columns, d.By, d.Crosstab} {
		planColumns(p, table, names)
	}
	if d.Crosstab != nil && len(d.Crosstab) != 2 {
		p.Errorf(p.At("crosstab"), "crosstab takes two columns").WithHint("write crosstab: [a, b]")
	}
	return pipeline.Shape{}
}

func (d *describe) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(d.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	names := d.Columns
	for _, c := range table.Columns() {
		switch {
		case len(d.Columns) > 0 || slices.Contains(pipeline.Values(d.By), c.Name):
		case c.Kind == data.Unsupported:
			ctx.Warn(`"%s" is left out, since its type cannot be read`, c.Name)
		default:
			names = append(names, pipeline.Text{Value: c.Name})
		}
	}
	chosen, err := columns(table, names)
	if err != nil {
		return pipeline.Output{}, err
	}
	described := table.WithColumns(chosen)
	result := describeResult{description: describeTable(described)}
	if len(d.By) > 0 {
		groups, labels, err := groupRows(table, d.By)
		if err != nil {
			return pipeline.Output{}, err
		}
		for group, rows := range data.Members(groups, len(labels)) {
			result.Groups.Add(labels[group], describeTable(described.Take(rows)))
		}
	}
	if d.Crosstab != nil {
		result.Crosstab, err = crosstab(table, d.Crosstab)
	}
	return pipeline.Output{Result: result}, err
}

// groupRows numbers and names the combinations of some columns' values, missing ones included.
func groupRows(table *data.Table, names []pipeline.Text) (groups []int32, labels []string, err error) {
	by, err := columns(table, names)
	if err != nil {
		return nil, nil, err
	}
	groups, count := data.GroupBy(table.Rows(), by)
	if count > mostGroups {
		return nil, nil, names[0].At.Errorf("this makes %d groups, and the limit is %d", count, mostGroups).WithHint(`an "aggregate" stage takes any number`)
	}
	for _, rows := range data.Members(groups, count) {
		values := make([]string, len(by))
		for j, c := range by {
			if values[j] = c.Format(int(rows[0])); values[j] == "" {
				values[j] = missingLevel
			}
		}
		labels = append(labels, strings.Join(values, ","))
	}
	return groups, labels, nil
}

func crosstab(table *data.Table, names []pipeline.Text) (pipeline.Map[pipeline.Map[int]], error) {
	down, rowLabels, err := groupRows(table, names[:1])
	if err != nil {
		return nil, err
	}
	across, columnLabels, err := groupRows(table, names[1:])
	if err != nil {
		return nil, err
	}
	counts := make(pipeline.Map[pipeline.Map[int]], len(rowLabels))
	for i, label := range rowLabels {
		counts[i].Key = label
		for _, other := range columnLabels {
			counts[i].Value.Add(other, 0)
		}
	}
	for row, i := range down {
		counts[i].Value[across[row]].Value++
	}
	return counts, nil
}

func describeTable(table *data.Table) description {
	d := description{table.Rows(), make(pipeline.Map[summary], len(table.Columns()))}
	parallel.For(len(d.Columns), func(j int) {
		d.Columns[j].Key, d.Columns[j].Value = table.Columns()[j].Name, summarize(table.Columns()[j])
	})
	return d
}

func summarize(c data.Column) summary {
	var present []float64
	if c.Kind != data.Text {
		present = data.Present(c.Floats())
	}
	mean, variance := data.Mean(present), data.Variance(present)
	slices.Sort(present)
	quantile := func(p float64) pipeline.Float { return pipeline.Float(data.Quantile(present, p)) }
	s := summary{
		N: len(present), Mean: pipeline.Float(mean), SD: pipeline.Float(math.Sqrt(variance)), Variance: pipeline.Float(variance),
		Min: quantile(0), Median: quantile(0.5), Max: quantile(1),
	}
	if c.Kind == data.Text {
		s.Distinct = len(c.Levels())
		for code, rows := range data.Members(c.Codes(), s.Distinct) {
			if s.N += len(rows); s.Distinct <= mostLevelsListed {
				s.Levels.Add(c.Levels()[code], len(rows))
			}
		}
	}
	s.Missing = c.Len() - s.N
	return s
}

func (d *describe) present(p *page, o *pipeline.Outcome) error {
	var result describeResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.title = p.say("Summary statistics: %s", d.Table.Name)
	p.summaries(result.description)
	p.categories(result.description)
	if len(result.Groups) > 0 {
		p.groupMeans(pipeline.Values(d.By), result)
	}
	if len(result.Crosstab) > 0 {
		p.crosstab(d.Crosstab[0].Value, d.Crosstab[1].Value, result.Crosstab)
	}
	return nil
}

// value shows one of a column's values: a date as a date, and a whole number without decimals.
func (p *page) value(column string, x float64) reports.Cell {
	switch kind := p.columns[column].Kind; {
	case kind.IsCalendar() && !math.IsNaN(x):
		return reports.Text(kind.Format(x))
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return reports.Cell{IsNumber: true, Value: x, Ungrouped: math.Abs(x) < 1e4}
	}
	return p.number(x)
}

// average is value for a mean, which keeps its decimals.
func (p *page) average(column string, x pipeline.Float) reports.Cell {
	if p.columns[column].Kind.IsCalendar() {
		return p.value(column, float64(x))
	}
	return p.number(float64(x))
}

func (p *page) summaries(d description) {
	var t *reports.Table
	for _, entry := range d.Columns {
		name, s := entry.Key, entry.Value
		if s.Distinct > 0 {
			continue
		}
		if t == nil {
			t = p.table("", p.words("Variable", "Rows", "Missing", "Mean", "Std. dev.", "Minimum", "Median", "Maximum")...)
		}
		t.Add(p.label(name), reports.Count(s.N), reports.Count(s.Missing), p.average(name, s.Mean), p.number(float64(s.SD)),
			p.value(name, float64(s.Min)), p.value(name, float64(s.Median)), p.value(name, float64(s.Max)))
	}
}

func (p *page) categories(d description) {
	var t *reports.Table
	for _, entry := range d.Columns {
		name, s := entry.Key, entry.Value
		if s.Distinct == 0 {
			continue
		}
		if t == nil {
			t = p.table(p.say("Categories"), p.words("Variable", "Rows", "Share")...)
			t.Notes = p.words("Shares are of the rows with a value.")
		}
		for _, level := range s.Levels {
			t.Add(p.levelLabel(name, level.Key), reports.Count(level.Value), reports.Percent(float64(level.Value)/float64(s.N)))
		}
		if s.Levels == nil {
			t.Add(p.say("%s (%s different values)", p.label(name), s.Distinct), reports.Count(s.N))
		}
		if s.Missing > 0 {
			t.Add(p.levelLabel(name, missingLevel), reports.Count(s.Missing))
		}
	}
}

func (p *page) groupMeans(by []string, result describeResult) {
	t := p.table(p.say("Means by %s", p.labels(by)), p.say("Variable"))
	t.Notes = p.words("Standard deviations are in parentheses.")
	var sizes []reports.Cell
	for _, group := range result.Groups {
		values := strings.SplitN(group.Key, ",", len(by))
		for j := range values {
			values[j] = p.level(by[j], values[j])
		}
		t.Header, sizes = append(t.Header, strings.Join(values, ", ")), append(sizes, reports.Count(group.Value.Rows))
	}
	for j, entry := range result.Columns {
		var means, spreads []reports.Cell
		for _, group := range result.Groups {
			s := group.Value.Columns[j].Value
			spread := p.number(float64(s.SD))
			spread.Parenthesized = spread.IsNumber
			means, spreads = append(means, p.average(entry.Key, s.Mean)), append(spreads, spread)
		}
		if entry.Value.Distinct == 0 {
			t.Add(p.label(entry.Key), means...)
			t.Add("", spreads...)
		}
		for _, level := range entry.Value.Levels {
			var shares []reports.Cell
			for _, group := range result.Groups {
				s := group.Value.Columns[j].Value
				count, _ := s.Levels.Get(level.Key)
				shares = append(shares, reports.Percent(float64(count)/float64(s.N)))
			}
			t.Add(p.levelLabel(entry.Key, level.Key), shares...)
		}
	}
	t.Add(p.say("Rows"), sizes...).Rule = true
}

func (p *page) crosstab(down, across string, counts pipeline.Map[pipeline.Map[int]]) {
	t := p.table(p.say("Rows by %s and %s", p.label(down), p.label(across)), "")
	for _, level := range counts[0].Value.Keys() {
		t.Header = append(t.Header, p.levelLabel(across, level))
	}
	t.Header = append(t.Header, p.say("Total"))
	totals := data.Repeat(reports.Count(0), len(t.Header)-1)
	for _, row := range counts {
		cells := data.Repeat(reports.Count(0), len(totals))
		for j, count := range row.Value {
			for _, cell := range []*reports.Cell{&cells[j], &cells[len(cells)-1], &totals[j], &totals[len(cells)-1]} {
				cell.Value += float64(count.Value)
			}
		}
		t.Add(p.levelLabel(down, row.Key), cells...)
	}
	t.Add(p.say("Total"), totals...).Rule = true
}
