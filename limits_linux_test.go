package main

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"refit/internal/testenv"
)

func TestRefusalUnderUlimit(t *testing.T) {
	testenv.Long(t)
	s := newStudyFolder(t)
	s.write("study.yaml", "refit: 1\nstages: {g: {generate: 1e9, derive: {x: normal()}}}")
	for _, limit := range []string{"ulimit -v", "ulimit -d"} {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", limit+" 3000000 && exec refit run study.yaml")
		cmd.Dir = s.dir
		s.ends(cmd, 1, "needs at least 7.5 GiB", limit+" is 2.9 GiB")
	}
}

func TestTerminatedWhileReadingTheSpec(t *testing.T) {
	s := newStudyFolder(t)
	s.must(os.Remove(s.path("study.yaml")))
	s.must(syscall.Mkfifo(s.path("study.yaml"), 0o666))
	run := s.refit()
	s.must(run.Start())
	// Opening the pipe waits for refit to open it, and refit then waits for its end.
	pipe, err := os.OpenFile(s.path("study.yaml"), os.O_WRONLY, 0)
	s.must(err)
	defer pipe.Close()
	s.must(run.Process.Signal(syscall.SIGTERM))
	if err := run.Wait(); run.ProcessState.ExitCode() != 130 {
		t.Errorf("it ended with %v, want status 130", err)
	}
	s.same(s.files("out"), nil)
}
