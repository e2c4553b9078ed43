package released

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"refit/internal/changes"
	"refit/internal/testenv"
	"refit/pipeline"
	"refit/stages"
)

// slowStudies take seconds each to compute.
var slowStudies = []string{"couples", "monte_carlo", "participation", "two_sectors"}

func TestStudies(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		specs, err := filepath.Glob(filepath.Join(dir, "studies", "*.yaml"))
		must(t, err)
		if len(specs) == 0 {
			t.Fatal("the release has no studies")
		}
		for _, spec := range specs {
			name := strings.TrimSuffix(filepath.Base(spec), ".yaml")
			t.Run(name, func(t *testing.T) {
				recorded := openWhole(t, strings.TrimSuffix(spec, ".yaml")+".results.json")
				checkData(t, filepath.Dir(spec), recorded)
				study, err := pipeline.Load(spec, stages.Kinds(), pipeline.LoadOptions{Locate: locate})
				must(t, err)
				t.Run("reproduced", func(t *testing.T) {
					if slices.Contains(slowStudies, name) {
						testenv.Long(t)
					}
					reproduce(t, study, recorded, correctionsOf(t, filepath.Base(dir), name))
				})
			})
		}
	})
}

// locate finds a data file beside the frozen spec or, to spare a copy, among those that ship today.
func locate(path string) string {
	if _, err := os.Stat(path); err == nil {
		return path
	}
	return filepath.Join("..", "..", "specs", "data", filepath.Base(path))
}

// openWhole reads a results.json, and fails if the reading loses any of it.
func openWhole(t *testing.T, path string) pipeline.ResultsDocument {
	t.Helper()
	document, err := pipeline.ReadResults(path)
	must(t, err)
	written, err := os.ReadFile(path)
	must(t, err)
	read, err := json.Marshal(document)
	must(t, err)
	var want, got map[string]any
	must(t, json.Unmarshal(written, &want))
	must(t, json.Unmarshal(read, &got))
	for key := range want {
		if !reflect.DeepEqual(got[key], want[key]) {
			t.Fatalf("%s: %q is not read as it was written", path, key)
		}
	}
	return document
}

// checkData makes sure that the data files are those that the release read.
func checkData(t *testing.T, dir string, recorded pipeline.ResultsDocument) {
	t.Helper()
	for _, stage := range recorded.Stages {
		var entry struct{ Kind, File, SHA256 string }
		must(t, json.Unmarshal(stage.Value, &entry))
		if entry.Kind != "load" {
			continue
		}
		frozen := filepath.Join(dir, entry.File)
		content, err := os.ReadFile(locate(frozen))
		if err != nil || fmt.Sprintf("%x", sha256.Sum256(content)) != entry.SHA256 {
			t.Fatalf("%s is not the file that was released; put the released one at %s", locate(frozen), frozen)
		}
	}
}

// A result is a stage's name and a path in its results.
type result struct{ stage, path string }

// correctionsOf gives the right value of each result that a release had wrong in a study.
func correctionsOf(t *testing.T, release, study string) map[result]changes.Value {
	t.Helper()
	corrections := map[result]changes.Value{}
	for _, row := range readRows(t, filepath.Join("testdata", "corrections.tsv")) {
		if len(row) != 6 || row[5] == "" {
			t.Fatalf("corrections.tsv: %q needs a release, a study, a stage, a path, a value and a reason", row)
		}
		if row[0] == release && row[1] == study {
			corrections[result{row[2], row[3]}] = changes.Value(row[4])
		}
	}
	return corrections
}

func reproduce(t *testing.T, study *pipeline.Study, recorded pipeline.ResultsDocument, right map[result]changes.Value) {
	t.Helper()
	results, err := study.Run(t.Context(), pipeline.RunOptions{Cache: t.TempDir(), NoOutput: true})
	must(t, err)
	for _, outcome := range results.Outcomes {
		if outcome.Status == pipeline.Failed {
			t.Fatalf("%s fails: %v", outcome.Name, outcome.Problem)
		}
	}
	checkNames(t, recorded, results)
	comparison, err := changes.Between(recorded, results, changes.Tolerance)
	must(t, err)
	for _, line := range changes.Summarize(comparison.Mentions) {
		t.Log(line)
	}
	for _, d := range comparison.Differences {
		at := result{d.Stage, d.Path}
		want, corrected := right[at]
		delete(right, at)
		switch {
		case !corrected:
			t.Errorf("%s: %s was released as %s, and is %s", d.Stage, d.Path, d.Before, d.After)
		case !changes.Agree(want, d.After, changes.Tolerance):
			t.Errorf("%s: %s was corrected to %s, and is %s", d.Stage, d.Path, want, d.After)
		}
	}
	for at, want := range right {
		t.Errorf("%s: %s was corrected to %s, and does not differ from the release", at.stage, at.path, want)
	}
}

// checkNames asks more than verify does: bookkeeping may change, but specs that name it must still find it.
func checkNames(t *testing.T, recorded pipeline.ResultsDocument, results *pipeline.Results) {
	t.Helper()
	computed, err := results.Document()
	must(t, err)
	entries := computed.Entries()
	for _, stage := range recorded.Stages {
		var released pipeline.Map[json.RawMessage]
		must(t, json.Unmarshal(stage.Value, &released))
		for _, name := range released.Keys() {
			if _, err := pipeline.Lookup(entries[stage.Key], name); err != nil && name != "notes" {
				t.Errorf("%s: %s was released, and is gone", stage.Key, name)
			}
		}
	}
}
