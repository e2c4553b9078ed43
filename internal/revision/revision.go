// Package revision reads a study as it was at a git revision, leaving the working tree alone.
package revision

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strconv"

	"refit/internal/atomicfile"
	"refit/internal/syspath"
)

// A Revision is a commit, seen from a spec's folder.
type Revision struct {
	// Untracked lists the data files that the commit lacks, for which today's stand in.
	Untracked []string
	// Err is the first failure of Locate.
	Err error

	repository   repository
	name, commit string
	spec         string
	// working and dir are the real paths of the working folder and the spec's.
	working, dir string
	scratch      string
	located      map[string]string
	trees        map[string]map[string]entry
}

// repositoryOf finds the repository of a spec's folder or, if there is none, of the file that the spec links to.
func repositoryOf(ctx context.Context, spec string) (_ repository, dir string, err error) {
	dir, err = syspath.Real(syspath.Dir(spec))
	if err != nil {
		return repository{}, "", fmt.Errorf("cannot open the folder of %s: %w", spec, atomicfile.Cause(err))
	}
	found, err := findRepository(ctx, dir)
	if err == nil {
		return found, dir, nil
	}
	if target, linkErr := syspath.Real(spec); linkErr == nil {
		found, err = findRepository(ctx, filepath.Dir(target))
	}
	return found, dir, err
}

// Exists reports whether a name stands for one commit in a spec's repository.
func Exists(ctx context.Context, spec, name string) bool {
	repository, _, err := repositoryOf(ctx, spec)
	if err != nil {
		return false
	}
	_, found := repository.commit(name)
	return found
}

// Open finds a revision in the repository that holds a spec. Old data files are copied into scratch.
func Open(ctx context.Context, spec, name, scratch string) (*Revision, error) {
	r := &Revision{
		name: name, spec: spec, scratch: scratch,
		located: map[string]string{}, trees: map[string]map[string]entry{},
	}
	var err error
	if r.repository, r.dir, err = repositoryOf(ctx, spec); err != nil {
		return nil, err
	}
	if r.working, err = syspath.Real("."); err != nil {
		return nil, fmt.Errorf("cannot find the working folder: %w", atomicfile.Cause(err))
	}
	var found bool
	if r.commit, found = r.repository.commit(name); !found {
		return nil, r.repository.noRevision(name)
	}
	return r, nil
}

// Spec returns the spec's text as it was.
func (r *Revision) Spec() ([]byte, error) {
	name := filepath.Base(r.spec)
	found, err := r.walk(r.spec)
	if err == nil && !found.isFile() {
		name, _ = within(r.dir, found.path)
		return nil, fmt.Errorf("%s is not in revision %s; commit it first, or name a later revision", name, r.name)
	}
	out := bytes.NewBuffer([]byte{})
	if err == nil {
		err = found.repository.git(out, "cat-file", "blob", found.object)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot get %s from revision %s: %w", name, r.name, err)
	}
	return out.Bytes(), nil
}

// Locate returns the path of a file that holds what path held at the revision.
func (r *Revision) Locate(path string) string {
	if r.located[path] != "" {
		return r.located[path]
	}
	located, err := r.locate(path)
	if err != nil {
		located = path
		if r.Err == nil {
			r.Err = fmt.Errorf("cannot get %s from revision %s: %w", path, r.name, err)
		}
	}
	r.located[path] = located
	return located
}

// List gives the entries that a folder had at the revision, with a slash after each folder.
func (r *Revision) List(path string) (names []string) {
	folder, err := r.walk(path)
	if err != nil {
		return nil // Locate meets the same failure
	}
	entries, err := r.list(folder)
	r.Err = cmp.Or(r.Err, err)
	for name := range entries {
		if inside, err := r.walk(filepath.Join(folder.path, name)); err == nil && inside.mode == folderMode {
			name += "/"
		}
		names = append(names, name)
	}
	return names
}

func (r *Revision) locate(path string) (string, error) {
	found, err := r.walk(path)
	if err != nil {
		return "", err
	}
	if !found.isFile() {
		name, _ := within(r.dir, found.path)
		r.Untracked = append(r.Untracked, name)
		return found.path, nil
	}
	inTree, _ := within(found.repository.top, found.path)
	today, _ := found.repository.ask("hash-object", "--", inTree) // a file that has gone has no hash
	if today == found.object {
		return found.path, nil
	}
	old := filepath.Join(r.scratch, r.commit, strconv.Itoa(len(r.located)), filepath.Base(path))
	// The filters turn a Git LFS pointer into its data.
	return old, atomicfile.Fill(old, func(w io.Writer) error {
		return found.repository.git(w, "cat-file", "--filters", "--path="+inTree, found.object)
	})
}
