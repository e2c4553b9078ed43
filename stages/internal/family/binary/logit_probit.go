package binary

import (
	"context"

	engine "refit/internal/models/binary"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/family/internal/pilot"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// Logit is binary choice with logistic errors.
type Logit struct{ singleIndex[engine.Logit] }

func (m Logit) Describe() fit.Descriptor {
	return m.describe(text.Say("Logit"), text.Say("Fractional logit"))
}

// Probit is binary choice with normal errors.
type Probit struct{ singleIndex[engine.Probit] }

func (m Probit) Describe() fit.Descriptor {
	return m.describe(text.Say("Probit"), text.Say("Fractional probit"))
}

// singleIndex is a binary-choice model with the link L.
type singleIndex[L engine.Model] struct {
	Formula    option.Equation `json:"formula" spec:"required" doc:"The model, as outcome ~ terms. The outcome is 0 or 1, or two-valued text."`
	Fractional bool            `json:"fractional,omitzero" doc:"If true, the outcome is a share from 0 to 1, the default covariance is robust, and nothing can be simulated."`
}

func (m singleIndex[L]) describe(title, ofShare text.Message) fit.Descriptor {
	if m.Fractional {
		return fit.Descriptor{Title: ofShare, Robust: true, Quasi: true, TakesCodes: true}
	}
	return fit.Descriptor{Title: title, TakesCodes: true}
}

func (singleIndex[L]) link() (link L) { return link }

func (singleIndex[L]) Examples() []string {
	return []string{"formula: a ~ x + w + g", "formula: share ~ x + w + g, fractional: true"}
}

func (m singleIndex[L]) Formulas() []fit.Formula {
	if m.Fractional {
		return []fit.Formula{{Terms: m.Formula.Terms, Kind: fit.MeanOnly}}
	}
	return []fit.Formula{{Terms: m.Formula.Terms, Kind: fit.Binary}}
}

func (m singleIndex[L]) Coefficients() []string { return m.Formula.Coefficients("") }

func (singleIndex[L]) Check(*pipeline.Planner) bool { return true }

func (m singleIndex[L]) Indices(s *fit.Sample) ([]fit.Index, error) {
	if m.Fractional {
		if err := checkShares(s); err != nil {
			return nil, err
		}
	}
	index, err := s.BuildIndex(s.Equations[0], "")
	return []fit.Index{index}, err
}

func (m singleIndex[L]) Mathematics(*fit.Sample) fit.Mathematics {
	if m.Fractional {
		return engine.Fractional{Model: m.link()}
	}
	return m.link()
}

// Starts needs only one point, since the likelihood is concave.
func (singleIndex[L]) Starts(_ context.Context, f *fit.Fit) ([][]float64, error) {
	return [][]float64{make([]float64, len(f.Names()))}, nil
}

func (m singleIndex[L]) WhyNoMaximum(f *fit.Fit) error {
	if m.Fractional {
		return separatedShares(f)
	}
	return pilot.FreeSeparation(f, 0)
}

func (m singleIndex[L]) Responses(f *fit.Fit) []fit.Response {
	name := f.Equations[0].Name
	response := fit.Chance(name, text.Variable(name), m.link(), [][]float64{{1}}, [][]float64{{0}})
	response.IsChance = !m.Fractional
	return []fit.Response{response}
}

func (m singleIndex[L]) Finish(f *fit.Fit) any {
	if m.Fractional {
		return finishShares(f, m.link())
	}
	eq := f.Equations[0]
	columns, coefficients := eq.Matrix, f.Values
	if eq.Dummies != nil {
		columns, coefficients = [][]float64{eq.Dummies.Predict(f.Rows(), columns, coefficients)}, []float64{1}
	}
	measures := engine.Measure(eq.Y, f.RowWeights(), columns, coefficients, m.link().Chances)
	own, ratio := statsOf(f, measures), 2*(float64(f.Result.LogLik)-measures.NullLogLik)
	own.LR = page.Some(ratio)
	// The constant model is nested only in a fit whose intercept is free and whose slopes may all be zero.
	nestsConstant := eq.Parsed.Intercept && f.Likelihood.Free() == len(eq.Matrix)
	if nestsConstant && f.Weights == nil && f.Clusters == nil {
		own.LRP = page.Some(numeric.ChiSquaredTail(ratio, float64(len(eq.Matrix)-1)))
	}
	return result{Stats: own}
}

func (singleIndex[L]) Present(p *page.Page, f fit.Shown) (fit.Footer, error) {
	var own result
	err := f.DecodeOwn(&own)
	return own.Stats.footer(p), err
}
