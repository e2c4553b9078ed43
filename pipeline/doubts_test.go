package pipeline_test

import (
	"strings"
	"testing"

	"refit/internal/studytest"
	"refit/pipeline"
	"refit/stages"
)

var people = studytest.Files{"d.csv": "y,a,b,g,hours worked\n1,1,4,p,1\n3,2,1,q,2\n4,3,5,p,3\n4,4,2,q,4\n7,5,9,p,5\n6,6,3,q,7\n"}

// said gives a spec's mistakes or else its warnings. The stage d is on line 3, and the body starts on line 4.
func said(t *testing.T, dir, body string, settings ...string) string {
	t.Helper()
	spec := "refit: 1\nstages:\n  d: {load: d.csv}\n  " + body + "\n"
	options := pipeline.LoadOptions{Content: []byte(spec), Settings: settings}
	study, err := pipeline.Load(dir+"/s.yaml", stages.Kinds(), options)
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, warning := range study.SpecWarnings() {
		lines = append(lines, "study warning "+warning.String())
	}
	for _, step := range study.Steps {
		for _, warning := range step.SpecWarnings() {
			lines = append(lines, "warning "+warning.String())
		}
	}
	return strings.Join(lines, "\n")
}

const (
	fit    = "m:\n    fit: ols\n    data: d\n    formula: "
	keep   = "s:\n    sample: d\n    keep:\n      K: "
	recode = "c:\n    clean: d\n    recode:\n      a:\n        1: "
	load   = "e:\n    load: d.csv\n    "
)

func TestLoneNegationIsRefused(t *testing.T) {
	dir := studytest.Run(t, "d: {load: d.csv}", people).Dir
	for _, body := range []string{
		keep + "! (a > 3)", keep + "!(a > 3)", keep + "! a", keep + "!\t(a > 3)", keep + "!\n        (a > 3)",
		keep + `! "a > 3"`, keep + "! >\n        a > 3", keep + "! ! a", keep + "!! a", keep + "!<!> a",
		keep + "&k ! (a > 3)", keep + "! &k (a > 3)", keep + "&k # why\n        ! (a > 3)", keep + "!!str ! (a > 3)",
		"s: {sample: d, keep: {Âgé 𝛽: ! (a > 3)}}", "s: {clean: d, assert: [a > 0, ! (a > 3)]}", "s: {clean: d, assert: ! [a > 3]}",
		"s:\n    clean: d\n    assert:\n      - ! (a > 3)", "s: {sample: d, title: \"a\u2028b\u0085c\",\n    keep: {K: ! (a > 3)}}",
		keep + "${k}\nvars: {k: ! (a > 3)}", keep + "${k}\n    matrix: {k: [a > 3, ! (a > 3)]}",
	} {
		if got := said(t, dir, body); !strings.Contains(got, "error") || !strings.Contains(got, `write "not"`) {
			t.Errorf("%s\ngives %s", body, got)
		}
	}
	for _, setting := range []string{"k=! (a > 3)", "k=[! (a > 3)]", "k=[&x ! (a > 3)]"} {
		if got := said(t, dir, "s: {clean: d, assert: {K: ${k}}}\nvars: {k: a > 0}", setting); !strings.Contains(got, `write "not"`) {
			t.Errorf("--set %s gives %s", setting, got)
		}
	}
}

