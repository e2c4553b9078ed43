// Package fit holds what all models share: choosing the rows, building the design, and the shared result
// with its stored form.
//
// It names no model. Each lives in a package under family, and tells the rest of refit what it is through
// one of two interfaces: Likelihood if the likelihood engine computes it, and otherwise Estimator.
package fit

import (
	"math/rand/v2"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/category"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// A Model is what every model says of itself. It is a struct of the model's keys; see pipeline.Stage.
type Model interface {
	// Examples gives the model's keys as YAML, once for each form that it takes. The conformance test runs
	// each on the table in stages/conformance_test.go.
	Examples() []string
	// Formulas lists its formulas, those with outcomes first. Until Check has passed, some may be unparsed.
	Formulas() []Formula
	// Coefficients lists what the parameters will be called, a factor once for all its levels.
	// Where the outcome's levels decide that, see option.AnyLevel.
	Coefficients() []string
	Describe() Descriptor
	// Responses lists what it predicts: each outcome's mean or probability, then any others.
	Responses(*Fit) []Response
	// Present adds its own tables and figures to a page, and returns its rows of the shared table.
	// The sentences come from its Reading, unless it adds findings of its own.
	Present(*page.Page, Shown) (Footer, error)
}

// An Estimator is a model with the keys of every fit, and the means to compute it.
type Estimator interface {
	Model
	Shared() *Options
	// Check reports the mistakes that are the model's own. It is called even if the spec is not Sound.
	// If it returns false, nothing further is asked of the model.
	Check(p *pipeline.Planner, table pipeline.Shape) bool
	// Prepare sets the fit's Sample from its Table. It is deterministic, so that a later
	// stage can repeat it in place of storing what it makes.
	Prepare(f *Fit, log *data.Log) error
	// Estimate prepares the fit, calls its Begin, and fills its results.
	Estimate(ctx *pipeline.Context, f *Fit) error
}

// A Descriptor says what other stages may do with a model's fits. What it leaves out is refused, with the reason.
type Descriptor struct {
	Title text.Message
	// Linear says that the coefficients are changes in the outcome's mean. Such a fit has F tests and no odds.
	Linear bool
	// LeastSquares says that the fit is its LeastSquares by OLS and nothing more, so that resampling has short cuts.
	LeastSquares bool
	// Instrumented says that some terms are endogenous; Sample.Endogenous names them.
	Instrumented bool
	// UpToScale says that only the coefficients' ratios are known, so that there are no effects.
	UpToScale bool
	// Reversed, if set, reports whether such a fit's outcome falls as its index rises, so that its signs are turned round.
	Reversed func(*Fit) bool
	// Robust makes that the default covariance, since the estimates need only the mean to be right.
	// Quasi says that the model describes nothing else: it has no draws, and its likelihood is compared with none.
	Robust, Quasi bool
	// Identified says that independent regressors are all that the model needs to be identified.
	Identified bool
	// TakesCodes says that the model, which has one index, reads it only through the engine, or knows of its Dummies.
	TakesCodes bool
	// EffectOnly says that it estimates a treatment's effect by a research design, and predicts nothing.
	EffectOnly bool
	// Absorb lists the fixed effects that are swept out, as option.GroupTerms reads them.
	Absorb []pipeline.Text
	// MayLack lists further columns that the model reads, in which a missing value leaves no row out.
	MayLack []pipeline.Text
	// MainOutcome is the one that a prediction means if it names none. It is needed only among several.
	MainOutcome string
	// Treatment is set if one outcome acts on another.
	Treatment *Treatment
	// Feeds names an Auxiliary outcome that the other equation's terms read as data, so that it must be drawn first.
	Feeds string
	// Reading says how sentences should word the estimates.
	Reading Reading
	// Implied gives, by role, the constant that the model's keys put in place of an index that another fit
	// may estimate. An index that a model simply lacks is zero, and needs no entry.
	Implied map[string]float64
	// Idle, if set, lists the roles whose coefficients have no bearing on the likelihood near theta, and says why.
	// Those that are idle at the best point are left out of the fit.
	Idle func(f *Fit, theta []float64) (roles []string, why text.Message)
	// RowFacts are what "predict" can give beyond the responses, by name. They have no effects.
	RowFacts pipeline.Map[func(*Prediction) ([]float64, error)]

	// AsLikelihood gives a fit row by row, which the tests that compare fits need.
	// For a Likelihood model package maxlik sets it, and Draw.
	AsLikelihood func(*Fit) (*mle.Likelihood, mle.Maximum, error)
	// Draw simulates a column for each outcome, at a fit's estimates.
	Draw func(*Prediction, *rand.Rand) ([][]float64, error)
	// Admits, if set, refuses values of the indices that their own domains allow and the model does not.
	Admits func(index []float64) error
}

// A Treatment is the effect of setting one binary outcome, the cause, on another.
type Treatment struct {
	Cause, Outcome string
	Effect         inference.Response
}

// An OutcomeKind says what values an outcome takes. Likelihoods of different kinds cannot be compared.
type OutcomeKind int

// The kinds of outcome.
const (
	Continuous OutcomeKind = iota
	Binary
	Limited // continuous, with a mass at its limits
	Count
	MeanOnly    // of any distribution, fitted by a quasi-likelihood
	Categorical // one of some levels; it must be the model's only outcome
)

// A Formula is one formula that a model needs evaluated.
type Formula struct {
	option.Terms
	Kind OutcomeKind
	// Limits are where a Limited outcome is censored: from below, and from above.
	Limits [2]float64
	// Exposure, if set, is a column whose logarithm is added to the formula's index.
	Exposure pipeline.Text
	// Categories describes a Categorical one.
	Categories category.Keys
	// Role names a formula that has no outcome, in results, and Heading does so in reports.
	Role    string
	Heading text.Message
	// ObservedIf, if set, is the position of the formula whose outcome must be positive for this one to be observed.
	ObservedIf *int
	// Auxiliary marks a formula that only helps the estimation: the fit neither predicts it, nor is said to be of it.
	Auxiliary bool
}

// A Response is something that a model predicts.
type Response struct {
	Name  string
	Label text.Message
	// Of is the response as a function of the indices. Log and LogOdds, if set, are its logarithm
	// and that of its odds, in a form that stays accurate in the tails.
	Of, Log, LogOdds inference.Response
	// FromIndex, if set, predicts in place of Of, from the first index with any fixed effects added.
	FromIndex func(index []float64) ([]float64, error)
	IsChance  bool
	// MeanOf is set if the response is a mean of that equation's outcome, over everyone or some.
	// Its Name then starts with the equation's.
	MeanOf *Equation
	// IsLevel says that it is the probability of a Categorical outcome's level, whose name it has.
	// OddsLabel then says what LogOdds compares.
	IsLevel   bool
	OddsLabel text.Message
}

// Mean is the response that is an equation's outcome on average.
func Mean(eq *Equation, of inference.Response) Response {
	return Response{Name: eq.Name, Label: text.Variable(eq.Name), Of: of, MeanOf: eq}
}

// Chance is the probability that a model's outcomes take one of the values in; out lists all the others.
func Chance(name string, label text.Message, model mle.Model, in, out [][]float64) Response {
	logChance := inference.LogChance{Model: model, Cells: in}
	return Response{
		Name: name, Label: label, IsChance: true, Of: inference.Exp{Of: logChance}, Log: logChance,
		LogOdds: inference.Difference{A: logChance, B: inference.LogChance{Model: model, Cells: out}},
	}
}
