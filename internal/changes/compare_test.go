package changes

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"refit/pipeline"
	"refit/reports"
)

// given is a stage whose results are written in the spec.
type given struct {
	JSON       string   `json:"given"`
	Incidental []string `json:"incidental"`
}

func (*given) Plan(*pipeline.Planner) pipeline.Shape { return pipeline.Shape{} }

func (g *given) Run(*pipeline.Context) (pipeline.Output, error) {
	if g.JSON == "fail" {
		return pipeline.Output{}, errors.New("no luck")
	}
	return pipeline.Output{Result: json.RawMessage(g.JSON), Incidental: g.Incidental}, nil
}

// runStages runs a spec's stages, with echoed as the result of each echo.
func runStages(t *testing.T, stages, echoed string) *pipeline.Results {
	t.Helper()
	kinds := []pipeline.Kind{
		{Name: "given", New: func() pipeline.Stage { return new(given) }},
		{Name: "echo", New: func() pipeline.Stage { return &echo{result: echoed} }},
	}
	spec := []byte("refit: 1\nstages:\n  " + stages + "\n")
	study, err := pipeline.Load(filepath.Join(t.TempDir(), "s.yaml"), kinds, pipeline.LoadOptions{Content: spec})
	if err != nil {
		t.Fatal(err)
	}
	results, err := study.Run(t.Context(), pipeline.RunOptions{NoOutput: true})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// echo is a stage whose results can differ while its spec stays the same.
type echo struct {
	Incidental []string `json:"echo"`
	result     string
}

func (*echo) Plan(*pipeline.Planner) pipeline.Shape { return pipeline.Shape{} }

func (e *echo) Run(*pipeline.Context) (pipeline.Output, error) {
	return pipeline.Output{Result: json.RawMessage(e.result), Incidental: e.Incidental}, nil
}

func TestBetween(t *testing.T) {
	const pinned = `"a":1,"expect":[{"path":"a","expected":1,"actual":1,"holds":true}]`
	for _, c := range []struct {
		name string
		// recorded and computed are the members of the stage's results, and keys are more of its spec.
		recorded, computed, keys string
		// fails lists the paths that differ, and mentions what is only said.
		fails, mentions string
	}{
		{"rounding", `"a":0.5`, `"a":0.5000001`, "", "", ""},
		{"a changed number", `"a":0.5`, `"a":0.51`, "", "a", ""},
		{"a vanished number", `"a":1,"b":{"c":2}`, `"a":1`, "", "b.c", ""},
		{"changed text", `"a":"x"`, `"a":"y"`, "", "a", ""},
		{"null to a number", `"a":null`, `"a":1`, "", "a", ""},
		{"a number to null", `"a":1`, `"a":null`, "", "a", ""},
		{"null to an object", `"a":null`, `"a":{"b":1}`, "", "a a.b", ""},
		{"a new result", `"a":1`, `"a":1,"b":{"c":2,"d":[3]}`, "", "", "b is new"},
		{"a new statistic", `"stats":{"r2":1}`, `"stats":{"r2":1,"f":2}`, "", "", "stats.f is new"},
		{"a first statistic", `"stats":{}`, `"stats":{"f":2}`, "", "", "stats.f is new"},
		{"a new field of an estimate", `"c":{"x":{"b":1}}`, `"c":{"x":{"b":1,"t":2}}`, "", "", "c.x.t is new"},
		{"a new field of an item", `"l":[{"b":1}]`, `"l":[{"b":1,"t":2}]`, "", "", "l.0.t is new"},
		{
			"a new test among unlike parts", `"d":{"first":{"x":{"p":1}},"j":{"p":1}}`,
			`"d":{"first":{"x":{"p":1}},"j":{"p":1},"k":{"p":1}}`, "", "", "d.k is new",
		},
		{"a new coefficient", `"c":{"x":{"b":1,"se":1}}`, `"c":{"x":{"b":1,"se":1},"z":{"b":0}}`, "", "c.z.b", ""},
		{"a first coefficient", `"c":{}`, `"c":{"z":{"b":0}}`, "", "c.z.b", ""},
		{"a new, arbitrary coefficient", `"c":{}`, `"c":{"z":{"b":9}}`, "incidental: c.z", "c.z.b", ""},
		{"a longer list", `"l":[1]`, `"l":[1,2]`, "", "l.1", ""},
		{"a first item", `"l":[]`, `"l":["x"]`, "", "l.0", ""},
		{"a shorter list", `"l":[1,2]`, `"l":[1]`, "", "l.1", ""},
		{"bookkeeping", `"m":[{"n":1},{"n":2}],"a":1`, `"m":[{"n":3}],"a":2`, "incidental: m", "a", "m differs"},
		{"bookkeeping that is the same", `"m":[1]`, `"m":[1]`, "incidental: m", "", ""},
		{
			"wording in a list", `"l":[{"v":"x","p":1}]`, `"l":[{"v":"y","p":2}]`, "incidental: l.0.v",
			"l.0.p", `l.0.v was "x", and is "y"`,
		},
		{
			"names that start alike", `"c":{"a":{"b":1},"ab":{"b":1},"a.x":{"b":1}}`,
			`"c":{"a":{"b":2},"ab":{"b":2},"a.x":{"b":2}}`, "incidental: c.a", "c.ab.b c.a.x.b", "c.a differs",
		},
		{"a note", `"notes":["old"],"a":1`, `"a":1`, "", "", "no longer notes: old"},
		{"a stage that fails", `"a":1`, "fail", "", "error", ""},
		{"a stage that failed", `"error":"bad"`, `"a":1`, "", "error", ""},
		{"an expected value", pinned, `"a":1.25`, "expect: {a: 1}", "a expect.0.actual", ""},
		{
			"an expected arbitrary value", pinned, `"a":1.25`, "incidental: a, expect: {a: 1}",
			"", "a was 1, and is 1.25; expect.0.actual was 1, and is 1.25",
		},
		{"another figure", pinned, `"a":1`, "incidental: a, expect: {a: {value: 2, within: 5}}", "expect.0.expected", ""},
		{
			"a new expectation", `"a":1`, `"a":1`, "expect: {a: 1}",
			"expect.0.path expect.0.expected expect.0.actual expect.0.holds", "",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := "{" + c.computed + "}"
			if c.computed == "fail" {
				result = "fail"
			}
			run := runStages(t, fmt.Sprintf("s: {given: '%s', %s}", result, c.keys), "")
			var recorded pipeline.ResultsDocument
			recorded.Stages.Add("s", json.RawMessage(`{"kind":"given","warnings":[],`+c.recorded+"}"))
			comparison, err := Between(recorded, run, Tolerance)
			if err != nil {
				t.Fatal(err)
			}
			var fails, mentions []string
			for _, d := range comparison.Differences {
				fails = append(fails, d.Path)
			}
			for _, m := range comparison.Mentions {
				mentions = append(mentions, m.Text)
			}
			if strings.Join(fails, " ") != c.fails || strings.Join(mentions, "; ") != c.mentions {
				t.Errorf("fails on %q and mentions %q, want %q and %q", fails, mentions, c.fails, c.mentions)
			}
		})
	}
}

