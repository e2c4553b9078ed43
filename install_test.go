package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"refit/internal/testenv"
)

func command(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, output)
	}
	return string(output)
}

// The README's commands, from a clone of what is committed.
func TestInstallFromAClone(t *testing.T) {
	testenv.Long(t)
	root, _ := os.Getwd()
	if _, err := os.Stat(".git"); err != nil {
		t.Skip("needs a git checkout")
	}
	clone, bin, empty := t.TempDir(), t.TempDir(), t.TempDir()
	command(t, root, nil, "git", "clone", "--quiet", "--depth=1", "file://"+filepath.ToSlash(root), clone)
	command(t, clone, nil, "go", "run", ".", "run", "specs/mroz.yaml")
	command(t, clone, []string{"GOBIN=" + bin}, "go", "install", ".")
	command(t, empty, nil, filepath.Join(bin, "refit"), "init")
	if output := command(t, empty, nil, filepath.Join(bin, "refit"), "run", "mroz.yaml"); !strings.Contains(output, "paper.xlsx") {
		t.Errorf("the run says:\n%s", output)
	}
	if changes := command(t, clone, nil, "git", "status", "--porcelain"); changes != "" {
		t.Errorf("running the example leaves changes:\n%s", changes)
	}
}
