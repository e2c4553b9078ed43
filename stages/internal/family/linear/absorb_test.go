package linear_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"refit/internal/studytest"
)

// In R, d has these columns, and t = year - 2005 stands for year. Some levels of experience have one row.
const trending = `
psid: {load: data/psid1976.csv}
d: {clean: psid, derive: {f: 1 + youngkids, w: 1 + oldkids / 2, year: 1960 + hage, year2: (1960 + hage)^2}}
m: &m {fit: ols, data: d, formula: hours ~ education, absorb: ["experience[year]", "city:unemp"]}`

// R: lm(hours ~ education + factor(experience) * t + interaction(city, unemp), d) and its like, with sandwich.
// hc2 and hc3 are from their formulas with hatvalues(), since vcovHC divides by zero in a row fitted exactly.
func TestAbsorbedSlopesAndInteractionsAgreeWithR(t *testing.T) {
	cases := []struct {
		keys         string
		estimate, se float64
		parameters   int
	}{
		{"level: 0.95", 14.955277096, 13.406361743, 90},
		{`absorb: [experience, "unemp:city", "experience[year]", "city:unemp"]`, 14.955277096, 13.406361743, 90},
		{`absorb: ["exper*[year]", "ci*:unemp"]`, 14.955277096, 13.406361743, 90},
		{"vcov: hc1", 14.955277096, 14.473357706, 90},
		{"vcov: hc2", 14.955277096, 14.418383109, 90},
		{"vcov: hc3", 14.955277096, 15.461076645, 90},
		{"weights: w", 8.5995235316, 13.478211861, 90},
		{"weights: w, vcov: hc3", 8.5995235316, 15.934743395, 90},
		{"frequency: f", 8.4486491074, 11.585936388, 90},
		{"vcov: {cluster: age:city}", 14.955277096, 13.658903144, 90},
		{`vcov: {cluster: ["age:city", "heducation:college"]}`, 14.955277096, 10.999823445, 90},
		{"vcov: {cluster: experience}", 14.955277096, 14.466761239, 90}, // vcovCL's HC0, times 752 / (753 - 1 - 14)
		{`absorb: ["experience[year]", year]`, 13.636917271, 13.301666904, 106},
		{`absorb: ["experience[year, year2]"]`, 18.341604061, 13.620097015, 109},
		{`absorb: ["experience[year*]"]`, 18.341604061, 13.620097015, 109},
		{`absorb: ["experience[year2]", "experience[year]"]`, 18.341604061, 13.620097015, 109},
		{`absorb: ["city:unemp[year]", experience]`, 12.89931074, 13.236319169, 67},
		{"fit: 2sls, endogenous: education, instruments: meducation + feducation", 40.024902515, 29.197685948, 90},
	}
	spec := trending
	for i, c := range cases {
		spec += fmt.Sprintf("\nm%d: {<<: *m, %s}", i, c.keys)
	}
	s := studytest.Run(t, spec, nil)
	for i, c := range cases {
		s.Near(fmt.Sprintf("m%d.coef.education.estimate", i), c.estimate, digits)
		s.Near(fmt.Sprintf("m%d.coef.education.se", i), c.se, digits)
		s.Near(fmt.Sprintf("m%d.parameters", i), float64(c.parameters), 0)
	}
}

func TestStagesAfterAbsorbedSlopesAgreeWithR(t *testing.T) {
	s := studytest.Run(t, trending+`
iv: {<<: *m, fit: 2sls, endogenous: education, instruments: meducation + feducation}
ar: {test: anderson_rubin, model: iv}
own: {predict: m, into: {p: response, e: residual}}
sums: {clean: own, derive: {ssr: sum(e^2)}}
later: {clean: d, derive: {year: year + 30}}
ahead: {predict: m, data: later, into: {p: response}}
drawn: {simulate: m, data: later}
small: {<<: *m, absorb: experience}
lr: {test: lr, models: [small, m]}
curved: {<<: *m, formula: hours ~ education + year + education:year}
slopes: {effects: curved}
boot: {<<: *m, vcov: {bootstrap: 200, cluster: "age:city"}}
logit: {fit: logit, data: d, formula: participation ~ education, vcov: {cluster: "age:city"}}`, nil)
	s.Near("iv.diagnostics.first_stage.education.statistic", 89.017903176, digits) // summary(ivreg(..), diagnostics = TRUE)
	s.Near("iv.diagnostics.exogeneity.statistic", 0.94033825806, digits)
	s.Near("iv.diagnostics.overid.statistic", 0.1144625472, digits)
	s.Near("ar.statistic", 0.99481035264, digits) // anova() of the reduced form
	s.Near("lr.statistic", 95.627653459, digits)
	s.Is("lr.df", "49")
	s.Near("logit.coef.education.se", 0.032029331909, 1e-6) // vcovCL(.., type = "HC0")
	s.Near("boot.coef.education.se", 13.658903144, 0.2)     // 200 replications are uncertain by 5%
	for place, want := range map[[2]string]float64{
		{"own", "p"}: 1373.5555687, {"sums", "ssr"}: 366633188.42, {"ahead", "p"}: 1347.4007304,
	} {
		if got := s.Column(place[0], place[1]).Floats()[0]; !(math.Abs(got/want-1) < digits) {
			t.Errorf("%v is %v, want %v", place, got, want)
		}
	}
	s.SaysOnly("own")
	s.Says("ahead", `do not determine their fixed effects and slopes of experience\[year\]`)
	s.Says("drawn", "do not determine")
	s.Says("curved", "collinear with the fixed effects or with earlier terms: year")
	s.Says("slopes", "the effect of year cannot be estimated")
}

