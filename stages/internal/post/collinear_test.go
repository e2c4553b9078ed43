package post_test

import (
	"testing"

	"refit/internal/studytest"
)

// A quartic in years near 2000 is within 1e-10 of collinear. The same quartic in t = (year - 2003)/10 is not,
// and has the same slope, so R's values come from that: glm, lm and AER::ivreg, with sandwich's covariances.
func TestQuarticInRawYearsKeepsItsDigits(t *testing.T) {
	const quartic = " ~ year + year^2 + year^3 + year^4"
	for _, c := range []struct {
		keys, outcome   string
		slope, se, wald float64
	}{
		{"fit: logit, formula: works" + quartic, "works", -0.00104215559, 0.003965798169, 11.04490557},
		{"fit: logit, weights: f, vcov: {cluster: education}, formula: works" + quartic, "works", 0.007177213959, 0.002422999475, 21.48554503},
		{"fit: ols, vcov: robust, formula: hours" + quartic, "hours", 1.611022599, 6.50230539, 6.051715531},
		{"fit: ols, weights: f, absorb: [city], formula: hours" + quartic + " + factor(oldkids > 0)", "hours", 14.90482266, 8.068670549, 14.18300503},
		{"fit: 2sls, endogenous: [education], instruments: meducation + feducation, formula: hours" + quartic + " + education", "hours", 2.975795434, 6.984468228, 5.564244513},
	} {
		t.Run(c.keys, func(t *testing.T) {
			s := studytest.Run(t, women+inYears(c.keys, "1960 + age"), nil)
			s.Near("e.effects."+c.outcome+".year.estimate", c.slope, 1e-5)
			s.Near("e.effects."+c.outcome+".year.se", c.se, 1e-5)
			s.Near("wald.statistic", c.wald, 1e-4)
		})
	}
}

// These have no reference in R, but moving the origin must change nothing.
func TestOriginOfTheYearsDoesNotMatter(t *testing.T) {
	const quartic = "year + year^2 + year^3 + year^4"
	for keys, effect := range map[string]string{
		"fit: ols, vcov: {bootstrap: 50}, formula: hours ~ " + quartic:                                       "hours",
		"fit: liml, endogenous: [tax], instruments: hwage + hage, formula: hours ~ tax + " + quartic:         "hours",
		"fit: tobit, formula: hours ~ " + quartic:                                                            "hours",
		"fit: heckman, method: two_step, equations: [works ~ youngkids + " + quartic + ", wage ~ education]": "works",
	} {
		t.Run(keys, func(t *testing.T) {
			prefix := ""
			if effect == "works" {
				prefix = "works."
			}
			raw := studytest.Run(t, women+inYearsOf(keys, "1960 + age", prefix), nil)
			centred := studytest.Run(t, women+inYearsOf(keys, "age - 43", prefix), nil)
			for _, path := range []string{"e.effects." + effect + ".year.se", "wald.statistic"} {
				raw.Near(path, centred.Number(path), 1e-4)
			}
		})
	}
}

// These terms are collinear, but too little so to be made orthogonal. The sandwich must keep its digits by itself.
func TestASandwichOfFairlyCollinearTermsKeepsItsDigits(t *testing.T) {
	for _, keys := range []string{
		"fit: poisson, absorb: [city], formula: hours ~ year + year^2",
		"fit: poisson, absorb: [city], vcov: {cluster: hage}, weights: f, formula: hours ~ year + year^2",
	} {
		run := func(year string) studytest.Study {
			return studytest.Run(t, women+`
dated: {clean: d, derive: {year: `+year+`}}
m: {data: dated, `+keys+`}
e: {effects: m, variables: [year]}`, nil)
		}
		const path = "e.effects.hours.year.se"
		run("1960 + age").Near(path, run("age - 43").Number(path), 1e-9)
	}
}

// Equal coefficients tie columns together, within an equation or across two.
func TestOriginOfTheYearsDoesNotMatterUnderEqual(t *testing.T) {
	const cubic = "year + year^2 + year^3"
	const both = "fit: biprobit, equations: [works ~ education + " + cubic + ", long ~ heducation + " + cubic + "], "
	const level = "start: {works.intercept: 0, long.intercept: 0, works.year: 0, works.year^2: 0, works.year^3: 0, long.year: 0, long.year^2: 0, long.year^3: 0}"
	for keys, outcome := range map[string]string{
		"fit: logit, formula: works ~ meducation + feducation + " + cubic + ", equal: [[meducation, feducation]]":              "works",
		"fit: ordered_probit, formula: youngkids ~ meducation + feducation + " + cubic + ", equal: [[meducation, feducation]]": "1",
		both + "equal: [[works.education, long.heducation]]":                                                                   "works",
		both + "equal: [[works.year, long.year], [works.year^2, long.year^2], [works.year^3, long.year^3]], " + level:          "long",
	} {
		t.Run(keys, func(t *testing.T) {
			run := func(year string) studytest.Study {
				return studytest.Run(t, women+`
dated: {clean: d, derive: {year: `+year+`}}
m: {data: dated, vcov: {cluster: hage}, `+keys+`}
e: {effects: m, variables: [year]}
p: {effects: m, type: prediction}`, nil)
			}
			raw, centred := run("1960 + age"), run("age - 43")
			for _, path := range []string{"m.loglik", "e.effects." + outcome + ".year.se", "p.effects." + outcome + ".prediction.se"} {
				raw.Near(path, centred.Number(path), 1e-6)
			}
		})
	}
}

func inYears(keys, year string) string { return inYearsOf(keys, year, "") }

func inYearsOf(keys, year, equation string) string {
	is := func(term string) string { return `"` + "`" + equation + term + "` = 0" + `"` }
	return `
dated: {clean: d, derive: {year: ` + year + `}}
m: {data: dated, ` + keys + `}
e: {effects: m, variables: [year]}
wald: {test: wald, model: m, restrictions: [` + is("year") + "," + is("year^2") + "," + is("year^3") + "," + is("year^4") + `]}`
}
