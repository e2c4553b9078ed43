package pipeline

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// canned is a stage that gives a set output, and notes the properties of the stages that it names.
type canned struct {
	After Refs `json:"canned" needs:"result"`

	output Output
	seen   []Properties
}

func (c *canned) Plan(p *Planner) Shape {
	for _, ref := range c.After {
		c.seen = append(c.seen, p.PropertiesOf(ref))
	}
	return Shape{}
}

func (c *canned) Run(*Context) (Output, error) { return c.output, nil }

func loadCanned(t *testing.T, output Output, stages string) *Study {
	t.Helper()
	kinds := append(slices.Clone(echoKinds), Kind{
		Name: "canned", New: func() Stage { return &canned{output: output} }, Properties: Properties{Gathers: true},
	})
	spec := LoadOptions{Content: []byte("refit: 1\nstages: " + stages)}
	study, err := Load(filepath.Join(t.TempDir(), "s.yaml"), kinds, spec)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

// runStageA runs a study, which must be able to write results.json whatever its stages gave.
func runStageA(t *testing.T, study *Study) *Outcome {
	t.Helper()
	results, err := study.Run(t.Context(), RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if len(results.Problems) > 0 {
		t.Fatal(results.Problems)
	}
	return results.Get("a")
}

func raw(text string) json.RawMessage { return json.RawMessage(text) }

func TestResultsMergeInOrder(t *testing.T) {
	output := Output{
		Result:     raw(`{"z": 1.10, "a<\"": {"z": "}"}}`),
		More:       []any{nil, struct{}{}, struct{ M []int }{[]int{2}}},
		Incidental: []string{"z", "M.0"},
	}
	const members = `"z":1.10,"a<\"":{"z":"}"},"M":[2]`
	const checks = `"expect":[{"path":"M.0","expected":2,"actual":2,"holds":true}]`
	study := loadCanned(t, output, "{a: {canned: [], expect: {M.0: 2}}}")
	for _, status := range []Status{Ran, Cached} {
		o := runStageA(t, study)
		if o.Status != status {
			t.Fatalf("the stage is %s (%v), want %s", o.Status, o.Problem, status)
		}
		if got := string(o.Result()); got != "{"+members+"}" {
			t.Errorf("%s: the result is %s", status, got)
		}
		entry, err := o.Entry()
		if err != nil || string(entry) != `{"kind":"canned","warnings":[],`+members+","+checks+"}" {
			t.Errorf("%s: the entry is %s (%v)", status, entry, err)
		}
		if !slices.Equal(o.Incidental(), output.Incidental) {
			t.Errorf("%s: the incidental paths are %q", status, o.Incidental())
		}
	}
}

func TestNilResultHasNoFields(t *testing.T) {
	for _, result := range []any{nil, (*echo)(nil)} {
		entry, err := runStageA(t, loadCanned(t, Output{Result: result}, "{a: {canned: []}}")).Entry()
		if err != nil || string(entry) != `{"kind":"canned","warnings":[]}` {
			t.Errorf("%#v gives %s (%v)", result, entry, err)
		}
	}
}

func TestResultThatCannotMergeFailsItsStage(t *testing.T) {
	for want, output := range map[string]Output{
		`the key "n" is given twice`:      {Result: raw(`{"n":1}`), More: []any{raw(`{"n":1}`)}},
		`the key "m" is given twice`:      {Result: raw(`{"m":1,"m":2}`)},
		`the key "kind" is given twice`:   {Result: raw(`{"kind":1}`)},
		`the key "expect" is given twice`: {Result: raw(`{"expect":1}`)},
		"type []int is not a JSON object": {Result: []int{1}},
		"type int is not a JSON object":   {More: []any{1}},
	} {
		study := loadCanned(t, output, "{a: {canned: [], expect: {n: 1}}}")
		for range 2 { // the cache must not turn the failure into a result
			o := runStageA(t, study)
			if o.Status != Failed || o.Done() || !strings.Contains(o.Problem.Message, want) {
				t.Errorf("the stage is %s (%v), want a failure with: %s", o.Status, o.Problem, want)
			}
		}
	}
}

func TestPropertiesFollowTheKind(t *testing.T) {
	study := loadCanned(t, Output{}, "{a: {canned: [b, c]}, b: {canned: []}, c: {echo: x}}")
	a := study.Steps[0]
	seen := a.Stage.(*canned).seen
	if !a.Properties.Gathers || !slices.Equal(seen, []Properties{{Gathers: true}, {}}) {
		t.Errorf("the stage has %+v, and its inputs %+v", a.Properties, seen)
	}
}
