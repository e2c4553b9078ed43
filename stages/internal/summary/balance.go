package summary

import (
	"cmp"
	"math"
	"slices"

	"refit/data"
	"refit/internal/large"
	"refit/internal/models/linear"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Balance compares the means of columns between groups.
//
// Each column is regressed on the groups, in the rows where it has a value. With two groups, the joint test is the
// F test of all slopes in the regression of the group's dummy on all the columns, in the rows that have them all.
type Balance struct {
	Table pipeline.Ref `json:"balance" spec:"required" needs:"table" doc:"The table."`
	option.Filter
	By      []pipeline.Text `json:"by" spec:"required" doc:"The column, or columns, whose values are the groups. Differences are from the first in sorted order. Missing drops the row."`
	Columns []pipeline.Text `json:"columns,omitzero" doc:"The columns to compare; text gives the share of each value. Default: all the others."`
	Weights pipeline.Text   `json:"weights,omitzero" doc:"A column of weights, as in weighted least squares. Zero or missing drops the row."`
	Vcov    fit.Vcov        `json:"vcov,omitzero" doc:"The covariance: robust (the default), classical, hc0 to hc3, {cluster: column} or {cluster: [a, b]}."`
}

type balanceResult struct {
	Rows int `json:"rows"`
	// Groups counts each group's rows.
	Groups  pipeline.Map[int]        `json:"groups"`
	Columns pipeline.Map[comparison] `json:"columns"`
	Joint   *fTest                   `json:"joint,omitzero"`
	Vcov    fit.VcovResult           `json:"vcov"`
}

const mostCompared = 50

var covariances = map[string]linear.Kind{
	"classical": linear.Classical, "robust": linear.HC1,
	"hc0": linear.HC0, "hc1": linear.HC1, "hc2": linear.HC2, "hc3": linear.HC3,
}

// Plan checks the columns and the covariance.
func (b *Balance) Plan(p *pipeline.Planner) pipeline.Shape {
	table := b.PlanTable(p, b.Table)
	option.PlanColumns(p, table, &b.By)
	spelled := func(name pipeline.Text) string { return option.AsSpelled(name.Value, table.Columns) }
	by, written := page.Each(b.By, spelled), page.Each(b.Columns, spelled)
	option.PlanColumns(p, table, &b.Columns)
	wereNamed := len(b.Columns) > 0
	if !wereNamed {
		p.ReadsAll()
	}
	b.Columns = slices.DeleteFunc(b.Columns, func(name pipeline.Text) bool { return slices.Contains(by, spelled(name)) })
	if slices.ContainsFunc(written, func(name string) bool { return slices.Contains(by, name) }) || wereNamed && len(b.Columns) == 0 {
		p.Errorf(p.At("columns"), "a column that defines the groups cannot also be compared between them").
			WithHint(`take it out of "columns"`)
	}
	if b.Weights.Value != "" {
		p.Column(table, b.Weights)
	}
	b.Vcov.PlanClusters(p, table)
	if b.Vcov.Bootstrap > 0 {
		p.Errorf(p.At("vcov"), "balance has no bootstrap").WithHint("use robust or clustered standard errors, or an ols fit of the column on the groups")
	}
	as := fit.Options{Model: "balance", Vcov: b.Vcov}
	as.PlanCovariance(p, "classical", "robust", "hc0", "hc1", "hc2", "hc3")
	return pipeline.Shape{}
}

// Run compares each column, then all together.
func (b *Balance) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, exclusion, err := b.ReadTable(ctx, b.Table)
	if err != nil {
		return pipeline.Output{}, err
	}
	design := slices.Concat(b.By, b.Vcov.ClusterColumns(table))
	needed, err := option.Columns(table, design)
	if err != nil {
		return pipeline.Output{}, err
	}
	table, weights, err := usableRows(ctx, table, b.Weights, needed)
	if err != nil {
		return pipeline.Output{}, err
	}
	for _, column := range needed {
		option.WarnOfLookalikes(&ctx.Log, column.Name, column)
	}
	s := sample{log: &ctx.Log, weights: weights}
	if s.groups, s.labels, err = b.groups(table); err != nil {
		return pipeline.Output{}, err
	}
	result := balanceResult{Rows: table.Rows()}
	if s.covariance, result.Vcov, err = b.covariance(ctx, table); err != nil {
		return pipeline.Output{}, err
	}
	columns, err := chosenColumns(ctx, table, b.Columns, append(design, b.Weights))
	if err != nil {
		return pipeline.Output{}, err
	}
	variables, err := b.variables(ctx, columns)
	if err != nil {
		return pipeline.Output{}, err
	}
	for group, rows := range data.Members(s.groups, len(s.labels)) {
		result.Groups.Add(s.labels[group], len(rows))
	}
	for _, v := range variables {
		result.Columns.Add(v.name(), s.compare(v))
	}
	if len(s.labels) == 2 {
		result.Joint = s.testJointly(variables)
	}
	return pipeline.Output{Result: result, More: []any{exclusion}}, nil
}

