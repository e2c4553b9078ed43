package fit_test

import (
	"testing"

	"refit/internal/studytest"
)

func TestClustersThatTheTermsFitExactlyGiveNoTest(t *testing.T) {
	for _, model := range []string{"ols", "logit", "probit"} {
		s := studytest.Run(t, bands+`
m: {fit: `+model+`, data: d, formula: works ~ factor(band), weights: f, vcov: {cluster: band}}`, nil)
		s.Is("m.coef.band=2.se", "0")
		s.Is("m.coef.band=2.p", "null")
		s.Says("m", "standard error of .*band=2.* is zero by construction")
	}
}

func TestTestsAfterAnExactFitWarn(t *testing.T) {
	s := studytest.Run(t, bands+`
small: {fit: ols, data: d, formula: I(2 * age + 1) ~ age}
large: {fit: ols, data: d, formula: I(2 * age + 1) ~ age + tax}
wald: {test: wald, model: large, restrictions: tax = 0}
lm: {test: lm, models: [small, large]}`, nil)
	s.Says("wald", "rounding error only")
	s.Says("lm", "rounding error only")
}
