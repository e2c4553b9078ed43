package table

import (
	"fmt"
	"strings"

	"refit/data"
	"refit/data/expr"
	"refit/internal/text"
	"refit/pipeline"
)

// checkLabels refuses to pool columns in which one code has different value labels.
func checkLabels(refs pipeline.Refs, tables []*data.Table, names []string) *pipeline.Diagnostic {
	const mostNamed = 8
	var refusal *pipeline.Diagnostic
	var others []string
	for _, name := range names {
		columns := make([]data.Column, len(tables))
		for i, table := range tables {
			columns[i], _ = table.Lookup(name) // one that is absent has no labels
		}
		switch conflicts := data.LabelConflicts(columns); {
		case conflicts == nil:
		case refusal == nil:
			refusal = refuseLabels(refs, name, conflicts)
		default:
			others = append(others, name)
		}
	}
	if refusal == nil {
		return nil
	}
	if others != nil {
		refusal.Message += ". Labels also disagree in " + text.List(text.Abridge(others, mostNamed), "and")
	}
	return refusal
}

func refuseLabels(refs pipeline.Refs, name string, conflicts []data.LabelConflict) *pipeline.Diagnostic {
	const mostShown = 3
	var clauses []string
	for _, c := range conflicts {
		clauses = append(clauses, fmt.Sprintf("%s is %q in %s but %q in %s",
			text.Number(c.Code), c.Labels[0], refs[c.Columns[0]].Name, c.Labels[1], refs[c.Columns[1]].Name))
	}
	column := (&expr.Node{Op: expr.ColumnOp, Name: name}).String()
	return refs[conflicts[0].Columns[1]].At.
		Errorf("the value labels of %q disagree: %s", name, strings.Join(text.Abridge(clauses, mostShown), "; ")).
		WithHint("in a clean stage, recode one table's codes to the other's; if only the wording differs, derive the column as number(%s), which drops its labels", column)
}
