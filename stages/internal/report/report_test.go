package report_test

import (
	"testing"

	"refit/internal/studytest"
)

// The coefficients here run from thousands down to those that need an exponent.
func TestEveryFormatHasTheResults(t *testing.T) {
	s := studytest.Run(t, `
women: {load: data/psid1976.csv}
worked: {fit: ols, data: women, formula: hours ~ education + age + youngkids + I(fincome^2)}
works: {fit: probit, data: women, formula: hours > 0 ~ education + age + youngkids}
slopes: {effects: works}
paper: {report: [[worked, works], slopes], formats: [xlsx, md, html, tex]}`, nil)
	s.CheckReport("paper")
}
