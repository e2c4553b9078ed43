package stages

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/text"
	"refit/pipeline"
)

// An estimator is the stage of a fit, with what later stages need of it.
type estimator interface {
	pipeline.Stage
	shared() *fitOptions
	// stems lists what the coefficients will be called, apart from factors' levels.
	stems() []string
	// prepare selects the rows and builds the indices. It is deterministic, so a
	// later stage can repeat it in place of storing what it makes.
	prepare(table *data.Table, log *data.Log) (*prepared, error)
	// responses lists what the model predicts, as functions of its indices.
	responses(*prepared) []response
}

// fitOptions are the keys of every fit.
type fitOptions struct {
	Model     string        `json:"fit" spec:"required" doc:"The model."`
	Data      pipeline.Ref  `json:"data" spec:"required" needs:"table" doc:"The table."`
	Weights   pipeline.Text `json:"weights,omitzero" doc:"A column of weights: weighted least squares in a linear model, and otherwise sampling weights. Zero drops the row."`
	Frequency pipeline.Text `json:"frequency,omitzero" doc:"A column that says how many times each row counts."`
	Vcov      vcov          `json:"vcov,omitzero" doc:"The covariance: a name, {cluster: column}, {cluster: [a, b]}, {bootstrap: 999} or {bootstrap: 999, cluster: column}."`
	Level     float64       `json:"level,omitzero" range:"(0,1)" doc:"The confidence level of intervals. Default: 0.95."`
}

type vcov struct {
	Name      pipeline.Text   `json:"name,omitzero" spec:"short" oneof:"classical robust hc0 hc1 hc2 hc3 hessian expected opg"`
	Cluster   []pipeline.Text `json:"cluster,omitzero" doc:"One or two columns that define the clusters."`
	Bootstrap int             `json:"bootstrap,omitzero" range:"[2,1000000]" doc:"The number of bootstrap replications."`
}

func (f *fitOptions) shared() *fitOptions { return f }

func (f *fitOptions) level() float64 { return cmp.Or(f.Level, 0.95) }

// plan checks the shared keys, given the covariances that the model has, and returns the data's shape.
func (f *fitOptions) plan(p *pipeline.Planner, covariances ...string) pipeline.Shape {
	table := p.Table(f.Data)
	for _, name := range []pipeline.Text{f.Weights, f.Frequency} {
		if name.Value != "" {
			p.Column(table, name)
		}
	}
	planColumns(p, table, f.Vcov.Cluster)
	switch v := f.Vcov; {
	case v.Name.Value != "" && !slices.Contains(covariances, v.Name.Value):
		p.Errorf(v.Name.At, "%s has no covariance %q", f.Model, v.Name.Value).WithHint("its choices are %s", text.List(covariances, "and"))
	case len(v.Cluster) > 2:
		p.Errorf(v.Cluster[2].At, "clustering goes at most two ways")
	case len(v.Cluster) > 1 && v.Bootstrap > 0:
		p.Errorf(v.Cluster[1].At, "the bootstrap resamples clusters of one column only").WithHint("drop one column, or the bootstrap")
	case v.Bootstrap > 0:
		p.Random()
	}
	return table
}

// fitShape tells later stages which columns the fit's data have.
func fitShape(table pipeline.Shape) pipeline.Shape {
	return pipeline.Shape{Columns: table.Columns, Unknown: table.Unknown}
}

// planFit returns the options of a stage that must be a fit, or nil if they cannot be known.
func planFit(p *pipeline.Planner, ref pipeline.Ref) estimator {
	shape := p.Shape(ref)
	fit, isFit := shape.Stage.(estimator)
	if !isFit && shape.Stage != nil {
		p.Errorf(ref.At, "%q is a %s stage, and a fit is needed here", ref.Name, p.KindOf(ref)).WithHint(`name a stage that has "fit:"`)
	}
	if shape.Unknown {
		return nil
	}
	return fit
}

// findName finds a coefficient or term among names, overlooking spaces in how it was typed.
func findName(names []string, typed string) int {
	if at := slices.Index(names, typed); at >= 0 {
		return at
	}
	squeeze := func(s string) string { return strings.ReplaceAll(s, " ", "") }
	return slices.IndexFunc(names, func(name string) bool { return squeeze(name) == squeeze(typed) })
}

