package pipeline

import (
	"slices"

	"refit/internal/quote"
	"refit/internal/resultpath"
	"refit/internal/specdecode"
	"refit/internal/spectree"
)

// A quoted is a result that a report's prose quotes, with its place in the spec.
type quoted struct {
	quote.Part
	at Pos
}

// findQuotes makes each report need the stages that its own text quotes, and that of the titles and notes that it may show.
func (l *loader) findQuotes(header *spectree.Node) {
	for _, report := range l.Steps {
		if !report.Properties.Report {
			continue
		}
		report.sealed = false
		l.needQuoted(report, header.Get("title"), header.Get("note"), report.body)
		for seen, isGrowing := map[*Step]bool{}, true; isGrowing; {
			isGrowing = false
			for _, step := range slices.Concat(report.Upstream(), report.audited) {
				if !seen[step] {
					seen[step], isGrowing = true, true
					l.needQuoted(report, step.body.Get("title"), step.body.Get("note"))
				}
			}
		}
		report.sealed = true
	}
}

func (l *loader) needQuoted(report *Step, nodes ...*spectree.Node) {
	for _, n := range nodes {
		if n == nil {
			continue
		}
		l.needQuoted(report, n.Items...)
		for _, p := range n.Pairs {
			l.needQuoted(report, p.Key, p.Value)
		}
		for _, part := range quote.Parse(n.Text, l.isStage) {
			at := n.Pos().Part(part.From, part.To)
			if part.Fault != "" {
				l.problems.Add(at.Errorf("%s", part.Fault).WithHint("write {{stage.path}}, {{stage.path|2}} or {{stage.path|1%%}}; {{{{ is the text {{"))
			} else if part.IsQuote() && l.resolve(report, Text{Value: part.Stage, At: at}, specdecode.OneStage("quoted", NeedAll)) != nil {
				report.quotes = append(report.quotes, quoted{part, at})
			}
		}
	}
}

// checkQuotes refuses a quote that has no single value to stand for.
func (r *runner) checkQuotes(report *Outcome) error {
	for _, q := range report.quotes {
		o := r.named(q.Stage)
		if !o.Done() {
			return q.at.Errorf("this quotes %q, which has failed", q.Stage).WithHint("mend that stage, or take out the quote")
		}
		if err := resultpath.CheckQuote(q.Part, o.Result(), q.at); err != nil {
			return err
		}
	}
	return nil
}
