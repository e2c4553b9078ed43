// Package table holds the stages that read, change, summarize and write tables, with a file for each verb.
//
// It knows no model. Each stage is a struct of keys that plans, runs and presents itself.
package table

import (
	"strings"

	"refit/data"
	"refit/internal/text"
	"refit/pipeline"
)

// rowCount is the result of a stage that only makes a table.
type rowCount struct {
	Rows int `json:"rows"`
}

// Output is the output of a stage that only makes a table.
func Output(table *data.Table) pipeline.Output {
	return pipeline.Output{Result: rowCount{table.Rows()}, Table: table}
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

// inOrder keeps some columns, which Plan has checked, in the order given.
func inOrder(table *data.Table, names []pipeline.Text) *data.Table {
	table = table.Only(pipeline.Values(names))
	kept := make([]data.Column, len(names))
	for j, name := range names {
		kept[j], _ = table.Lookup(name.Value)
	}
	return table.WithColumns(kept)
}

// asSpelled gives a column's own name, where the spec may have it in another letter case.
func asSpelled(name string, columns []string) string {
	spelled, _ := text.Respell(name, columns) // Plan reports one that is not there
	return spelled
}

// replace puts a changed column in the place of the one that was read, under that one's own name.
func replace(table *data.Table, changed data.Column) *data.Table {
	return table.With(changed.Named(asSpelled(changed.Name, table.Names())))
}

// whereValues words some of a row's values for a message: "where age is 12". It is empty if there are none.
func whereValues(table *data.Table, row int, names []string) string {
	var parts []string
	for _, c := range table.Only(names).Columns() {
		if c.Missing(row) {
			parts = append(parts, c.Name+" is missing")
		} else {
			parts = append(parts, c.Name+" is "+c.Format(row))
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return "where " + strings.Join(parts, " and ")
}
