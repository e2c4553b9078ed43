package pipeline

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"
)

// echo is a stage that only holds options.
type echo struct {
	Echo  []Text      `json:"echo"`
	After Refs        `json:"after" needs:"result"`
	Pairs Map[string] `json:"pairs"`
	Share float64     `json:"share" range:"(0,1]"`
}

func (*echo) Plan(*Planner) Shape { return Shape{} }

func (e *echo) Run(*Context) (Output, error) { return Output{Result: e}, nil }

var echoKinds = []Kind{{Name: "echo", New: func() Stage { return &echo{} }}}

// read returns each stage as name=options, or the diagnostics.
func read(spec string, settings ...string) string {
	study, err := Load("s.yaml", echoKinds, LoadOptions{Content: []byte(spec), Settings: settings})
	if err != nil {
		return err.Error()
	}
	var stages []string
	for _, step := range study.Steps {
		e := step.Stage.(*echo)
		stages = append(stages, fmt.Sprintf("%s=%s%s", step.Name, strings.Join(append(Values(e.Echo), e.Pairs.Keys()...), "|"), e.After.Names()))
	}
	return strings.Join(stages, " ")
}

func TestSpecLanguage(t *testing.T) {
	for body, want := range map[string]string{
		"stages: {a: {echo: [y, no, on, 1.10, 007], pairs: {n: 1, off: 2}}}":                                     "a=y|no|on|1.10|007|n|off[]",
		"stages: {a: &a {echo: x, pairs: {k: v}}, b: {echo: y, <<: [*a, {share: 1}]}}":                           "a=x|k[] b=y|k[]",
		"vars: {l: [1, 2], m: x${n}, n: 3}\nstages: {a: {echo: ${l}}}":                                           `there is no variable "n"`,
		"vars: {l: [1, 2], n: 3, m: x${n}}\nstages: {a: {echo: ${l}, pairs: {${m}: 1, $${m}: 2}}}":               "a=1|2|x3|${m}[]",
		"stages: {a: {matrix: {i: {from: 0.1, to: 0.3, by: 0.1}}, echo: v${i}}, b: {echo: x, after: a}}":         "a[0.3]=v0.3[] b=x[a[0.1] a[0.2] a[0.3]]",
		"stages: {a: {matrix: {i: [p], j: {one: [1], two: [1, 2]}}, echo: ${j}}, b: {echo: x, after: a[p,two]}}": "a[p,two]=1|2[] b=x[a[p,two]]",
		"stages: {a: {echo: x, share: 0}}":                                                                       "s.yaml:2:30: error: share must be above 0 and at most 1",
		"stages: {a: {ecko: x}}":                                                                                 `did you mean "echo"?`,
		"stages: {a: {echo: x, pairs: {k: f(a, b)}}}":                                                            "put quotes around a value that holds a comma",
		"stages: &s {a: *s}":                                                "an anchor cannot contain itself",
		"stages:\n  a:\n    echo: !missing(x)":                              `s.yaml:4:11: error: YAML reads a value that starts with !`,
		"stages:\n  a:\n\techo: x":                                          "s.yaml:4:1: error: this is not valid YAML",
		"stages:\n  a:\n    echo: x\n   share: 1":                           "s.yaml:5:4: error: this is not valid YAML",
		"stages:\n  a:\n    echo: \"data\\survey.csv\"":                     "write paths with /",
		"stages:\n  a:\n    echo: x\n    after: “a”":                        "curly quotes",
		"stages:\n  a:\n\u00a0\u00a0  echo: x":                              "s.yaml:4:1: error: this is a no-break space",
		"stages:\n  a:\n    echo: caf\xe9":                                  "s.yaml:4:14: error: this character is not UTF-8",
		"stages: {a: {echo: x}}\n---\nb: 1":                                 "second YAML document",
		"stages: {a: {echo: x, matrix: {i: {from: 1, to: 1e9}}}}":           "limit of 100000",
		"stages: {a: {echo: x, matrix: {i: &r {from: 1, to: 999}, j: *r}}}": "beyond 100000 stages",
		"title: " + strings.Repeat("[", 200) + strings.Repeat("]", 200):     "nested too deeply",
	} {
		if got := read("refit: 1\n" + body); !strings.Contains(got, want) {
			t.Errorf("%.100s\ngives %s\nwant  %s", body, got, want)
		}
	}
	if got := read("refit: 2\nnew: key"); !strings.Contains(got, "install a newer refit") || strings.Contains(got, `"new"`) {
		t.Errorf("a newer format gives %s", got)
	}
	if got := read("refit: 1\nvars: {a: 1, b: x${a}}\nstages: {s: {echo: ${b}}}", "a=2: 3"); got != "s=x2: 3[]" {
		t.Errorf("--set gives %s", got)
	}
}

func TestSpecsAsEditorsSaveThem(t *testing.T) {
	plain := "refit: 1\nstages:\n  été:\n    echo: [âge, b]\n"
	wide := func(high, low int) string {
		var raw []byte
		for _, unit := range utf16.Encode([]rune("\uFEFF" + plain)) {
			raw = append(raw, byte(unit>>high), byte(unit>>low))
		}
		return string(raw)
	}
	for name, saved := range map[string]string{
		"mark": "\uFEFF" + plain, "CRLF": strings.ReplaceAll(plain, "\n", "\r\n"), "CR": strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16LE": wide(0, 8), "UTF-16BE": wide(8, 0), "decomposed": strings.ReplaceAll(plain, "â", "a\u0302"),
	} {
		if got := read(saved); got != "été=âge|b[]" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestExpansionIsBounded(t *testing.T) {
	aliases, variables := "refit: 1\nvars:\n  a0: &a0 [x, x]\n", "refit: 1\nvars:\n  a0: xxxxxxxx\n"
	for i := 1; i < 60; i++ {
		aliases += fmt.Sprintf("  a%d: &a%[1]d [*a%d, *a%[2]d]\n", i, i-1)
		variables += fmt.Sprintf("  a%d: ${a%d}${a%[2]d}\n", i, i-1)
	}
	if got := read(aliases); !strings.Contains(got, "aliases expand") {
		t.Errorf("aliases give %.200s", got)
	}
	if got := read(variables); !strings.Contains(got, "longer than 4 MiB") {
		t.Errorf("variables give %.200s", got)
	}
}

func FuzzSpec(f *testing.F) {
	f.Add("refit: 1\nvars: {v: [1]}\nstages:\n  a: &a {echo: \"x${i}\", matrix: {i: ${v}}, expect: {n: 1}}\n  b: {<<: *a, after: [a[1]]}\n")
	f.Fuzz(func(t *testing.T, spec string) {
		if read(spec) == "" {
			t.Error("neither stages nor a diagnostic")
		}
	})
}
