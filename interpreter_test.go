package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/png"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"refit/pipeline"
	"refit/stages"
)

// pretend is an interpreter for the tests. Each line of its scripts is a verb, a file, and any text.
// It records every call in the file $CALLS.
func pretend() {
	if calls := os.Getenv("CALLS"); calls != "" {
		earlier, _ := os.ReadFile(calls)
		_ = os.WriteFile(calls, fmt.Appendln(earlier, os.Args[1]), 0o666) // a test that wants it will miss it
	}
	if os.Args[1] == "--version" {
		fmt.Println("/opt/bin/pretend", cmp.Or(os.Getenv("PRETEND_VERSION"), "1.0"))
		return
	}
	script, err := os.ReadFile(os.Args[1])
	for line := range strings.Lines(string(script)) {
		verb, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		file, text, _ := strings.Cut(rest, " ")
		if err == nil {
			err = obey(verb, file, text)
		}
	}
	if err != nil {
		log.Fatal(err)
	}
}

func obey(verb, file, text string) error {
	switch verb {
	case "say":
		fmt.Println(file, text)
	case "write":
		return os.WriteFile(file, []byte(text), 0o666)
	case "copy": // a * stands for the same ending in both names
		if found, _ := filepath.Glob(file); len(found) == 1 {
			file, text = found[0], strings.Replace(text, ".*", filepath.Ext(found[0]), 1)
		}
		content, err := os.ReadFile(file)
		return errors.Join(err, os.WriteFile(os.ExpandEnv(text), content, 0o666))
	case "draw":
		var drawn bytes.Buffer
		err := png.Encode(&drawn, image.NewGray(image.Rect(0, 0, 40, 30)))
		return errors.Join(err, os.WriteFile(file, drawn.Bytes(), 0o666))
	case "start":
		return exec.Command("pretend", file).Run()
	case "hold":
		pipe, err := os.OpenFile(os.ExpandEnv(file), os.O_WRONLY, 0)
		if err == nil {
			time.Sleep(time.Minute)
			_, err = pipe.WriteString("still running")
		}
		return err
	case "fail":
		return errors.New(file + " " + text)
	}
	return nil
}

func TestLibraryRunsNoScriptUnasked(t *testing.T) {
	s := newStudyFolder(t)
	s.write("study.yaml", "refit: 1\nstages:\n  d: {load: d.csv}\n  s: {script: s.txt, with: pretend, inputs: {d: d}}\n")
	s.write("s.txt", "write table.csv own\r1\r2\r3\n")
	study, err := pipeline.Load(s.path("study.yaml"), stages.Kinds(), pipeline.LoadOptions{})
	s.must(err)
	_, err = study.Run(t.Context(), pipeline.RunOptions{AllowScripts: true})
	s.must(err)

	t.Setenv("CALLS", s.path("calls"))
	t.Setenv("REFIT_ALLOW_SCRIPTS", "1") // which is for the command line
	_, err = study.Run(t.Context(), pipeline.RunOptions{})
	if _, isRefused := errors.AsType[pipeline.Diagnostics](err); !isRefused {
		t.Errorf("the zero options give %v", err)
	}
	s.must(os.RemoveAll(s.path(".refit/blobs")))
	results, err := study.Run(t.Context(), pipeline.RunOptions{Only: study.Steps[:1]})
	s.must(err)
	if _, err := results.Get("s").Table(); !errors.Is(err, pipeline.ErrScriptsNotAllowed) {
		t.Errorf("mending the cache gives %v", err)
	}
	if _, err := os.Stat(s.path("calls")); err == nil {
		t.Error("the interpreter was run")
	}
}

func needRealInterpreters(t *testing.T) {
	t.Helper()
	if os.Getenv("REFIT_TEST_PYTHON") == "" {
		t.Skip("needs R with jsonlite and haven, and REFIT_TEST_PYTHON set to a Python with pandas")
	}
}

func TestRealInterpreters(t *testing.T) {
	needRealInterpreters(t)
	params := scriptParams(t)
	params.Dir = filepath.Join("testdata", "interpreters")
	setUp := params.Setup
	params.Setup = func(env *testscript.Env) error {
		env.Vars = append(env.Vars, "PYTHON="+os.Getenv("REFIT_TEST_PYTHON"), "LANG=C.UTF-8")
		return setUp(env)
	}
	testscript.Run(t, params)
}

func TestRealInterpretersInTheManual(t *testing.T) {
	needRealInterpreters(t)
	runPages(t, []string{scriptsPage})
}
