package stages

import (
	"refit/internal/blob"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/report"
	"refit/stages/internal/table"
)

// An Origin says where a data file comes from (Source), on what terms it may be
// used (Licence), and whether it must not be passed on (Restricted).
type Origin = table.Origin

// OriginOf returns what a load stage says of its file; other stages say nothing.
func OriginOf(step *pipeline.Step) Origin { return table.OriginOf(step) }

// Show presents one stage, or several fits side by side, as a document of one section.
// Of a table it shows at most the given number of rows.
func Show(results *pipeline.Results, steps []*pipeline.Step, rows int) (_ *reports.Document, err error) {
	defer blob.Catch(&err)
	return report.Show(results, steps, rows)
}
