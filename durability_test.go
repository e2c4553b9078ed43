package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const durableSpec = `refit: 1
vars: {youngest: 18}
stages:
  raw: {load: d.csv}
  adults: {sample: raw, keep: {Adults: "age >= ${youngest}"}}
  small: {fit: ols, data: adults, formula: y ~ age}
  large: {fit: ols, data: adults, formula: y ~ age + x}
  rows: {save: adults, to: tables/adults.csv}
  paper: {report: [[small, large]], formats: [xlsx, md, html]}
`

// A studyFolder holds study.yaml and its data, for a child refit to run.
type studyFolder struct {
	*testing.T
	dir string
}

// newStudyFolder leaves room around the study, so that a file that escaped would still be in t.TempDir.
func newStudyFolder(t *testing.T) studyFolder {
	t.Helper()
	s := studyFolder{t, filepath.Join(t.TempDir(), "study")}
	rows := []byte("y,age,x\n")
	for i := range 2000 {
		rows = fmt.Appendf(rows, "%d,%d,%d\n", i%70+i*i%13, 10+i%70, i*7%11)
	}
	s.write("d.csv", string(rows))
	s.write("study.yaml", durableSpec)
	return s
}

func (s studyFolder) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s studyFolder) path(name string) string { return filepath.Join(s.dir, filepath.FromSlash(name)) }

func (s studyFolder) write(name, content string) {
	s.Helper()
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	s.must(os.WriteFile(s.path(name), []byte(content), 0o666))
}

func (s studyFolder) refit(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.Context(), "refit", append([]string{"run", "study.yaml"}, args...)...)
	cmd.Dir = s.dir
	return cmd
}

// ends runs a command, which must exit with that status and say each phrase.
func (s studyFolder) ends(cmd *exec.Cmd, status int, phrases ...string) {
	s.Helper()
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		s.Fatalf("%v: %v, want status %d\n%s", cmd.Args, err, status, output)
	}
	for _, phrase := range phrases {
		if !bytes.Contains(output, []byte(phrase)) {
			s.Fatalf("%v does not say %q:\n%s", cmd.Args, phrase, output)
		}
	}
}

// files reads everything below a folder, which need not exist.
func (s studyFolder) files(folder string) map[string]string {
	s.Helper()
	found, root := map[string]string{}, os.DirFS(s.path(folder))
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(root, name)
		found[name] = string(content)
		return err
	})
	if !errors.Is(err, fs.ErrNotExist) {
		s.must(err)
	}
	return found
}

func (s studyFolder) same(got, want map[string]string) {
	s.Helper()
	for name, content := range want {
		if now, ok := got[name]; !ok || now != content {
			s.Errorf("%s is missing or has other bytes", name)
		}
	}
	for name := range got {
		if _, ok := want[name]; !ok {
			s.Errorf("%s should not be there", name)
		}
	}
}

// undisturbed returns the output of a cold run in a folder of its own.
func undisturbed(t *testing.T, args ...string) map[string]string {
	t.Helper()
	s := newStudyFolder(t)
	s.ends(s.refit(args...), 0, "6 ran")
	return s.files("out/study")
}

func TestDamagedCacheIsRecomputed(t *testing.T) {
	want, wantOlder := undisturbed(t), undisturbed(t, "--set", "youngest=30")
	flip := func(b []byte) []byte { b[len(b)*9/10] ^= 1; return b }
	for _, c := range []struct {
		name, folder string
		damage       func([]byte) []byte
	}{
		{"flipped records", ".refit/stages", flip},
		{"flipped blobs", ".refit/blobs", flip},
		{"truncated blobs", ".refit/blobs", func(b []byte) []byte { return b[:len(b)/2] }},
		{"everything emptied", ".refit", func([]byte) []byte { return nil }},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newStudyFolder(t)
			s.ends(s.refit(), 0)
			for file, content := range s.files(c.folder) {
				if content != "" {
					s.write(c.folder+"/"+file, string(c.damage([]byte(content))))
				}
			}
			// A new output folder needs the stored reports, and a new sample the stored table.
			s.ends(s.refit("--out", "again"), 0, "damaged")
			s.same(s.files("again"), want)
			s.ends(s.refit("--set", "youngest=30"), 0)
			s.same(s.files("out/study"), wantOlder)
			s.ends(s.refit(), 0, "0 ran, 6 cached")
		})
	}
}

func TestLostWorkbookIsMadeAgain(t *testing.T) {
	s := newStudyFolder(t)
	s.ends(s.refit(), 0)
	s.must(os.RemoveAll(s.path(".refit/blobs")))
	s.ends(s.refit("--out", "again"), 0, "paper was damaged")
	s.ends(s.refit(), 0, "0 ran")
	s.same(s.files("again"), s.files("out/study"))
}

func TestFileInPlaceOfAFolder(t *testing.T) {
	s := newStudyFolder(t)
	s.ends(s.refit(), 0)
	want := s.files("out/study")
	s.write("taken", "notes")
	s.ends(s.refit("--set", "youngest=30", "--cache", "taken"), 1, "cannot write to the cache", "--cache")
	s.ends(s.refit("--set", "youngest=30", "--out", "taken"), 1, "cannot write", "results.json", "--out")
	s.same(s.files("out/study"), want)
	if s.files(".")["taken"] != "notes" {
		t.Error("the file in the way was changed")
	}
	s.ends(s.refit("--set", "youngest=30"), 0, "0 ran")
}

func TestRunsAtOnceShareACache(t *testing.T) {
	want, wantOlder := undisturbed(t), undisturbed(t, "--set", "youngest=30")
	for range 3 {
		s := newStudyFolder(t)
		runs := []*exec.Cmd{s.refit("--out", "a"), s.refit("--out", "b"), s.refit("--out", "c", "--set", "youngest=30")}
		said := make([]strings.Builder, len(runs))
		for i, run := range runs {
			run.Stderr = &said[i]
			s.must(run.Start())
		}
		for i, run := range runs {
			if err := run.Wait(); err != nil || strings.Contains(said[i].String(), "damaged") {
				t.Errorf("%v: %v\n%s", run.Args, err, &said[i])
			}
		}
		s.same(s.files("a"), want)
		s.same(s.files("b"), want)
		s.same(s.files("c"), wantOlder)
		s.ends(s.refit(), 0, "0 ran, 6 cached")
	}
}

func TestMovedStudyRerunsNothing(t *testing.T) {
	s := newStudyFolder(t)
	s.ends(s.refit(), 0)
	want := s.files("out/study")
	// A move to another disk is a copy, with new dates and inodes.
	moved, copied := studyFolder{t, s.path("../moved étude")}, studyFolder{t, s.path("../copied")}
	s.must(os.CopyFS(copied.dir, os.DirFS(s.dir)))
	s.must(os.Rename(s.dir, moved.dir))
	for _, s := range []studyFolder{moved, copied} {
		s.ends(s.refit(), 0, "0 ran, 6 cached")
		s.same(s.files("out/study"), want)
	}
}

func TestSpecCannotNameAFileOutsideItsOutput(t *testing.T) {
	s := newStudyFolder(t)
	for _, to := range []string{"../up.csv", "../../d.csv", "tables/../../../../up.csv", s.path("../absolute.csv")} {
		s.write("study.yaml", strings.Replace(durableSpec, "tables/adults.csv", "'"+to+"'", 1))
		before := s.files("..")
		s.ends(s.refit(), 2, "output folder")
		s.same(s.files(".."), before)
	}
}
