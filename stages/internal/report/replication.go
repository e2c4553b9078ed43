package report

import (
	"cmp"
	"strconv"

	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/page"
)

// replicationCheck sets the results beside those that the spec expects. It is empty if none is expected.
func replicationCheck(p *page.Page, expecting []*pipeline.Outcome) []reports.Block {
	const mostDecimals = 15
	t := &reports.Table{Header: p.Words("Result", "Expected", "Obtained", "Agrees")}
	t.Notes = p.Words("A result agrees if it rounds to the figure expected, or lies within the tolerance given for it.")
	var checks, held int
	for _, o := range expecting {
		t.Add(p.TitleOf(o.Name)).Group = true
		checks += len(o.Expect)
		if !o.Done() {
			addUnmet(p, t, o)
		}
		for _, check := range o.Checks {
			agrees := p.Say("NO")
			if check.Holds {
				held++
				agrees = p.Say("yes")
			}
			decimals := min(max(check.Decimals, 0), mostDecimals)
			obtained := jsonCell(string(check.Actual), decimals)
			if obtained.Value != float64(int(obtained.Value)) {
				obtained.Decimals++ // to show which way it rounds
			}
			t.Add(check.Path, jsonCell(string(check.Expected), decimals), obtained, reports.Text(agrees))
		}
	}
	if checks == 0 {
		return nil
	}
	verdict := reports.Prose{Text: p.Say("{1} of the {2} expected {2|figure|figures} reproduced.", held, checks)}
	if held < checks {
		verdict.Tone = reports.Warning
	}
	return []reports.Block{verdict, t}
}

// addUnmet lists the expectations of a stage that has no result.
func addUnmet(p *page.Page, t *reports.Table, o *pipeline.Outcome) {
	failed := cmp.Or(o.Cause, o.Step)
	for _, expectation := range o.Expect {
		written := cmp.Or(expectation.Value.Exact, expectation.Value.Value).Text.Value
		t.Add(expectation.Key, page.TextCells(written, p.Say("{1} failed", failed.Name), p.Say("NO"))...)
	}
}

// jsonCell shows a result as a number if it is one, and otherwise as text.
func jsonCell(value string, decimals int) reports.Cell {
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return reports.Fixed(x, decimals)
	}
	if unquoted, err := strconv.Unquote(value); err == nil {
		value = unquoted
	}
	return reports.Text(value)
}