func TestDoubtfulReadingsAreReported(t *testing.T) {
	dir := studytest.Run(t, "d: {load: d.csv}", people).Dir
	for _, c := range []struct{ body, want string }{
		{fit + "y ~ a # b", `warning s.yaml:7:20: "# b" is a comment`},
		{fit + "y ~ a #b", `"#b" is a comment`},
		{fit + "y ~ a ## b", `"## b" is a comment`},
		{fit + "y ~ a # i.g + log(b) # the main model", "is a comment"},
		{fit + "y ~ a # + factor(b, ref=2):`hours worked`", "is a comment"},
		{fit + "y ~ a # - 1", "is a comment"},
		{fit + "y ~ b +\n      a # g", `s.yaml:8:9: "# g"`},
		{fit + "'y ~ a' # b", "is a comment"},
		{fit + "y ~ a#b", "write an interaction as a:b"},
		{fit + "y ~ a\n    absorb: g # b", `"# b" is a comment`},
		{fit + "y ~ a\n    weights: g # b", `"# b" is a comment`},
		{fit + "y ~ ${x}\nvars:\n  x: a # b", `s.yaml:9:8: "# b"`},
		{fit + "${x} # b\nvars: {x: y ~ a}", `"# b" is a comment`},
		{fit + "&f y ~ a\n  n:\n    fit: ols\n    data: d\n    formula: *f # b", `s.yaml:11:17: "# b"`},
		{fit + "y ~ a + b\n  w:\n    test: wald\n    model: m\n    restrictions: a = 0 # b = 0", "is a comment"},
		{"m: {fit: ols, data: d, formula: y ~ a # b}", "a # after a space starts a comment"},
		{keep + `a > 1 # and g in ["p", "q"]`, "is a comment"},
		{"c:\n    clean: d\n    derive:\n      u: a\n      v: 2 # * u", "is a comment"},
		{keep + "&b -1 < a", "YAML reads &b as an anchor"},
		{recode + ">5", "error: YAML reads >5 as the start of a block"},
		{recode + "Plan #2", `YAML reads "#2" as a comment`},
		{recode + "#N/A", `YAML reads "#N/A" as a comment`},
		{recode + "007", "007 is read as a number"},
		{load + "delimiter: |", "YAML reads | as the start of a block"},
		{load + "na: [1,000]", "s.yaml:6:11: this comma separates two values"},
		{load + "na: [9,9, 8,8]", "this comma separates two values"},
		{load + "na: 98, 99", `"98, 99" is read as one value`},
		{load + "na:\n      -98\n      -99", `"-98 -99" is read as one value`},
		{load + "na: [9_999]", "9_999 matches only text"},
		{"e:\n    load: >\n      d.csv", "this path ends with a line break"},
		{"c: {clean: d, recode: {a: {1, 2: 0}}}", `error: "1" has no value`},
		{"c: {clean: d, recode: {a: {1: 0,5}}}", `error: "5" has no value`},
		{"c: {clean: d, recode: {g: {?p: x}}}", "YAML drops the ?"},
		{`c: {clean: d, derive: {day: "2020-01-31"}}`, `write date("2020-01-31")`},
		{fit + "${f}\nvars: {f: y ~ a, b}", `error: "b" has no value`},
		{fit + "y ~ ${x}\n    matrix:\n      x:\n        - a + b\n          - b", `the one item "a + b - b"`},
		{`c: {clean: d}` + "\n" + `labels: {a: "$\beta$"}`, `study warning s.yaml:5:13: between double quotes YAML reads \b`},
		{"c: {clean: d}\n---\n---\nseed: 2", "a second YAML document"},
	} {
		if got := said(t, dir, c.body); !strings.Contains(got, c.want) {
			t.Errorf("%s\ngives %s\nwant  %s", c.body, got, c.want)
		}
	}
}

func TestPlainReadingsAreSilent(t *testing.T) {
	dir := studytest.Run(t, "d: {load: d.csv}", people).Dir
	for _, body := range []string{
		fit + "y ~ a # the main model", fit + "y ~ a # b is left out", fit + "y ~ a # Mroz (1987)", fit + "y ~ a # 2",
		fit + "y ~ a #todo", fit + "y ~ a #", fit + "y ~ a\n    # b", fit + "y ~ a\n      - 1", fit + "y ~ a\n    title: A # b",
		fit + ">\n      y ~ a", fit + "!!str y ~ a", keep + "a != 3 # in b", keep + `'g != "a # b"'`, keep + `"g != \"# b\""`,
		keep + "&k a > 1\n      L: *k", recode + "null # unknown", recode + `"007"`, recode + "0.5",
		load + "na: [98,99]", load + "na: [98, 99, not known, 'a, b']", load + `delimiter: ","`,
		`c: {clean: d, title: "Hello!\nC:\\beta", recode: {a: {1: , "2":3, 3 : 4}}}`,
		"c: {clean: d, recode: {a: {1, 2}}}",
	} {
		if got := said(t, dir, body); got != "" {
			t.Errorf("%s\ngives %s", body, got)
		}
	}
}

func TestValuesStayAsWritten(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
c: {clean: d, recode: {g: {p: 18_24, q: 0x10}, a: {1: 1_000, 2: 1e3}}, rename: {y: no, b: null}}
s: {sample: c, keep: {Text: g == "18_24" or g == "0x10", Numbers: a == 1000, Names: no + null > 0}}`, people)
	s.Is("s.rows", "2")
}