func TestBetweenWholeStages(t *testing.T) {
	run := runStages(t, "added: {given: '{}'}\n  broken: {given: fail}\n  kept: {given: '{\"a\":1,\"b\":2}'}", "")
	var recorded pipeline.ResultsDocument
	recorded.Stages.Add("removed", json.RawMessage(`{"kind":"given"}`))
	recorded.Stages.Add("broken", json.RawMessage(`{"kind":"given","warnings":[],"error":"other words"}`))
	recorded.Stages.Add("kept", json.RawMessage(`{"kind":"given","warnings":[],"a":1}`))
	got, err := Between(recorded, run, Tolerance)
	if err != nil {
		t.Fatal(err)
	}
	want := []Difference{{"added", "kind", "", `"given"`}, {"removed", "kind", `"given"`, ""}}
	if !slices.Equal(got.Differences, want) {
		t.Errorf("differences are %v, want %v", got.Differences, want)
	}
	if len(got.Mentions) != 2 || !strings.HasPrefix(got.Mentions[0].Text, `error was "other words"`) {
		t.Errorf("mentions are %v, want the error's wording and the new result", got.Mentions)
	}
	if got.Agreed != 3 {
		t.Errorf("%d values agree, want the two kinds and a", got.Agreed)
	}
}

func TestDescribeFollowsTheRule(t *testing.T) {
	const before = `{"coef":{"x":{"estimate":1},"ridge":{"estimate":5}},"maxima":[1]}`
	for _, c := range []struct {
		name, after  string
		want, unsaid []string
	}{
		{
			"only incidental", `{"coef":{"x":{"estimate":1},"ridge":{"estimate":-9}},"maxima":[1,2]}`,
			[]string{"No stage's options or results changed", "s: coef.ridge differs", "s: maxima differs"},
			[]string{"changed sign"},
		},
		{
			"a finding too", `{"coef":{"x":{"estimate":-1},"ridge":{"estimate":-9}},"maxima":[1]}`,
			[]string{"1 stage changed", "x changed sign", "coef.ridge differs"},
			[]string{"ridge changed sign", "maxima"},
		},
		{
			"a new result", `{"coef":{"x":{"estimate":1},"ridge":{"estimate":5}},"maxima":[1],"extra":77}`,
			[]string{"1 stage changed", "extra", "77"}, nil,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			const stage = "s: {echo: [coef.ridge, maxima]}"
			document, err := Describe("title", runStages(t, stage, before), runStages(t, stage, c.after), nil)
			if err != nil {
				t.Fatal(err)
			}
			var out bytes.Buffer
			if err := reports.WriteText(&out, document); err != nil {
				t.Fatal(err)
			}
			for _, words := range slices.Concat(c.want, c.unsaid) {
				if said := strings.Contains(out.String(), words); said != slices.Contains(c.want, words) {
					t.Errorf("saying %q is %v in:\n%s", words, said, &out)
				}
			}
		})
	}
}

func TestSummarize(t *testing.T) {
	mentions := []Mention{{"a", "f is new"}, {"b", "f is new"}}
	for i := range mostMentions + 1 {
		mentions = append(mentions, Mention{"c", fmt.Sprint(i)})
	}
	lines := Summarize(mentions)
	if len(lines) != mostMentions+1 || lines[0] != "a and b: f is new" || lines[mostMentions] != "and 2 more" {
		t.Errorf("the summary is %q", lines)
	}
}
