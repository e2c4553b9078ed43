package revision

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"refit/internal/syspath"
)

// A repository runs git at the top of one working tree.
type repository struct {
	ctx context.Context
	// top is absolute, and holds no link.
	top string
	env []string
}

// placingVariables tell git where a repository is. A hook inherits some of them, with values
// that hold only in the folder where it starts, and never in a submodule.
var placingVariables = []string{
	"GIT_DIR", "GIT_WORK_TREE", "GIT_IMPLICIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX",
	"GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_SHALLOW_FILE", "GIT_GRAFT_FILE",
}

func plainEnvironment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return slices.Contains(placingVariables, name)
	})
}

// discover finds the repository that holds a folder, whatever the environment says.
func discover(ctx context.Context, dir string) (repository, error) {
	return repository{ctx, dir, plainEnvironment()}.atTop()
}

// fromEnvironment finds the repository that GIT_DIR names, for a working tree that has no .git.
func fromEnvironment(ctx context.Context) (repository, error) {
	here := repository{ctx, ".", os.Environ()}
	gitDir, err := here.ask("rev-parse", "--absolute-git-dir")
	if err != nil {
		return repository{}, err
	}
	r, err := here.atTop()
	r.env = append(plainEnvironment(), "GIT_DIR="+gitDir, "GIT_WORK_TREE="+r.top)
	return r, err
}

func (r repository) atTop() (repository, error) {
	top, err := r.ask("rev-parse", "--show-toplevel")
	if err == nil {
		r.top, err = syspath.Real(top)
	}
	return r, err
}

// findRepository finds the one that holds a folder, whose path is absolute and without links.
func findRepository(ctx context.Context, dir string) (repository, error) {
	r, err := discover(ctx, dir)
	if errors.Is(err, exec.ErrNotFound) {
		return r, errors.New("this needs git, which is not installed")
	}
	discovered := err == nil
	if os.Getenv("GIT_DIR") != "" && (!discovered || os.Getenv("GIT_WORK_TREE") != "") {
		named, namedErr := fromEnvironment(ctx)
		_, holds := within(named.top, dir)
		isNearest := !discovered || len(named.top) >= len(r.top)
		if namedErr == nil && holds && isNearest {
			return named, nil
		}
	}
	if err != nil {
		return r, fmt.Errorf(`the spec is not in a git repository that can be read (%w); run "git init" and commit it`, err)
	}
	return r, nil
}

func (r repository) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(r.ctx, "git", args...)
	cmd.Dir, cmd.Env = r.top, r.env
	return cmd
}

func (r repository) git(stdout io.Writer, args ...string) error {
	var stderr bytes.Buffer
	cmd := r.command(args...)
	cmd.Stdout, cmd.Stderr = stdout, &stderr
	err := cmd.Run()
	if err != nil && stderr.Len() > 0 {
		return errors.New(strings.TrimSpace(stderr.String()))
	}
	return err
}

func (r repository) ask(args ...string) (string, error) {
	var out strings.Builder
	err := r.git(&out, args...)
	return strings.TrimSuffix(out.String(), "\n"), err
}

var objectPattern = regexp.MustCompile(`^[0-9a-f]+$`)

// commit finds the commit that a name stands for.
func (r repository) commit(name string) (id string, found bool) {
	// In a name such as ":/text", rev-parse would take ".." for a range, and a suffix for more text.
	lookUp := r.command("cat-file", "--batch-check=%(objectname)")
	lookUp.Stdin = strings.NewReader(name + "\n")
	answer, err := lookUp.Output()
	object := strings.TrimSpace(string(answer))
	if err != nil || !objectPattern.MatchString(object) {
		return "", false
	}
	id, err = r.ask("rev-parse", "--verify", "--quiet", object+"^{commit}")
	return id, err == nil
}

// noRevision says why a name stands for no commit.
func (r repository) noRevision(name string) error {
	advice := `name one that "git log --all" lists`
	_, hasCommits := r.commit("HEAD")
	_, isRemote := r.commit("origin/" + name)
	shallow, _ := r.ask("rev-parse", "--is-shallow-repository") // without an answer, the general advice serves
	switch {
	case !hasCommits:
		advice = "commit the spec first"
	case isRemote:
		advice = fmt.Sprintf("did you mean %q?", "origin/"+name)
	case shallow == "true":
		advice = `this is a shallow clone, so run "git fetch --unshallow" for the earlier commits, and fetch any other branch by name`
	}
	return fmt.Errorf("git has no revision %q; %s", name, advice)
}
