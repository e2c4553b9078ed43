package main

import (
	"encoding/json"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"refit/pipeline"
)

// commands are the programs that tests find on the PATH.
var commands = map[string]func(){"refit": main, "pretend": pretend}

func TestMain(m *testing.M) { testscript.Main(m, commands) }

func scriptParams(t *testing.T) testscript.Params {
	t.Helper()
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	return testscript.Params{
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "ROOT="+root, "SLURM_CONF="+os.Getenv("SLURM_CONF"), "GIT_CONFIG_NOSYSTEM=1",
				"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.org", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.org")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": exitsWith, "result": hasResult, "replace": replaceText, "ran": ranExactly, "damage": damageFiles,
		},
	}
}

func TestScripts(t *testing.T) {
	params := scriptParams(t)
	params.Dir = filepath.Join("testdata", "script")
	testscript.Run(t, params)
}

// exitsWith is "status N COMMAND...".
func exitsWith(ts *testscript.TestScript, _ bool, args []string) {
	got := "0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = strings.TrimPrefix(err.Error(), "exit status ")
	}
	if got != args[0] {
		ts.Fatalf("exit status %s, want %s", got, args[0])
	}
}

func lookUp(resultsJSON []byte, path string) (string, error) {
	var document struct{ Stages json.RawMessage }
	if err := json.Unmarshal(resultsJSON, &document); err != nil {
		return "", err
	}
	found, err := pipeline.Lookup(document.Stages, path)
	return string(found), err
}

// hasResult is "result PATH VALUE [TOLERANCE]", in the results of study.yaml; negated, the path must be absent.
func hasResult(ts *testscript.TestScript, negated bool, args []string) {
	got, err := lookUp([]byte(ts.ReadFile("out/study/results.json")), args[0])
	if negated {
		if err == nil {
			ts.Fatalf("%s is %s, want none", args[0], got)
		}
		return
	}
	ts.Check(err)
	numbers := make([]float64, 3)
	for i, written := range append([]string{got}, args[1:]...) {
		if numbers[i], err = strconv.ParseFloat(written, 64); err != nil {
			numbers[i] = math.NaN()
		}
	}
	if strings.Trim(got, `"`) != args[1] && !(math.Abs(numbers[0]-numbers[1]) <= numbers[2]) {
		ts.Fatalf("%s is %s, want %s", args[0], got, args[1])
	}
}

// replaceText is "replace FILE OLD NEW".
func replaceText(ts *testscript.TestScript, _ bool, args []string) {
	content := ts.ReadFile(args[0])
	if !strings.Contains(content, args[1]) {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(content, args[1], args[2], 1)), 0o666))
}

// ranExactly is "ran STAGE...": running study.yaml computes these stages and no others.
func ranExactly(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec("refit", "run", "study.yaml"))
	left := map[string]bool{}
	for _, name := range args {
		left[name] = true
	}
	for line := range strings.Lines(ts.ReadFile("stderr")) {
		if words := strings.Fields(line); words[0] == "ran" && !left[words[1]] {
			ts.Fatalf("%s ran, and should not have", words[1])
		} else if words[0] == "ran" {
			delete(left, words[1])
		}
	}
	if len(left) > 0 {
		ts.Fatalf("these did not run: %v", left)
	}
}

// damageFiles is "damage FOLDER": it flips one bit near the end of each file there.
func damageFiles(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content := []byte(ts.ReadFile(path))
		content[len(content)*9/10] ^= 1
		return os.WriteFile(path, content, 0o666)
	}))
}
