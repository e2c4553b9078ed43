package fit

import (
	"cmp"
	"math"
	"slices"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/page"
	"refit/stages/internal/vcov"
)

// A Fit is a model with its estimates, as it is being made or as a later stage finds it.
type Fit struct {
	Name  string
	Model Estimator
	Is    Descriptor

	Result *Result
	// OwnResults is a struct of the results that only this model has, starting with "stats". A later stage reads them with DecodeOwn.
	OwnResults any
	Search     SearchResult
	State      *State
	inference.Estimates
	// Conditional stands in for the Covariance, which is nil, on a kink, a boundary or a ridge. It is that of
	// the smaller model with Result.Held held. Delta uses it and labels what it gives; no test may use it.
	Conditional *numeric.Factored

	// Table and Sample are nil in a fit that is read without its data.
	Table *data.Table
	*Sample
	// WantsCodes lets the Sample keep a large factor as codes, if the model TakesCodes.
	WantsCodes bool
	// Likelihood and Maximum are set if the likelihood engine computes the fit, and LeastSquares if the linear one does.
	Likelihood   *mle.Likelihood
	Maximum      mle.Maximum
	LeastSquares *linear.Fit

	outcome    *pipeline.Outcome
	incidental []string
}

// Stored reads a fit without its data.
func Stored(o *pipeline.Outcome) (*Fit, error) {
	model := o.Stage.(Stage).Estimator() // Planned has seen to it
	f := &Fit{Name: o.Name, Model: model, Is: model.Describe(), State: &State{}, outcome: o}
	var published struct {
		Result
		SearchResult
	}
	if err := o.Decode(&published, f.State); err != nil {
		return nil, err
	}
	f.Result, f.Search = &published.Result, published.SearchResult
	covariance, err := f.State.Covariance.restore()
	if err != nil {
		return nil, err
	}
	if f.Conditional, err = f.State.Conditional.restore(); err != nil {
		return nil, err
	}
	f.Estimates = inference.Estimates{Covariance: covariance, DF: f.Result.Vcov.Freedom()}
	for _, entry := range f.Result.Coef {
		f.Values = append(f.Values, float64(entry.Value.Estimate))
	}
	f.Maximum = mle.Maximum{
		Theta: f.Values, LogLik: float64(f.Result.LogLik), Status: f.State.Status, Involved: f.State.Involved,
	}
	return f, nil
}

// WithData reads a fit, and rebuilds its rows and indices.
func WithData(ctx *pipeline.Context, ref pipeline.Ref) (*Fit, error) {
	return withData(ctx, ref, false)
}

// ForPredicting is WithData for a stage that reads the indices only through an inference.Point, unless terms were left out.
func ForPredicting(ctx *pipeline.Context, ref pipeline.Ref) (*Fit, error) {
	return withData(ctx, ref, true)
}

func withData(ctx *pipeline.Context, ref pipeline.Ref, wantsCodes bool) (*Fit, error) {
	f, err := Stored(ctx.Input(ref.Name))
	if err != nil {
		return nil, err
	}
	table, err := ctx.Table(ref)
	if err != nil {
		return nil, err
	}
	return f.on(table, &ctx.Log, wantsCodes)
}

// Rebuilt is ForPredicting for a report, which has no use for the messages.
func (f *Fit) Rebuilt() (*Fit, error) {
	table, err := f.outcome.LazyTable()
	if err != nil {
		return nil, err
	}
	return f.on(table, &data.Log{}, true)
}

// on returns a copy of a stored fit with its rows and indices, which sends further messages to a log.
func (f *Fit) on(table *data.Table, log *data.Log, wantsCodes bool) (*Fit, error) {
	whole := new(*f)
	whole.Table, whole.WantsCodes = table, wantsCodes && len(f.Result.Omitted) == 0
	if err := f.Model.Prepare(whole, &data.Log{}); err != nil { // the fit has said all that there is to say
		return nil, err
	}
	whole.Log = log
	return whole, nil
}

