package inference_test

import (
	"math"
	"slices"
	"testing"

	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/mle/mletest"
)

// multinomial is a logit over some outcomes, with an index for each but the first.
type multinomial struct{ outcomes []float64 }

func (m multinomial) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var {
		utilities := append([]mle.Var{index[0].Constant(0)}, index...)
		sum := index[0].Constant(0)
		for _, utility := range utilities {
			sum = sum.Add(utility.Exp())
		}
		return utilities[slices.Index(m.outcomes, y[0])].Sub(sum.Log())
	})
}

var fourChoices = multinomial{[]float64{0, 1, 2, -7.5}}

func logChance(model mle.Model, outcomes ...float64) inference.LogChance {
	chance := inference.LogChance{Model: model}
	for _, y := range outcomes {
		chance.Cells = append(chance.Cells, []float64{y})
	}
	return chance
}

func chance(model mle.Model, outcomes ...float64) inference.Response {
	return inference.Exp{Of: logChance(model, outcomes...)}
}

// near compares on a scale of at least one, and is false for NaN.
func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func TestResponsesOfOutcomesOfAnyValue(t *testing.T) {
	index := []float64{math.Log(2), math.Log(3), math.Log(4)} // the chances are 0.1, 0.2, 0.3 and 0.4
	for _, c := range []struct {
		name     string
		response inference.Response
		want     float64
	}{
		{"0", chance(fourChoices, 0), 0.1},
		{"1", chance(fourChoices, 1), 0.2},
		{"2", chance(fourChoices, 2), 0.3},
		{"-7.5", chance(fourChoices, -7.5), 0.4},
		{"1 or 2", chance(fourChoices, 1, 2), 0.5},
		{"any", chance(fourChoices, fourChoices.outcomes...), 1},
		{"none", chance(fourChoices), 0},
		{"log", inference.Log{Of: chance(fourChoices, 2)}, math.Log(0.3)},
		{
			"log odds",
			inference.Difference{A: logChance(fourChoices, 2), B: logChance(fourChoices, 0, 1, -7.5)},
			math.Log(0.3 / 0.7),
		},
		{"index", inference.Identity{}, math.Log(2)},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := mletest.At(c.response, index, nil).LogLik[0]; !near(got, c.want, 1e-14) {
				t.Errorf("got %v, want %v", got, c.want)
			}
			mletest.CheckDerivatives(t, c.response, index, nil)
		})
	}
}

// pair has two outcomes, and the log-likelihood y₁·index₁ + y₂·index₂.
type pair struct{}

func (pair) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var {
		return index[0].Affine(y[0], 0).AddScaled(y[1], index[1])
	})
}

func TestLogChanceGivesEachOutcomeItsOwnValue(t *testing.T) {
	response := inference.LogChance{Model: pair{}, Cells: [][]float64{{2, 3}, {4, 0}}}
	want := math.Log(math.Exp(-2-3*0.5) + math.Exp(-4))
	if got := mletest.At(response, []float64{-1, -0.5}, nil).LogLik[0]; !near(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLogChanceKeepsItsDigitsInTheTail(t *testing.T) {
	got := mletest.At(logChance(fourChoices, 1, 2), []float64{-900, -900, 0}, nil).LogLik[0]
	if !near(got, -900, 1e-15) {
		t.Errorf("got %v, want -900", got)
	}
}

func TestPartialRefusesSecondDerivatives(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("it gave a Hessian that it cannot know")
		}
	}()
	mletest.At(inference.Partial{Of: chance(fourChoices, 2)}, []float64{0, 0, 0}, nil)
}