func (b *Balance) groups(table *data.Table) (groups []int32, labels []string, err error) {
	groups, labels, err = groupRows(table, b.By)
	switch {
	case err != nil:
		return nil, nil, err
	case len(labels) < 2:
		return nil, nil, b.By[0].At.Errorf("the rows used make %s, and a comparison needs two", text.Count(len(labels), "group")).
			WithHint(`check "by", "where" and the missing values`)
	case len(labels) > mostCompared:
		return nil, nil, b.By[0].At.Errorf("this makes %d groups, and the limit is %d", len(labels), mostCompared).
			WithHint("gather the values into fewer groups, with cut() or recode")
	}
	return groups, labels, nil
}

// covariance reads "vcov" for the engine, and for the results.
func (b *Balance) covariance(ctx *pipeline.Context, table *data.Table) (linear.Covariance, fit.VcovResult, error) {
	if len(b.Vcov.Cluster) == 0 {
		name := cmp.Or(b.Vcov.Name.Value, "robust")
		return linear.Covariance{Kind: covariances[name]}, fit.VcovResult{Type: name}, nil
	}
	clusters, err := b.Vcov.Clusters(table, &ctx.Log)
	result := fit.VcovResult{Type: "cluster"}
	for j, groups := range clusters {
		result.Clusters.Add(b.Vcov.Cluster[j].Value, groups.Count)
	}
	return linear.Covariance{Kind: linear.Clustered, Clusters: clusters}, result, err
}

// A variable is a column of numbers, or the dummy of one level of a text column.
type variable struct {
	column, level string
	values        []float64
}

// name is spelled as a coefficient's is.
func (v variable) name() string {
	if v.level == "" {
		return v.column
	}
	return v.column + "=" + v.level
}

func (b *Balance) variables(ctx *pipeline.Context, columns []data.Column) (variables []variable, err error) {
	for j, c := range columns {
		switch {
		case c.IsEmpty():
			ctx.Warn("{1} is left out, since it has no value in the rows used", c.Name)
		case c.Kind != data.Text:
			variables = append(variables, variable{column: c.Name, values: c.Floats()})
		case len(c.Levels()) <= mostLevelsListed:
			option.WarnOfLookalikes(&ctx.Log, c.Name, c)
			for code, level := range c.Levels() {
				variables = append(variables, variable{c.Name, level, dummy(c.Codes(), code)})
			}
		case len(b.Columns) == 0:
			ctx.Note("{1} is left out, since it is text with {2} different values", c.Name, len(c.Levels()))
		default:
			return nil, b.Columns[j].At.Errorf("%q is text with %d different values, and the limit is %d", c.Name, len(c.Levels()), mostLevelsListed).
				WithHint("recode it into fewer, or leave it out")
		}
	}
	if variables == nil {
		return nil, b.Table.At.Errorf("there is no column to compare").WithHint(`name some that have values under "columns"`)
	}
	return variables, nil
}

// dummy is 1 in the rows that have a code, 0 in the others, and missing where the code is.
func dummy(codes []int32, code int) []float64 {
	values := large.Make[float64](len(codes))
	for row, own := range codes {
		if own < 0 {
			values[row] = math.NaN()
		} else if int(own) == code {
			values[row] = 1
		}
	}
	return values
}
