package linear

import (
	"math"

	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

func (s stats) rows(p *page.Page) []fit.Statistic {
	return []fit.Statistic{
		{Place: fit.Variance, Label: p.Say("R²"), Cell: reports.Fixed(float64(s.R2), 3)},
		{Place: fit.Variance, Label: p.Say("Adjusted R²"), Cell: reports.Fixed(float64(s.AdjR2), 3)},
		{Place: fit.Variance, Label: p.Say("Within R²"), Cell: reports.Fixed(page.ValueOf(s.WithinR2), 3)},
		{Place: fit.Variance, Label: p.Say("Residual std. dev."), Cell: p.Number(float64(s.Sigma)), Detail: true},
		{Place: fit.Variance, Label: p.Say("F test of all slopes"), Cell: reports.Fixed(float64(s.F), 2), Detail: true},
	}
}

// sayLeadingTerm words a coefficient: in percent if the outcome is a logarithm and the change is moderate.
func (k *keys) sayLeadingTerm(p *page.Page, f fit.Shown, among []string) {
	a, found := f.LeadingTerm(p, among)
	switch outcome := k.Formula.Parsed.Outcome; {
	case !found:
	case a.IsUnclear():
		p.Finding(f.Titled(p, p.Unclear(a)))
	case outcome.Calls("log") && math.Abs(float64(a.Estimate.Estimate)) < 1:
		a.Outcome = p.ExpressionLabel(outcome.Args[0].String())
		p.Finding(f.Titled(p, p.InPercent(a.FromLogarithm())))
	default:
		p.Finding(f.Titled(p, p.InUnits(a)))
	}
}
