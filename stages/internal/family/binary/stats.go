// Package binary holds the stages of the models of one binary choice: logit, probit, maximum score and Klein-Spady.
package binary

import (
	engine "refit/internal/models/binary"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

type result struct {
	Stats stats       `json:"stats"`
	Link  []linkPoint `json:"link,omitzero"`
}

// stats holds the measures of fit, of which each model has some.
type stats struct {
	NullLogLik         *pipeline.Float `json:"null_loglik,omitzero"`
	LR                 *pipeline.Float `json:"lr,omitzero"`
	LRP                *pipeline.Float `json:"lr_p,omitzero"`
	McFaddenR2         *pipeline.Float `json:"mcfadden_r2,omitzero"`
	EfronR2            *pipeline.Float `json:"efron_r2,omitzero"`
	SSR                *pipeline.Float `json:"ssr,omitzero"`
	WeightedSSR        *pipeline.Float `json:"weighted_ssr,omitzero"`
	SquaredCorrelation *pipeline.Float `json:"squared_correlation,omitzero"`
	WrongPredictions   *pipeline.Float `json:"wrong_predictions,omitzero"`
	Score              *pipeline.Float `json:"score,omitzero"`
	Bandwidth          *pipeline.Float `json:"bandwidth,omitzero"`
}

// statsOf gives the measures of a fit that has a log-likelihood.
func statsOf(f *fit.Fit, m engine.Measures) stats {
	return stats{
		NullLogLik:         page.Some(m.NullLogLik),
		McFaddenR2:         page.Some(1 - float64(f.Result.LogLik)/m.NullLogLik),
		EfronR2:            page.Some(m.EfronR2),
		SSR:                page.Some(m.SSR),
		WeightedSSR:        page.Some(m.WeightedSSR),
		SquaredCorrelation: page.Some(m.SquaredCorrelation),
		WrongPredictions:   page.Some(m.Wrong),
		Score:              page.Some(1 - m.Wrong/numeric.Total(f.RowWeights(), f.Rows())),
	}
}

func (s stats) footer(p *page.Page) fit.Footer {
	fixed := func(x *pipeline.Float, decimals int) reports.Cell { return reports.Fixed(page.ValueOf(x), decimals) }
	return fit.Footer{Statistics: []fit.Statistic{
		{Place: fit.LogLikelihood, Label: p.Say("Likelihood ratio against a constant"), Cell: fixed(s.LR, 2), Detail: true},
		{Place: fit.Measures, Label: p.Say("McFadden's R²"), Cell: fixed(s.McFaddenR2, 3)},
		{Place: fit.Measures, Label: p.Say("Efron's R²"), Cell: fixed(s.EfronR2, 3)},
		{Place: fit.Measures, Label: p.Say("Squared correlation"), Cell: fixed(s.SquaredCorrelation, 3), Detail: true},
		{Place: fit.Measures, Label: p.Say("Bandwidth"), Cell: p.Number(page.ValueOf(s.Bandwidth))},
		{Place: fit.Measures, Label: p.Say("Predicted correctly"), Cell: reports.Percent(page.ValueOf(s.Score))},
	}}
}
