package post_test

import (
	"math"
	"testing"

	"refit/internal/studytest"
)

// With one 0/1 term, a binary model predicts each group's share of "yes": 1/4 and 2/3.
func TestPredictionsOfTwoGroupsAreTheirShares(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
new: {load: new.csv}
logit: {fit: logit, data: d, formula: y ~ x}
probit: {fit: probit, data: d, formula: y ~ x}
l: {predict: logit, data: new, into: {p: response, z: index, e: residual, o: odds}}
p: {predict: probit, data: new, into: {p: response, o: odds}}`, studytest.Files{
		"d.csv":   "y,x\nyes,0\nno,0\nno,0\nno,0\nyes,1\nyes,1\nno,1\n",
		"new.csv": "y,x\nyes,\nno,1\nyes,0\nmaybe,0\n",
	})
	missing := math.NaN()
	for _, stage := range []string{"l", "p"} {
		holds(t, s, stage, "p", missing, 2.0/3, 0.25, 0.25)
		holds(t, s, stage, "o", missing, 2, 1.0/3, 1.0/3)
	}
	holds(t, s, "l", "z", missing, math.Log(2), -math.Log(3), -math.Log(3))
	holds(t, s, "l", "e", missing, -2.0/3, 0.75, missing)
	s.Says("l", "1 row has no prediction")
}

// Within the groups the slopes are 2 and 4 over the same x, so the common one is 3, about the means 2 and 12.
func TestPredictionsIncludeFixedEffects(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
m: {fit: ols, data: d, formula: y ~ x, absorb: [g]}
p: {predict: m, into: {fitted: response}}`, studytest.Files{"d.csv": "y,x,g\n1,0,a\n3,1,a\n10,0,b\n14,1,b\n"})
	holds(t, s, "p", "fitted", 0.5, 3.5, 10.5, 13.5)
}

// With every parameter fixed and rho at 0, the cells are products of Φ(1) and Φ(-0.5).
func TestPredictionsOfTwoEquationsAreKeptApart(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
m:
  fit: biprobit
  data: d
  equations: [a ~ 1, b ~ 1]
  fix: {a.intercept: 1, b.intercept: -0.5, rho: 0}
one: {sample: d, keep: {First: row() == 1}}
p:
  predict: m
  data: one
  into: {za: index.a, zb: index.b, pb: response.b, eb: residual.b, only_a: p10, only_b: p01}`,
		studytest.Files{"d.csv": "a,b\n0,1\n0,0\n1,0\n1,1\n"})
	const a, b = 0.8413447461, 0.3085375387
	for name, want := range map[string]float64{
		"za": 1, "zb": -0.5, "pb": b, "eb": 1 - b, "only_a": a * (1 - b), "only_b": (1 - a) * b,
	} {
		holds(t, s, "p", name, want)
	}
}

// The cause's own term is no part of the other outcome's index; and a selection model speaks of its outcome.
func TestIndexIsThatOfTheEquationMeant(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
recursive:
  fit: biprobit
  data: d
  equations: [a ~ 1, b ~ a]
  fix: {a.intercept: 1, b.intercept: -0.5, b.a: 2, rho: 0}
selection: {fit: heckman, data: d, equations: [a ~ 1, y ~ 1], fix: {a.intercept: 1, y.intercept: 7, sigma: 1, rho: 0}}
r: {predict: recursive, into: {z: index.b}}
h: {predict: selection, into: {z: index}}`, studytest.Files{"d.csv": "a,b,y\n0,1,\n0,0,\n1,0,6\n1,1,8\n"})
	holds(t, s, "r", "z", -0.5, -0.5, -0.5, -0.5)
	holds(t, s, "h", "z", 7, 7, 7, 7)
}

func TestNewDataThatBreakACollinearityGetNoPrediction(t *testing.T) {
	studytest.Run(t, `
d: {generate: 10, derive: {x: normal(), twice: 2*x, y: normal()}}
new: {generate: 3, derive: {x: normal(), twice: normal()}}
m: {fit: ols, data: d, formula: y ~ x + twice}
p: {predict: m, data: new, into: {fitted: response}}`, nil).Says("p", "3 rows have no value .*: twice")
}
