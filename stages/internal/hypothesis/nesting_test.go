package hypothesis_test

import (
	"testing"

	"refit/internal/studytest"
)

const (
	logitOf = "fit: logit, data: e, formula: works ~ "
	couple  = "data: e, equations: [he ~ hage + hwage, works ~ age + education + youngkids]"
)

func pairOf(t *testing.T, small, large, tests string) studytest.Study {
	t.Helper()
	return studytest.Try(t, women+`
e: {clean: d, derive: {band: "min(oldkids, 3)", he: hhours > 2200}}
small: {`+small+`}
large: {`+large+`}
`+tests, nil)
}

const bothTests = "lr: {test: lr, models: [small, large]}\nlm: {test: lm, models: [small, large]}"

// R: anova(small, large, test = "Rao") gives both statistics. For lm they come from logLik and deviance.
func TestNestingDoesNotDependOnNames(t *testing.T) {
	for _, c := range []struct {
		small, large string
		lm, lr       float64
	}{
		{logitOf + "band + age", logitOf + "factor(band) + age", 2.149498112, 2.14263548},
		{logitOf + "age * education", logitOf + "education * age + city", 0.6511813267, 0.6526649681},
		{logitOf + "I(youngkids + oldkids)", logitOf + "youngkids + oldkids", 29.62547836, 30.54634165},
		{logitOf + "youngkids + oldkids, equal: [[youngkids, oldkids]]", logitOf + "youngkids + oldkids", 29.62547836, 30.54634165},
		{"fit: ols, data: e, formula: hours ~ age + band", "fit: ols, data: e, formula: hours ~ age, absorb: [band]", 0.402396129, 0.4025036857},
	} {
		t.Run(c.small, func(t *testing.T) {
			s := pairOf(t, c.small, c.large, bothTests)
			s.Near("lm.statistic", c.lm, digits)
			s.Near("lr.statistic", c.lr, digits)
		})
	}
}

// R: the smaller fit is logit(works ~ offset(0.1 * education)).
func TestAFixedValueIsNestedInAFreeOne(t *testing.T) {
	s := pairOf(t, logitOf+"education, fix: {education: 0.1}", logitOf+"education + age", bothTests)
	s.Near("lr.statistic", 7.365444089, digits)
	s.Is("lm.df", "2")
}

func TestSpecialCasesOfOtherModelsAreNested(t *testing.T) {
	for _, c := range []struct{ small, large, df string }{
		{"fit: biprobit, " + couple, "fit: nash, " + couple, "2"},
		{"fit: biprobit, " + couple, "fit: stackelberg, leader: he, " + couple, "3"},
		{"fit: biprobit, fix: {rho: 0}, " + couple, "fit: biprobit, " + couple, "1"},
	} {
		pairOf(t, c.small, c.large, "lr: {test: lr, models: [small, large]}").Is("lr.df", c.df)
	}
}

func TestRestrictionsCanUndoNesting(t *testing.T) {
	for _, c := range []struct{ small, large, want string }{
		{logitOf + "education", logitOf + "education + age + city, fix: {age: 0.01}", "holds age at a value"},
		{logitOf + "education + age, fix: {age: 0.01}", logitOf + "education + city", "holds age at a value"},
		{logitOf + "age + oldkids", logitOf + "age + oldkids + city + tax, equal: [[age, oldkids]]", "ties age to another"},
		{logitOf + "age", logitOf + "age + oldkids + city, equal: [[age, oldkids]]", "ties age to another"},
		{logitOf + "factor(band)", logitOf + "band + age + city + tax", "only it has"},
		{"fit: nash, if_two_equilibria: 1, fix: {rho: 0}, " + couple, "fit: nash, " + couple, "a rule or a role"},
		{"fit: stackelberg, leader: he, fix: {rho: 0}, " + couple, "fit: stackelberg, leader: works, " + couple, "only it has"},
		{"fit: nash, fix: {rho: 0}, " + couple, "fit: stackelberg, leader: he, " + couple, "only it has"},
	} {
		t.Run(c.small+" in "+c.large, func(t *testing.T) {
			s := pairOf(t, c.small, c.large, bothTests)
			s.Fails("lr failed: .*not nested.*" + c.want)
			s.Fails("lm failed: .*not nested.*" + c.want)
		})
	}
}

func TestTobitsWithOtherLimitsAreNotCompared(t *testing.T) {
	const tobit = "fit: tobit, data: e, formula: hours ~ age"
	for _, test := range []string{"lr", "lm", "vuong", "criteria", "cox"} {
		stage := "t: {test: " + test + ", models: [small, large]}"
		pairOf(t, tobit, tobit+" + education, right: 2000", stage).Fails("t failed: .*censor hours at different limits")
	}
	// A limit that no value reaches changes nothing.
	pairOf(t, tobit, tobit+" + education, right: 9000", bothTests).Is("lr.df", "1")
}
