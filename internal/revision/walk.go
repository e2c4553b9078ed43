package revision

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"refit/internal/syspath"
)

// The modes of a tree's entries, apart from files.
const (
	folderMode    = "040000"
	linkMode      = "120000"
	submoduleMode = "160000"
)

const mostLinks = 40

// An entry is what a path was at the revision. Without an object it is not in git, and is taken as it is today.
type entry struct {
	// path is absolute, and holds no link before its last name.
	path         string
	mode, object string
	repository   repository
}

func (e entry) isTracked() bool { return e.object != "" }

func (e entry) isFile() bool { return strings.HasPrefix(e.mode, "100") }

// within gives a path from a folder, with forward slashes, and reports whether it is inside.
func within(dir, path string) (relative string, inside bool) {
	relative, err := filepath.Rel(dir, path)
	if err != nil {
		return filepath.Base(path), false
	}
	return filepath.ToSlash(relative), filepath.IsLocal(relative)
}

// walk follows a path as the system would have at the revision, through links and into submodules.
func (r *Revision) walk(path string) (entry, error) {
	root, names := syspath.Split(syspath.From(r.working, path))
	trail := []entry{r.untracked(root)}
	for links := 0; len(names) > 0; {
		name := names[0]
		names = names[1:]
		if name == ".." {
			trail = trail[:max(1, len(trail)-1)]
			continue
		}
		next, err := r.child(trail[len(trail)-1], name)
		if err != nil {
			return entry{}, err
		}
		target, err := next.target()
		switch {
		case err != nil:
			return entry{}, err
		case target == "":
			trail = append(trail, next)
			continue
		case links == mostLinks:
			return entry{}, errors.New("its links form a loop")
		}
		links++
		root, leading := syspath.Split(target)
		if root != "" {
			trail = []entry{r.untracked(root)}
		}
		names = append(leading, names...)
	}
	return trail[len(trail)-1], nil
}

// untracked is the entry of a path that no tree lists, which may still be the top of the working tree.
func (r *Revision) untracked(path string) entry {
	if path == r.repository.top {
		return entry{path, folderMode, r.commit, r.repository}
	}
	return entry{path: path}
}

// child looks for a name in a folder: in git first, and then on disk.
func (r *Revision) child(folder entry, name string) (entry, error) {
	listed, err := r.list(folder)
	if err != nil {
		return entry{}, err
	}
	inGit, err := syspath.Among(slices.Collect(maps.Keys(listed)), name)
	if err != nil {
		return entry{}, err
	}
	onDisk, err := syspath.Spelling(folder.path, name)
	if err != nil {
		return entry{}, err
	}
	path := filepath.Join(folder.path, onDisk)
	found, tracked := listed[inGit]
	if !tracked {
		return r.untracked(path), nil
	}
	found.path = path
	if found.mode == submoduleMode {
		return r.enter(found)
	}
	return found, nil
}

// list gives the entries of a folder that is in git, by name.
func (r *Revision) list(folder entry) (map[string]entry, error) {
	if folder.mode != folderMode {
		return nil, nil
	}
	if known, found := r.trees[folder.path]; found {
		return known, nil
	}
	lines, err := folder.repository.ask("ls-tree", "-z", folder.object)
	if err != nil {
		return nil, err
	}
	entries := map[string]entry{}
	for line := range strings.SplitSeq(lines, "\x00") {
		about, name, _ := strings.Cut(line, "\t")
		if fields := strings.Fields(about); len(fields) == 3 {
			entries[name] = entry{mode: fields[0], object: fields[2], repository: folder.repository}
		}
	}
	r.trees[folder.path] = entries
	return entries, nil
}

// enter gives the top of a submodule, at the commit that the revision records for it.
func (r *Revision) enter(submodule entry) (entry, error) {
	name, _ := within(r.dir, submodule.path)
	inner, err := discover(r.repository.ctx, submodule.path)
	if err != nil || inner.top != submodule.path {
		return entry{}, fmt.Errorf(`the submodule %s is not checked out; run "git submodule update --init"`, name)
	}
	if _, found := inner.commit(submodule.object); !found {
		return entry{}, fmt.Errorf(`the submodule %s lacks commit %s; run "git fetch origin %[2]s" in it`, name, submodule.object)
	}
	return entry{submodule.path, folderMode, submodule.object, inner}, nil
}

// target is where a link leads. It is empty for anything else.
func (e entry) target() (string, error) {
	switch {
	case e.mode == linkMode:
		return e.repository.ask("cat-file", "blob", e.object)
	case e.isTracked():
		return "", nil
	}
	target, _ := os.Readlink(e.path) // it fails for what is no link
	return target, nil
}
