package hypothesis

import (
	"strings"

	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/page"
)

type statistic struct {
	Statistic pipeline.Float `json:"statistic"`
	P         pipeline.Float `json:"p"`
}

func statisticOf(s inference.Statistic) statistic {
	return statistic{pipeline.Float(s.Value), pipeline.Float(s.P)}
}

type chiSquaredResult struct {
	Statistic pipeline.Float `json:"statistic"`
	DF        int            `json:"df"`
	P         pipeline.Float `json:"p"`
}

func chiSquared(statistic float64, df int) chiSquaredResult {
	return chiSquaredResult{pipeline.Float(statistic), df, pipeline.Float(numeric.ChiSquaredTail(statistic, float64(df)))}
}

// sayHypothesis words the verdict on some restrictions of a fit's coefficients.
func sayHypothesis(p *page.Page, restrictions []string, chance pipeline.Float) {
	joined := strings.Join(restrictions, p.Say(" and "))
	if chance < page.Significance {
		p.Finding(p.Say("The data speak against the hypothesis that the coefficients satisfy {1} ({2}).", joined, p.PValue(chance)))
	} else {
		p.Finding(p.Say("The data give no clear evidence against the hypothesis that the coefficients satisfy {1} ({2}).", joined, p.PValue(chance)))
	}
}
