package fit

import (
	"cmp"

	"refit/pipeline"
	"refit/stages/internal/option"
	"refit/stages/internal/vcov"
)

// Options are the keys of every fit.
type Options struct {
	Model string       `json:"fit" spec:"required" doc:"The model."`
	Data  pipeline.Ref `json:"data" spec:"required" needs:"table" doc:"The table."`
	option.Filter
	Weights   pipeline.Text `json:"weights,omitzero" doc:"A column of weights: weighted least squares in a linear model, and otherwise sampling weights. Zero drops the row."`
	Frequency pipeline.Text `json:"frequency,omitzero" doc:"A column that says how many times each row counts."`
	Vcov      Vcov          `json:"vcov,omitzero" doc:"The covariance: a name, {cluster: column}, {cluster: [a, b]}, {bootstrap: 999}, {bootstrap: 999, cluster: column} or {newey_west: 4, time: column}."`
	Focus     option.Focus  `json:"focus,omitzero" doc:"The terms, columns or patterns that a report's sentences are about. It refits nothing. By default refit chooses one."`
	Level     float64       `json:"level,omitzero" range:"(0,1)" doc:"The confidence level of intervals. Default: 0.95."`
}

// Vcov is the covariance asked for.
type Vcov = vcov.Keys

// Shared lets a struct that embeds the options hand them over.
func (o *Options) Shared() *Options { return o }

// DistrustsLikelihood reports whether the weights or the covariance say that a likelihood ratio is not chi-squared.
func (o *Options) DistrustsLikelihood() bool {
	isSandwich := o.Vcov.Name.Value == "robust" || o.Vcov.Name.Value == "hc0" || len(o.Vcov.Cluster) > 0
	return isSandwich || o.Vcov.Bootstrap > 0 || o.Weights.Value != ""
}

func (o *Options) level() float64 { return cmp.Or(o.Level, 0.95) }

// A Serial is an estimator that has Newey and West's covariance, from the Sample's Periods. Any other refuses it.
type Serial interface{ HasNeweyWest() }

func (o *Options) planColumns(p *pipeline.Planner, table pipeline.Shape, model Estimator) {
	for _, name := range []pipeline.Text{o.Weights, o.Frequency} {
		if name.Value != "" {
			p.Column(table, name)
		}
	}
	if _, isSerial := model.(Serial); isSerial && o.Vcov.AsksLags() {
		o.Vcov.PlanLags(p, table)
	} else {
		o.Vcov.PlanClusters(p, table)
	}
}

// PlanCovariance checks vcov, given the named covariances that the model has.
func (o *Options) PlanCovariance(p *pipeline.Planner, names ...string) {
	o.Vcov.Check(p, o.Model, names)
}
