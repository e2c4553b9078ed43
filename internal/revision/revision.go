// Package revision reads a study as it was at a git revision, leaving the working tree alone.
package revision

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"refit/internal/atomicfile"
)

// A Revision is a commit, seen from a spec's folder.
type Revision struct {
	// Untracked lists the data files that the commit lacks, for which today's stand in.
	Untracked []string
	// Err is the first failure of Locate.
	Err error

	ctx                        context.Context
	name, commit, dir, scratch string
	located                    map[string]string
}

// Open finds a revision in the repository that holds dir. Old data files are copied into scratch.
func Open(ctx context.Context, dir, name, scratch string) (*Revision, error) {
	r := &Revision{ctx: ctx, name: name, dir: dir, scratch: scratch, located: map[string]string{}}
	if _, err := r.ask("rev-parse", "--git-dir"); errors.Is(err, exec.ErrNotFound) {
		return nil, errors.New("this needs git, which is not installed")
	} else if err != nil {
		return nil, fmt.Errorf(`the spec is not in a git repository that can be read (%w); run "git init" and commit it`, err)
	}
	var err error
	if r.commit, err = r.ask("rev-parse", "--verify", "--quiet", "--end-of-options", name+"^{commit}"); err != nil {
		return nil, fmt.Errorf(`git has no revision %q; commit the spec first, or name one that "git log" lists`, name)
	}
	return r, nil
}

func (r *Revision) git(stdout io.Writer, args ...string) error {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(r.ctx, "git", append([]string{"--literal-pathspecs"}, args...)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = r.dir, stdout, &stderr
	err := cmd.Run()
	if err != nil && stderr.Len() > 0 {
		return errors.New(strings.TrimSpace(stderr.String()))
	}
	return err
}

func (r *Revision) ask(args ...string) (string, error) {
	var out strings.Builder
	err := r.git(&out, args...)
	return strings.TrimSpace(out.String()), err
}

// Read returns a file of the spec's folder as it was.
func (r *Revision) Read(name string) ([]byte, error) {
	out := bytes.NewBuffer([]byte{})
	if err := r.git(out, "cat-file", "blob", r.commit+":./"+name); err != nil {
		return nil, fmt.Errorf("%s is not in revision %s; commit it first, or name a later revision", name, r.name)
	}
	return out.Bytes(), nil
}

// Locate returns the path of a file that holds what path held at the revision.
func (r *Revision) Locate(path string) string {
	if r.located[path] == "" {
		r.located[path] = r.locate(path)
	}
	return r.located[path]
}

func (r *Revision) locate(path string) string {
	dir, _ := filepath.Abs(r.dir) // git has just run there
	absolute, _ := filepath.Abs(path)
	relative, err := filepath.Rel(dir, absolute)
	if relative = filepath.ToSlash(relative); err != nil {
		relative = path
	}
	// Git refuses a path outside the repository, which is untracked too. So is a link's target.
	listed, _ := r.ask("ls-tree", r.commit, "--", relative)
	fields := strings.Fields(listed)
	if len(fields) < 3 || !strings.HasPrefix(fields[0], "100") {
		r.Untracked = append(r.Untracked, relative)
		return path
	}
	blob := fields[2]
	if today, _ := r.ask("hash-object", "--", relative); today == blob {
		return path
	}
	old := filepath.Join(r.scratch, r.commit, strconv.Itoa(len(r.located)), filepath.Base(path))
	// The filters turn a Git LFS pointer into its data.
	err = atomicfile.Fill(old, func(w io.Writer) error { return r.git(w, "cat-file", "--filters", r.commit+":./"+relative) })
	if err != nil && r.Err == nil {
		r.Err = fmt.Errorf("cannot get %s from revision %s: %w", relative, r.name, err)
	}
	return old
}
