package post_test

import (
	"testing"

	"refit/internal/studytest"
)

// R: coef(lm(log(wage) ~ education, workers))[2] * mean(workers$education)
func TestElasticityAfterALogarithmIsThatOfTheLevel(t *testing.T) {
	for _, outcome := range []string{"log(wage)", "I(log(wage))", "log10(wage)", "I(100 * log(wage))"} {
		s := studytest.Run(t, women+`
workers: {sample: d, keep: {Works: works}}
m: {fit: ols, data: workers, formula: `+outcome+` ~ education}
e: {effects: m, type: elasticity}`, nil)
		s.Near("e.effects.wage.education.estimate", 1.375370112, 1e-8)
		s.Says("e", "elasticities of wage itself")
	}
}

func TestElasticityAfterALimitedLogarithmIsThatOfTheLevel(t *testing.T) {
	s := studytest.Run(t, women+`
shifted: {clean: d, derive: {h: hours + 1}}
tobit: {fit: tobit, data: shifted, formula: log(h) ~ education + age}
heckman: {fit: heckman, data: shifted, equations: [works ~ age + youngkids, log(wage) ~ education]}
of_tobit: {effects: tobit, type: elasticity}
of_heckman: {effects: heckman, type: elasticity}`, nil)
	// R, after AER::tobit: mean(pnorm(z / sigma) * b[2] * education)
	s.Near("of_tobit.effects.h.education.estimate", 3.672009772, digits)
	const meanEducation = 12.28685259
	coefficient := s.Number("heckman.coef.log(wage).education.estimate")
	s.Near("of_heckman.effects.wage|everyone.education.estimate", coefficient*meanEducation, 1e-9)
	s.Near("of_heckman.effects.wage.education.estimate", coefficient*meanEducation, 1e-9) // it does not select
}

func TestElasticityOfAHiddenLogarithmIsWarnedOf(t *testing.T) {
	studytest.Run(t, women+`
m: {fit: ols, data: d, formula: I(log(hwage) + 5) ~ education}
e: {effects: m, type: elasticity}`, nil).Says("e", "as it is written, logarithm and all")
}