// y is 2x, plus t in a and 10 - t in b, plus errors that are orthogonal to all those. c has one row.
const lines = "g,h,t,x,y a,u,1,1,4 a,u,2,0,0 a,u,3,1,6 b,u,1,1,10 b,u,2,0,10 b,u,3,1,8 c,v,2,0,7 a,u,,1,9 a,,1,1,9"

func TestPredictionsExtendTheSlopesThatAreKnown(t *testing.T) {
	files := studytest.Files{
		"d.csv": studytest.CSV(lines), "new.csv": studytest.CSV("g,h,t,x b,u,9,0 a,u,10,1 c,v,2,1 c,v,3,1 a,u,,1 ,u,1,1"),
		"odd.csv": studytest.CSV("g,h,t,x a,v,1,1"),
	}
	const spec = `
d: {load: d.csv}
new: {load: new.csv}
odd: {load: odd.csv}
m: {fit: ols, data: d, formula: y ~ x, absorb: "g:h[t]"}
`
	s := studytest.Run(t, spec+"p: {predict: m, data: new, into: {p: response}}", files)
	s.Is("m.dropped", "2")
	s.Is("m.parameters", "6")
	got := s.Column("p", "p").Floats()
	for row, want := range []float64{1, 12, 9, math.NaN(), math.NaN(), math.NaN()} {
		if math.IsNaN(got[row]) != math.IsNaN(want) || math.Abs(got[row]-want) > 1e-12 {
			t.Errorf("row %d is %v, want %v", row, got[row], want)
		}
	}
	s.Says("p", "1 row has no value")
	studytest.Try(t, spec+"p: {predict: m, data: odd, into: {p: response}}", files).Fails(`g:h is "a:v" at .* never saw`)
}

func TestSlopesInAnotherColumnAreNotNested(t *testing.T) {
	studytest.Try(t, trending+`
other: {<<: *m, absorb: ["city[age]"]}
lr: {test: lr, models: [other, m]}`, nil).Fails(`only it has fixed effects of city\[age\]`)
}

func TestARealColumnWinsOverAGroupTerm(t *testing.T) {
	rows := strings.Replace(lines, "g,h,", "g:t,g[t],", 1)
	s := studytest.RunOn(t, rows, `
a: {fit: ols, data: d, formula: y ~ x, absorb: ["g:t", "g[t]"], vcov: {cluster: "g:*"}}
b: {fit: ols, data: d, formula: y ~ x, absorb: "`+"`g:t`"+`[t]"}
paper: {report: [a, b], formats: md}`)
	s.Near("a.absorbed.g:t", 3, 0)
	s.Is("b.parameters", "6")
	s.Shows("paper.md", `clustered by g:t \(3 clusters\)`)
	s.Shows("paper.md", "g:t, trends in t by g:t")

	rows = strings.Replace(lines, "g,h,", "g,g:x,", 1)
	s = studytest.RunOn(t, rows, `m: {fit: ols, data: d, formula: y ~ t, absorb: "g : x"}`)
	s.Near("m.absorbed.g:x", 5, 0)
}

func TestGroupTermsAreLabelled(t *testing.T) {
	s := studytest.Run(t, `refit: 1
labels: {g: State, h: Region, t: Year}
stages:
  d: {load: d.csv}
  m: {fit: ols, data: d, formula: y ~ x, absorb: [g, "g[t]", "h:g"], vcov: {cluster: "h:t"}}
  en: {report: [m], formats: md}
  fr: {report: [m], formats: md, language: fr}`, studytest.Files{"d.csv": studytest.CSV(lines)})
	s.Shows("en.md", "Fixed effects: State, trends in Year by State, Region × State")
	s.Shows("en.md", `clustered by Region × Year \(4 clusters\)`)
	s.Shows("fr.md", "State, tendances en Year par State, Region × State")
}

func TestMistakesInGroupTerms(t *testing.T) {
	patterns := map[string]string{}
	for keys, pattern := range map[string]string{
		`absorb: "g:z"`:                   `there is no column "z"`,
		`absorb: "g[z]"`:                  `there is no column "z"`,
		`absorb: "g[h]"`:                  `"h" is text`,
		`absorb: "g[t"`:                   "neither a column nor",
		`absorb: "g[[t]]"`:                "neither a column nor",
		`absorb: "g:"`:                    "neither a column nor",
		`absorb: "g[t]:h"`:                "neither a column nor",
		`absorb: g^h`:                     "expressions are not taken",
		`absorb: "g[t^2]"`:                "expressions are not taken",
		`absorb: "z*:t"`:                  "no column matches",
		`absorb: [g, g]`:                  "in the list twice",
		`vcov: {cluster: "g[t]"}`:         "clusters have no slopes",
		`vcov: {cluster: ["g:h", "h:g"]}`: "in the list twice",
	} {
		patterns["{fit: ols, data: d, formula: y ~ x, "+keys+"}"] = pattern
	}
	studytest.Refuses(t, lines, patterns)
}

func TestHC3WarnsOfARowThatOutweighsTheRest(t *testing.T) {
	s := studytest.Run(t, `
psid: {load: data/psid1976.csv}
d: {clean: psid, derive: {huge: 1 + 1e10 * (hours > 4900), large: 1 + 1e5 * (hours > 4900), wide: 10^(age / 4)}}
huge: &m {fit: ols, data: d, formula: hours ~ education, absorb: [age, city], weights: huge, vcov: hc3}
dummies: {<<: *m, formula: hours ~ education + factor(age), absorb: [city]}
large: {<<: *m, weights: large}
wide: {<<: *m, weights: wide}
hc2: {<<: *m, vcov: hc2}`, nil)
	s.Says("huge", "hc3 errors may be inaccurate")
	s.Says("dummies", "hc3 errors may be inaccurate")
	for _, sound := range []string{"large", "wide", "hc2"} {
		s.Is(sound+".warnings", "[]")
	}
}
