// Package summary holds the stages that summarize a table: describe and balance.
package summary

import (
	"slices"

	"refit/data"
	"refit/internal/numeric"
	"refit/internal/parallel"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Describe summarizes a table's columns.
type Describe struct {
	Table pipeline.Ref `json:"describe" spec:"required" needs:"table" doc:"The table."`
	option.Filter
	Columns   []pipeline.Text `json:"columns,omitzero" doc:"The columns to summarize. Default: all."`
	By        []pipeline.Text `json:"by,omitzero" doc:"Summarize within each value of these columns too."`
	Crosstab  []pipeline.Text `json:"crosstab,omitzero" doc:"Count the rows for each pair of values of two columns."`
	Weights   pipeline.Text   `json:"weights,omitzero" doc:"A column of weights, like Stata's aweights. Zero or missing drops the row. Counts are not weighted."`
	Quantiles []float64       `json:"quantiles,omitzero" range:"[0,1]" doc:"More quantiles: [0.1, 0.9] gives p10 and p90."`
	Correlate bool            `json:"correlate,omitzero" doc:"If true: the correlation of each pair of columns, on the rows that have both."`
}

type describeResult struct {
	description
	Groups   pipeline.Map[description]       `json:"groups,omitzero"`
	Crosstab pipeline.Map[pipeline.Map[int]] `json:"crosstab,omitzero"`
}

type description struct {
	Rows    int                   `json:"rows"`
	Columns pipeline.Map[summary] `json:"columns"`
	// CorrelationN counts the rows that each correlation is of.
	Correlation  pipeline.Map[pipeline.Map[pipeline.Float]] `json:"correlation,omitzero"`
	CorrelationN pipeline.Map[pipeline.Map[int]]            `json:"correlation_n,omitzero"`
}

const (
	mostLevelsListed = 20
	mostGroups       = 1000
)

// Plan checks the lists of columns.
func (d *Describe) Plan(p *pipeline.Planner) pipeline.Shape {
	table := d.PlanTable(p, d.Table)
	if option.PlanColumns(p, table, &d.Columns); len(d.Columns) == 0 {
		p.ReadsAll()
	}
	option.PlanColumns(p, table, &d.By)
	option.PlanColumns(p, table, &d.Crosstab)
	if d.Crosstab != nil && len(d.Crosstab) != 2 {
		p.Errorf(p.At("crosstab"), "crosstab takes two columns").WithHint("write crosstab: [a, b]")
	}
	if d.Weights.Value != "" {
		p.Column(table, d.Weights)
	}
	names := page.Each(d.Quantiles, quantileName)
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			p.Errorf(p.At("quantiles"), "%s is in the list twice", text.Number(d.Quantiles[i]))
		}
	}
	return pipeline.Shape{}
}

// Run summarizes the whole table, then each group.
func (d *Describe) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, exclusion, err := d.ReadTable(ctx, d.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	table, weights, err := usableRows(ctx, table, d.Weights, nil)
	if err != nil {
		return pipeline.Output{}, err
	}
	chosen, err := chosenColumns(ctx, table, d.Columns, append(slices.Clone(d.By), d.Weights))
	if err != nil {
		return pipeline.Output{}, err
	}
	grouping := table.Only(pipeline.Values(slices.Concat(d.By, d.Crosstab))).Columns()
	for _, column := range slices.Concat(chosen, grouping) {
		if slices.ContainsFunc(grouping, func(c data.Column) bool { return c.Name == column.Name }) || len(column.Levels()) <= mostLevelsListed {
			option.WarnOfLookalikes(&ctx.Log, column.Name, column)
		}
	}
	described := table.WithColumns(chosen)
	result := describeResult{description: d.describeRows(described, weights)}
	if d.Correlate && len(result.Correlation) < 2 {
		ctx.Warn("correlations need at least two columns that are not text")
	}
	if len(d.By) > 0 {
		groups, labels, err := groupRows(table, d.By)
		if err != nil {
			return pipeline.Output{}, err
		}
		for group, rows := range data.Members(groups, len(labels)) {
			result.Groups.Add(labels[group], d.describeRows(described.Take(rows), numeric.Pick(weights, rows)))
		}
	}
	if d.Crosstab != nil {
		result.Crosstab, err = crosstab(table, d.Crosstab)
	}
	return pipeline.Output{Result: result, More: []any{exclusion}}, err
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

// describeRows summarizes each column on the rows where it has a value. The weights may be nil.
func (d *Describe) describeRows(table *data.Table, weights []float64) description {
	columns := table.Columns()
	described := description{Rows: table.Rows(), Columns: make(pipeline.Map[summary], len(columns))}
	parallel.For(len(columns), func(j int) {
		described.Columns[j] = pipeline.Entry[summary]{Key: columns[j].Name, Value: summarize(columns[j], weights, d.Quantiles)}
	})
	if d.Correlate {
		described.Correlation, described.CorrelationN = correlations(columns, weights)
	}
	return described
}
