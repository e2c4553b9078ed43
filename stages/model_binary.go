package stages

import (
	"context"
	"fmt"
	"slices"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

type (
	logit  = binary.Logit
	probit = binary.Probit
)

// singleIndex is a binary-choice model with the link L.
type singleIndex[L binary.Model] struct {
	Formula equation `json:"formula" spec:"required" doc:"The model, as outcome ~ terms. The outcome is 0 or 1, or two-valued text."`
}

func (m singleIndex[L]) requests() []request {
	return []request{{terms: m.Formula.terms, kind: dichotomous}}
}

func (singleIndex[L]) check(*pipeline.Planner) bool { return true }

func (m singleIndex[L]) stems() []string { return m.Formula.stems("") }

func (singleIndex[L]) indices(s *prepared) error {
	if err := s.buildIndependent(s.equations[0], ""); err != nil {
		return err
	}
	s.parts = []part{s.equations[0].part("")}
	return nil
}

func (singleIndex[L]) model(*prepared) mle.Model { return *new(L) }

func (singleIndex[L]) starts(_ context.Context, s *prepared, _ *mle.Likelihood) ([][]float64, error) {
	return [][]float64{make([]float64, len(s.names()))}, nil
}

func (singleIndex[L]) responses(s *prepared) []response {
	return []response{chance(s.equations[0].name, *new(L), [][]float64{{1}}, [][]float64{{0}})}
}

func (singleIndex[L]) finish(f *fitted) error {
	eq := f.equations[0]
	f.setBinaryStats(binary.Measure(eq.y, f.combined(), eq.matrix, f.Values, (*new(L)).Chances))
	// The constant model is nested only in a fit whose intercept is free and whose slopes may all be zero.
	if slopes := f.likelihood.Free() - 1; eq.parsed.Intercept && slopes == len(eq.matrix)-1 && f.weights == nil && f.clusters == nil {
		f.result.Stats.LRP = some(numeric.ChiSquaredTail(valueOf(f.result.Stats.LR), float64(slopes)))
	}
	return nil
}

func (f *fitted) setBinaryStats(m binary.Measures) {
	stats, logLik := &f.result.Stats, float64(f.result.LogLik)
	stats.NullLogLik, stats.LR, stats.McFaddenR2 = some(m.NullLogLik), some(2*(logLik-m.NullLogLik)), some(1-logLik/m.NullLogLik)
	stats.EfronR2, stats.SSR, stats.WeightedSSR, stats.SquaredCorrelation = some(m.EfronR2), some(m.SSR), some(m.WeightedSSR), some(m.SquaredCorrelation)
	stats.WrongPredictions, stats.Score = some(m.Wrong), some(1-m.Wrong/numeric.Total(f.combined(), f.rows()))
}

// chance is the probability that the outcomes are one of the cells in; out lists the others.
func chance(name string, model mle.Model, in, out [][]float64) response {
	logChance := inference.LogChance{Model: model, Cells: in}
	return response{
		name: name, of: inference.Exp{Of: logChance}, log: logChance,
		logOdds: inference.Difference{A: logChance, B: inference.LogChance{Model: model, Cells: out}},
	}
}

// checkSeparation fails if an equation's free terms predict its outcome perfectly
// in some rows. The equation's index has the same position.
func (s *prepared) checkSeparation(l *mle.Likelihood, equation int) error {
	eq, index := s.equations[equation], l.Problem().Indices[equation]
	columns, names := l.FreeColumns(index), make([]string, len(index.Parameters))
	for j, at := range index.Parameters {
		names[j] = s.names()[at]
	}
	return separationError(eq.name, eq.y, columns, names)
}

// separationError takes columns in which an empty one stands for none.
func separationError(outcome string, y []float64, columns [][]float64, names []string) error {
	present := data.Where(len(columns), func(j int) bool { return columns[j] == nil || len(columns[j]) > 0 })
	found := binary.Separate(y, numeric.Pick(columns, present))
	if found == nil {
		return nil
	}
	culprits := numeric.Pick(numeric.Pick(names, present), found.Columns)
	who, kind := text.List(text.Abridge(culprits, 12), "and")+" together predict", "quasi-complete"
	if len(culprits) == 1 {
		who = culprits[0] + " predicts"
	}
	if found.Rows == len(y) {
		kind = "complete"
	}
	return fmt.Errorf("%s %s perfectly in %d of %d rows (%s separation), so the likelihood has no maximum and the coefficients would run to infinity. Remove %s from the formula, merge its categories, or leave those rows out",
		who, outcome, found.Rows, len(y), kind, text.List(text.Abridge(slices.Clone(culprits), 4), "or"))
}
