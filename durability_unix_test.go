//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"refit/internal/atomicfile"
)

// signalAfter starts a run, signals it once that many stages have run, and waits for its end.
func (s studyFolder) signalAfter(cmd *exec.Cmd, stages int, signal os.Signal) {
	s.Helper()
	stderr, err := cmd.StderrPipe()
	s.must(err)
	s.must(cmd.Start())
	hung := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }) // it may just have ended
	for lines := bufio.NewScanner(stderr); stages > 0 && lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "ran ") {
			stages--
		}
	}
	s.must(cmd.Process.Signal(signal))
	rest, err := io.ReadAll(stderr)
	s.must(err)
	if err := cmd.Wait(); !hung.Stop() || stages > 0 {
		s.Fatalf("the run hung, or ended %d stages early: %v\n%s", stages, err, rest)
	}
}

func TestInterruptKeepsFinishedStages(t *testing.T) {
	s := newStudyFolder(t)
	// The last stage is very long, so the signal always finds the run at work.
	s.write("study.yaml", durableSpec+"  coded: {clean: adults, derive: {high: y > 40}}\n"+
		"  slow: {fit: probit, data: coded, formula: high ~ age + x, vcov: {bootstrap: 100000}}\n")
	run := s.refit("--jobs", "1")
	s.signalAfter(run, 5, os.Interrupt)
	if status := run.ProcessState.ExitCode(); status != 130 {
		t.Fatalf("exit status %d, want 130", status)
	}
	s.same(s.files("out"), nil)
	s.ends(s.refit("small", "large", "rows", "--out", "kept"), 0, "0 ran")
	s.write("study.yaml", durableSpec)
	s.ends(s.refit(), 0)
	s.same(s.files("out/study"), undisturbed(t))
}

// Exactly where each kill lands varies; what is asserted holds wherever it does.
func TestKilledRunLeavesTheRightBytes(t *testing.T) {
	earlier, want := undisturbed(t, "--set", "youngest=30"), undisturbed(t)
	for stages := range 7 {
		t.Run(fmt.Sprintf("after %d stages", stages), func(t *testing.T) {
			s := newStudyFolder(t)
			for name, content := range earlier {
				s.write("out/study/"+name, content)
			}
			finished := func() map[string]string {
				files := s.files("out/study")
				maps.DeleteFunc(files, func(name, _ string) bool { return strings.Contains(name, atomicfile.Prefix) })
				return files
			}
			s.signalAfter(s.refit("--jobs", "1"), stages, os.Kill)
			left := finished()
			for name := range want {
				if left[name] != earlier[name] && left[name] != want[name] {
					t.Errorf("%s is neither the earlier file nor the new one", name)
				}
			}
			s.ends(s.refit(), 0)
			s.same(finished(), want)
		})
	}
}

func TestAbandonedPartialFilesAreCleared(t *testing.T) {
	s := newStudyFolder(t)
	for _, folder := range []string{"out/study/", "out/study/tables/"} {
		name := folder + atomicfile.Prefix + "killed"
		s.write(name, "half")
		s.must(os.Chtimes(s.path(name), time.Time{}, time.Now().Add(-time.Hour)))
	}
	s.ends(s.refit(), 0)
	s.same(s.files("out/study"), undisturbed(t))
}

func TestFullDiskSpoilsNothing(t *testing.T) {
	s := newStudyFolder(t)
	s.ends(s.refit(), 0)
	earlier, want := s.files("out/study"), undisturbed(t, "--set", "youngest=30")
	// A limit of one block on a file's size fails a write midway, as a full disk does.
	limited := func() *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -f 1 && exec refit run study.yaml --set youngest=30")
		cmd.Dir = s.dir
		return cmd
	}
	s.ends(limited(), 1, "cannot write to the cache", "free some space", "left as it was")
	s.same(s.files("out/study"), earlier)

	// With the results cached, it is the output that cannot be written.
	s.ends(s.refit("--set", "youngest=30", "--out", "elsewhere"), 0)
	s.ends(limited(), 1, "cannot write", "results.json", "free some space")
	s.same(s.files("out/study"), earlier)

	s.ends(s.refit("--set", "youngest=30"), 0, "0 ran")
	s.same(s.files("out/study"), want)
}

func TestReadOnlyFolderSpoilsNothing(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root writes anywhere")
	}
	s := newStudyFolder(t)
	s.ends(s.refit(), 0)
	earlier := s.files("out/study")
	s.must(os.Chmod(s.path("out/study"), 0o555))
	t.Cleanup(func() { s.must(os.Chmod(s.path("out/study"), 0o755)) })
	s.ends(s.refit("--set", "youngest=30"), 1, "cannot write", "permission denied", "--out")
	s.same(s.files("out/study"), earlier)
}

func TestLinksDoNotLeadOutOfTheOutput(t *testing.T) {
	s := newStudyFolder(t)
	s.write("../outside/adults.csv", "mine")
	s.write("../outside/notes.md", "mine too")
	outside := s.files("../outside")
	s.must(os.MkdirAll(s.path("out/study"), 0o777))
	s.must(os.Symlink(s.path("../outside"), s.path("out/study/tables")))
	s.must(os.Symlink(s.path("../outside/notes.md"), s.path("out/study/paper.md")))
	s.must(os.Symlink(s.path("../outside/absent.json"), s.path("out/study/results.json")))
	s.ends(s.refit(), 1, "will not write", "tables is a link")
	s.same(s.files("../outside"), outside)

	// The links to files were replaced, not followed.
	s.must(os.Remove(s.path("out/study/tables")))
	s.ends(s.refit(), 0, "0 ran")
	s.same(s.files("out/study"), undisturbed(t))
}
