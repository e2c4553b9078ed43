package post_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"refit/internal/studytest"
)

// standardNormal wants a column's mean, deviation and share within ±1 to be within four errors of a normal's.
func standardNormal(t *testing.T, s studytest.Study, stage, name string) {
	t.Helper()
	values := column(t, s, stage, name).Floats()
	n, central := float64(len(values)), 0.0
	for _, value := range values {
		if math.Abs(value) < 1 {
			central++
		}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	fourErrors := 4 / math.Sqrt(n)
	hasMoments := math.Abs(mean) < fourErrors && math.Abs(sd-1) < fourErrors/math.Sqrt2
	if !hasMoments || math.Abs(central/n-0.6827) > fourErrors/2 {
		t.Errorf("%s.%s has mean %.3f, deviation %.3f and %.3f within ±1", stage, name, mean, sd, central/n)
	}
}

func TestSimulatedLeastSquaresHasNormalErrorsAboutItsLine(t *testing.T) {
	s := studytest.Run(t, `
d: {generate: 4000, derive: {x: normal()}}
level: {simulate: ols, data: d, formula: y ~ x, parameters: {sigma: 3, x: -2, intercept: 5}}
both: {simulate: ols, data: level, formula: log(w) ~ x, parameters: {intercept: 1, x: 0.5, sigma: 0.2}}
errors: {clean: both, derive: {y: (y - 5 + 2*x) / 3, w: (log(w) - 1 - 0.5*x) / 0.2}}`, nil)
	standardNormal(t, s, "errors", "y")
	standardNormal(t, s, "errors", "w")
}

// The fit is y = 1 + 10x with residuals of ±2, so its deviation is √(16/2).
func TestSimulatedFitUsesItsEstimates(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
m: {fit: ols, data: d, formula: y ~ x}
new: {generate: 4000, derive: {x: normal()}}
drawn: {simulate: m, data: new}
errors: {clean: drawn, derive: {e: (y - 1 - 10*x) / sqrt(8)}}`,
		studytest.Files{"d.csv": "y,x\n-1,0\n3,0\n9,1\n13,1\n"})
	standardNormal(t, s, "errors", "e")
}

// An index of ±40 leaves nothing to chance.
func TestSimulatedTextOutcomeKeepsItsMeaning(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
m: {fit: logit, data: d, formula: y ~ x, fix: {intercept: 0, x: 1}}
new: {load: new.csv}
drawn: {simulate: m, data: new}
coded: {clean: drawn, derive: {one: y == "yes"}}`, studytest.Files{
		"d.csv": "y,x\nyes,0\nno,0\nyes,1\nno,1\n", "new.csv": "id,x\n1,40\n2,\n3,-40\n",
	})
	holds(t, s, "coded", "one", 1, math.NaN(), 0)
	s.Says("drawn", "1 row has no outcome")
}

func TestSimulationWantsEveryParameter(t *testing.T) {
	studytest.Try(t, `
d: {generate: 5, derive: {x: normal()}}
y: {simulate: ols, data: d, formula: y ~ x, parameters: {intercept: 5, sigma: 1}}`, nil).Fails("no value for x")
}