func noCoefficient(name pipeline.Text, names []string) *pipeline.Diagnostic {
	hint := text.Suggest(name.Value, "coefficients", names)
	if at := slices.IndexFunc(names, func(known string) bool { return strings.HasPrefix(known, name.Value+"=") }); at >= 0 {
		hint = fmt.Sprintf("a factor has a coefficient for each level, such as `%s`", names[at])
	}
	return name.At.Errorf("there is no coefficient %q", name.Value).WithHint("%s", hint)
}

// planCoefficient reports a name that cannot be a coefficient, whatever levels the data have.
func planCoefficient(p *pipeline.Planner, stems []string, name pipeline.Text) {
	before, _, hasLevel := strings.Cut(name.Value, "=")
	if findName(stems, name.Value) < 0 && (!hasLevel || !slices.ContainsFunc(stems, func(stem string) bool { return strings.HasPrefix(stem, strings.TrimSpace(before)) })) {
		problem := noCoefficient(name, stems)
		p.Errorf(problem.At, "%s", problem.Message).WithHint("%s", problem.Hint)
	}
}

// resample runs the bootstrap. fit returns the estimates on some rows, or nil if there are none.
func (f *fitOptions) resample(ctx *pipeline.Context, s *prepared, result *fitResult, fit func(rows []int32, frequency []float64) []float64) ([][]float64, error) {
	resampler := inference.Resampler{Rows: s.rows(), Frequency: s.frequency}
	if s.clusters != nil {
		resampler.Clusters = &s.clusters[0]
	}
	estimates := replications(ctx, "bootstrap", f.Vcov.Bootstrap, 0).Run(ctx, func(random *rand.Rand) []float64 { return fit(resampler.Draw(random)) })
	failed := f.Vcov.Bootstrap - len(estimates)
	result.Vcov.Type, result.Vcov.Replications, result.Vcov.Failed = "bootstrap", f.Vcov.Bootstrap, &failed
	if len(estimates) < max(2, failed) {
		return nil, fmt.Errorf("%d of %d bootstrap replications gave no estimate; a rare category or outcome is missing from most samples, or the model is barely identified. Merge rare categories, or use vcov: robust", failed, f.Vcov.Bootstrap)
	}
	if failed > 0 {
		ctx.Warn("%s of %s bootstrap replications failed and are left out, which may make the standard errors too small", failed, f.Vcov.Bootstrap)
	}
	return estimates, nil
}

// replications uses the stage's random streams from first on.
func replications(ctx *pipeline.Context, what string, count, first int) inference.Replications {
	return inference.Replications{
		Count:    count,
		Random:   func(i int) *rand.Rand { return ctx.Random(first + i) },
		Progress: func(done, total int) { ctx.Progress(what, done, total) },
	}
}

// startFit prepares a fit's data, and begins its result.
func startFit(ctx *pipeline.Context, stage estimator) (f *fitted, err error) {
	f = &fitted{stage: stage, state: &fitState{}}
	if f.table, err = ctx.Table(stage.shared().Data); err != nil {
		return nil, err
	}
	if err := f.prepare(&ctx.Log); err != nil {
		return nil, err
	}
	f.result = newFitResult(stage.shared(), f.prepared)
	return f, nil
}

// sandwichFactor settles the kind of covariance, given the model's default, and
// returns what multiplies its sandwich, or 0 if it is none.
func (f *fitted) sandwichFactor(usual string) float64 {
	vcov := &f.result.Vcov
	if f.weights != nil {
		usual = "robust"
	}
	vcov.Type = cmp.Or(vcov.Type, usual)
	return map[string]float64{"hc0": 1, "cluster": 1, "robust": f.count() / (f.count() - 1)}[vcov.Type]
}

// output completes a fit's stored form.
func (f *fitted) output() (_ pipeline.Output, err error) {
	f.state.Options, err = json.Marshal(f.stage)
	f.state.Terms = f.termInfo()
	return pipeline.Output{Result: f.result, State: f.state, Table: f.table}, err
}
