package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"refit/pipeline"
	"refit/specs"
	"refit/stages"
)

// runStudy runs a spec, which may be given as text, with its output and cache in a temporary folder.
func runStudy(tb testing.TB, path, content string, options pipeline.RunOptions) *pipeline.Results {
	tb.Helper()
	var load pipeline.LoadOptions
	if content != "" {
		load.Content = []byte(content)
	}
	study, err := pipeline.Load(path, stages.Kinds(), load)
	if err != nil {
		tb.Fatal(err)
	}
	if options.Cache == "" {
		options.Out, options.Cache = tb.TempDir(), tb.TempDir()
	}
	results, err := study.Run(tb.Context(), options)
	if err != nil {
		tb.Fatal(err)
	}
	for _, o := range results.Outcomes {
		if o.Status == pipeline.Failed {
			tb.Fatalf("%s failed: %s", o.Name, o.Problem.String())
		}
	}
	if unmet := results.Unmet(); unmet != nil || results.Problems != nil {
		tb.Fatal(unmet.Error(), results.Problems)
	}
	return results
}

// number reads a result by its path, which starts with the stage's name.
func number(tb testing.TB, results *pipeline.Results, path string) float64 {
	tb.Helper()
	stage, rest, _ := strings.Cut(path, ".")
	if results.Get(stage) == nil {
		tb.Fatalf("there is no stage %s", stage)
	}
	found, err := pipeline.Lookup(results.Get(stage).Result(), rest)
	var x pipeline.Float
	if err == nil {
		err = json.Unmarshal(found, &x)
	}
	if err != nil {
		tb.Fatalf("%s: %v", path, err)
	}
	return float64(x)
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

// Expected values: R 4.2 with AER 1.2-10, sandwich 3.0 and lmtest 0.9, through
// testdata/reference/reference.R, which gives each value its relative tolerance and the reason.
func TestAgainstR(t *testing.T) {
	studies, _ := filepath.Glob("testdata/reference/*.yaml")
	if len(studies) == 0 {
		t.Fatal("no reference studies")
	}
	for _, path := range studies {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			results := runStudy(t, path, "", pipeline.RunOptions{})
			expected, err := os.ReadFile(strings.TrimSuffix(path, "yaml") + "tsv")
			if err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(string(expected)) {
				fields := strings.Split(strings.TrimSpace(line), "\t")
				want, _ := strconv.ParseFloat(fields[1], 64)
				tolerance, _ := strconv.ParseFloat(fields[2], 64)
				if got := number(t, results, fields[0]); !near(got, want, tolerance) {
					t.Errorf("%s = %.12g, R has %.12g", fields[0], got, want)
				}
			}
		})
	}
}

// Expected values: NIST StRD, certified to 15 digits. We ask for 8, and fewer where
// the set is built to lose them: rounding Filip's powers to doubles alone costs
// half the digits, and Wampler 4 and 5 have residuals 10^5 and 10^7 times the coefficients.
func TestNIST(t *testing.T) {
	raw, err := os.ReadFile("testdata/nist/certified.json")
	if err != nil {
		t.Fatal(err)
	}
	var sets map[string]struct {
		Terms    []string
		Coef, SD []float64
	}
	if err := json.Unmarshal(raw, &sets); err != nil || len(sets) != 11 {
		t.Fatalf("%d sets (%v)", len(sets), err)
	}
	for name, set := range sets {
		right, terms := "0 + "+strings.Join(set.Terms, " + "), set.Terms
		if terms[0] == "1" {
			terms[0] = "intercept"
		}
		results := runStudy(t, "testdata/nist/nist.yaml", fmt.Sprintf("{refit: 1, stages: {d: {load: %s.csv}, m: {fit: ols, data: d, formula: y ~ %s}}}", name, right), pipeline.RunOptions{})
		tolerance := max(1e-8, map[string]float64{"Filip": 1e-6, "Wampler4": 1e-7, "Wampler5": 1e-5}[name])
		for j, term := range terms {
			estimate, se := number(t, results, "m.coef."+term+".estimate"), number(t, results, "m.coef."+term+".se")
			if !near(estimate, set.Coef[j], tolerance) || set.SD[j] > 0 && !near(se, set.SD[j], tolerance) {
				t.Errorf("%s: %s = %.15g (se %.15g), NIST has %.15g (se %.15g)", name, term, estimate, se, set.Coef[j], set.SD[j])
			}
		}
	}
}

// shipped runs an example in a folder of its own.
func shipped(tb testing.TB, name string) (results *pipeline.Results, out string) {
	tb.Helper()
	out = tb.TempDir()
	return runStudy(tb, filepath.Join("specs", name+".yaml"), "", pipeline.RunOptions{Out: out, Cache: tb.TempDir()}), out
}

func TestShippedStudies(t *testing.T) {
	for _, example := range specs.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
			results, out := shipped(t, example.Name)
			checkReports(t, results, out)
		})
	}
}

func BenchmarkMrozCold(b *testing.B) {
	for b.Loop() {
		shipped(b, "mroz")
	}
}

func BenchmarkMrozCached(b *testing.B) {
	options := pipeline.RunOptions{Out: b.TempDir(), Cache: b.TempDir()}
	runStudy(b, "specs/mroz.yaml", "", options)
	for b.Loop() {
		runStudy(b, "specs/mroz.yaml", "", options)
	}
}
