package fit_test

import (
	"strings"
	"testing"

	"refit/internal/studytest"
)

const bands = `
psid: {load: data/psid1976.csv}
d:
  clean: psid
  derive: {works: hours > 0, f: 1 + youngkids, band: "min(oldkids, 3)", treated: city == "yes", g: 100 * treated + education}`

// The fixed effects, or the constant less 1 - treated, are the sum of the four interactions, so one of those must go.
// R's values are from lm and glm on the three dummies treated * (band == 0, 2 or 3).
func TestTheLevelThatGoesIsTheReference(t *testing.T) {
	s := studytest.Run(t, bands+`
absorbed: {fit: ols, data: d, formula: "hours ~ factor(band, ref=1):treated", absorb: [band, g], weights: f}
logit: {fit: logit, data: d, formula: "works ~ I(1 - treated) + factor(band) + factor(band, ref=1):treated"}
page: {report: [absorbed], formats: md}`, nil)
	s.Near("absorbed.coef.band=0:treated.estimate", -18.043875329, 1e-8)
	s.Near("absorbed.coef.band=3:treated.estimate", -150.097025325, 1e-8)
	s.Near("absorbed.coef.band=3:treated.se", 197.19661547, 1e-8)
	s.Near("logit.coef.band=0:treated.estimate", -0.37917909447, 1e-6)
	s.Near("logit.coef.band=3:treated.se", 0.47075413516, 1e-6)
	for _, stage := range []string{"absorbed", "logit"} {
		s.Is(stage+".coef.band=1:treated", "")
		s.Says(stage, "left out as the reference, .*: band=1:treated")
	}
	s.Shows("page.md", `Categories are compared with: band\W+1\.`)
}

func TestAnInstrumentThatGoesIsTheReference(t *testing.T) {
	s := studytest.Run(t, bands+`
iv:
  fit: 2sls
  data: d
  formula: hours ~ tax
  endogenous: [tax]
  instruments: factor(band, ref=1):treated
  absorb: [g]`, nil)
	s.Says("iv", "band=1:treated")
}

func TestNoReferenceIsNamedWhereEveryLevelStays(t *testing.T) {
	s := studytest.Run(t, bands+`
m: {fit: ols, data: d, formula: "hours ~ factor(band, ref=1):education"}
page: {report: [m], formats: md}`, nil)
	s.Number("m.coef.band=1:education.estimate")
	if strings.Contains(s.File("page.md"), "compared with") {
		t.Errorf("a reference is named:\n%s", s.File("page.md"))
	}
}

func TestTheReferenceGoesBeforeAFixedEffectWrittenLater(t *testing.T) {
	s := studytest.Run(t, bands+`
m: {fit: ols, data: d, formula: "hours ~ factor(band, ref=1):treated + factor(band) + factor(g)", weights: f}`, nil)
	s.Near("m.coef.band=3:treated.estimate", -150.097025325, 1e-8)
}

func TestAReferenceWithoutRowsIsWarnedOf(t *testing.T) {
	studytest.Run(t, bands+`
some: {sample: d, keep: {Some: not (treated and band == 1)}}
m: {fit: ols, data: some, formula: "hours ~ factor(band, ref=1):treated", absorb: [band, g]}`, nil).
		Says("m", "reference band=1:treated has no rows, .* compared with band=3:treated instead")
}
