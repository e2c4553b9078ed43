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

// The old women are one cluster, whose mean is the intercept. Its scores cancel only together with those of young.
func TestOnlyTheVarianceThatCancelsIsZero(t *testing.T) {
	for _, model := range []string{"ols", "logit", "poisson"} {
		s := studytest.Run(t, bands+`
e: {clean: d, derive: {young: 1 * (age <= 45), x: young * education, group: young * age, huge: 1e9 * tax, tiny: 1e-12 * age}}
m: &m {fit: `+model+`, data: e, formula: works ~ x + young, vcov: {cluster: group}}
plain: {<<: *m, formula: works ~ factor(band) + tax, weights: age, vcov: {cluster: band}}
scaled: {<<: *m, formula: works ~ factor(band) + huge, weights: tiny, vcov: {cluster: band}}`, nil)
		s.Is("m.coef.intercept.se", "0")
		s.Says("m", "standard error of intercept is zero by construction")
		s.Near("scaled.coef.band=2.se", s.Number("plain.coef.band=2.se"), 1e-8)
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