// DecodeOwn reads a stored fit's own results into a struct like its OwnResults.
func (f *Fit) DecodeOwn(into any) error { return f.outcome.Decode(into, nil) }

// Begin starts the result, once the sample is prepared.
func (f *Fit) Begin() {
	options, nan := f.Model.Shared(), pipeline.Float(math.NaN())
	f.Result = &Result{
		Model: options.Model, N: int(f.Count()), Dropped: f.Dropped, Omitted: append([]string{}, f.Omitted...),
		Converged: true, LogLik: nan, AIC: nan, BIC: nan, HannanQuinn: nan,
		Level: options.level(), Vcov: VcovResult{Type: options.Vcov.Name.Value},
	}
	f.State.ZeroOrOne = firstNotBinary(f.Equations[0].Y) < 0
	for _, eq := range f.Observed() {
		f.Result.Outcomes = append(f.Result.Outcomes, eq.Name)
		if eq.CountsAsOne != "" {
			f.Result.CountsAsOne.Add(eq.Name, eq.CountsAsOne)
		}
		if eq.Levels != nil {
			f.recordLevels(eq)
		}
	}
	for j, term := range f.AbsorbedTerms {
		f.Result.Absorbed.Add(term.String(), f.Absorbed[j].Count)
	}
	if periods := f.Periods; periods != nil {
		f.Result.Vcov.Type = "newey_west"
		f.Result.Vcov.Serial = vcov.Serial{
			Lags: &periods.Lags, Time: options.Vcov.Time.Value, Periods: periods.Count, DriscollKraay: periods.AreShared(f.Count()),
		}
	}
	for j, groups := range f.Clusters {
		f.Result.Vcov.Type = "cluster"
		f.Result.Vcov.Clusters.Add(options.Vcov.Cluster[j].Value, groups.Count)
	}
}

// SettleCovariance sets the kind of covariance where the spec leaves it open. It returns
// what multiplies that covariance's sandwich, or 0 if it is no sandwich.
func (f *Fit) SettleCovariance(usual string) (factor float64) {
	if f.Weights != nil {
		usual = "robust"
	}
	f.Result.Vcov.Type = cmp.Or(f.Result.Vcov.Type, usual)
	switch f.Result.Vcov.Type {
	case "hc0", "cluster":
		return 1
	case "robust":
		return f.Count() / (f.Count() - 1)
	}
	return 0
}

// SetCoefficients fills the table of coefficients from f.Estimates. isFixed may be nil.
func (f *Fit) SetCoefficients(isFixed func(parameter int) bool) {
	if !math.IsInf(f.DF, 1) {
		f.Result.Vcov.DF = int(f.DF)
	}
	var negative []string
	intervals, conditional := f.At(f.Result.Level), f.conditionally()
	for i, name := range f.Names() {
		if isFixed != nil && isFixed(i) {
			f.Result.Coef.Add(name, page.Estimate{Estimate: pipeline.Float(f.Values[i]), Fixed: true})
		} else {
			e := page.EstimateOf(intervals.Parameter(i))
			e.Arbitrary = slices.Contains(f.State.Arbitrary, i)
			e.SetConditional(conditional.Parameter(i))
			f.Result.Coef.Add(name, e)
		}
		if e := f.Result.Coef[i].Value; f.Covariance != nil && !e.Fixed && math.IsNaN(page.ValueOf(e.SE)) {
			negative = append(negative, name)
		}
	}
	if negative != nil {
		f.Log.Warn("the estimated variance of {1} is negative, as can happen with two-way clustering, so no standard error is given", negative)
	}
}

// MarkIncidental says that the result at a path may change without the fit's being any different.
func (f *Fit) MarkIncidental(path string) { f.incidental = append(f.incidental, path) }

// Point is the model's indices on the fit's own rows, at its estimates. It needs the Likelihood.
func (f *Fit) Point() inference.Point {
	return inference.Point{Layout: f.Likelihood.Problem().Layout, Rows: f.Rows(), Theta: f.Values}
}
