// Package specfile reads the files that a spec is made of, with its header, and finds those that it names.
package specfile

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"refit/internal/atomicfile"
	"refit/internal/specdecode"
	"refit/internal/spectree"
	"refit/internal/syspath"
)

// A Folder is where a spec's paths start from.
type Folder struct {
	Dir string
	// Locate, if set, turns the path of a file into the one to read, and List gives a folder's entries; see pipeline.LoadOptions.
	Locate func(path string) string
	List   func(folder string) []string
}

// A File is a data file that a stage reads.
type File struct {
	Name string // from the spec's folder, with forward slashes
	Path string // on this machine
}

// DataFile finds a file, relative to the one that names it, and checks that it is there.
func (f Folder) DataFile(name specdecode.Text, hasIncludes bool) (File, *spectree.Diagnostic) {
	switch {
	case strings.HasSuffix(name.Value, "\n"):
		return File{}, name.At.Errorf("this path ends with a line break").WithHint("write it beside its key, without | or >")
	case strings.ContainsFunc(name.Value, unicode.IsControl):
		return File{}, name.At.Errorf("between double quotes, a backslash in this path was read as an escape").
			WithHint("write the path with /")
	case strings.Contains(name.Value, "://"):
		return File{}, name.At.Errorf("refit reads files, not addresses").
			WithHint("download the data into the study's folder, and name the file")
	}
	file, err := f.find(fromSpec(name))
	if err != nil {
		return File{}, name.At.Errorf("cannot open %s: %v", name.Value, err).WithHint("rename or remove one of them")
	}
	start := "a path is relative to the spec's folder"
	if hasIncludes {
		start = "a path is relative to the file that names it"
	}
	switch info, err := os.Stat(file.Path); {
	case err != nil:
		return File{}, name.At.Errorf("cannot open %s: %v", file.Name, atomicfile.Cause(err)).
			WithHint("%s", nearbyFile(file.Path, start))
	case !info.Mode().IsRegular():
		return File{}, name.At.Errorf("%s is not a file", file.Name).
			WithHint("name a file, a folder or a pattern")
	}
	return file, nil
}

// Matches lists in order the files that a pattern or a folder stands for: in a folder, its code or else its data.
func (f Folder) Matches(name specdecode.Text, isCode bool) (names []string, isMany bool) {
	written := strings.TrimRight(withSlashes(name.Value), "/")
	dir := syspath.From(f.Dir, filepath.FromSlash(name.At.Folder()+"."))
	today, _ := f.findWith(fromSpec(name), nil) // DataFile reports a failure
	info, err := os.Stat(today.Path)
	if written == "" || strings.Contains(written, "://") || err == nil && !info.IsDir() {
		return nil, false
	}
	isPattern := err != nil && syspath.IsPattern(written)
	for _, list := range []func(string) []string{f.List, syspath.OnDisk} {
		switch m := (syspath.Matcher{Dir: dir, List: list}); {
		case list == nil || len(names) > 0:
		case isPattern:
			names = m.Expand(written)
		case isCode:
			names = m.CodeBelow(written)
		default:
			names = m.Below(written)
		}
	}
	return names, isPattern || err == nil || len(names) > 0
}

func withSlashes(written string) string {
	return norm.NFC.String(strings.ReplaceAll(written, `\`, "/"))
}

// fromSpec gives a path as seen from the spec's folder, whichever file names it.
func fromSpec(name specdecode.Text) string {
	written := withSlashes(name.Value)
	if root, _ := syspath.Split(written); root != "" {
		return written
	}
	return name.At.Folder() + written
}

// find names and locates the file at a path with forward slashes.
func (f Folder) find(written string) (File, error) { return f.findWith(written, f.Locate) }

func (f Folder) findWith(written string, locate func(string) string) (File, error) {
	root, names := syspath.Split(written)
	whole, tidy := filepath.ToSlash(root)+strings.Join(names, "/"), path.Clean(written)
	onDisk := func(name string) string { return syspath.From(f.Dir, filepath.FromSlash(name)) }
	file := File{Name: tidy, Path: onDisk(whole)}
	// Tidying takes away each "folder/..", and so names another file if the folder is a link.
	if whole != tidy {
		tidyPath, _ := syspath.Find(onDisk(tidy)) // a file that cannot be found differs, or fails below
		if wholePath, _ := syspath.Find(file.Path); wholePath != tidyPath {
			file.Name = whole
		}
	}
	if locate != nil {
		file.Path = locate(file.Path)
	}
	var err error
	file.Path, err = syspath.Find(file.Path)
	return file, err
}

// Shown is the file's name for results and reports, which hold no absolute path.
func (f File) Shown() string {
	if filepath.IsAbs(filepath.FromSlash(f.Name)) {
		return path.Base(f.Name)
	}
	return f.Name
}

// Program finds an interpreter: by a bare name on the PATH, or else relative to the file that names it.
func (f Folder) Program(name specdecode.Text) (string, *spectree.Diagnostic) {
	path := name.Value
	problem, hint := "there is no program %q on the PATH", `install it, or give its path under "with"`
	if strings.ContainsAny(path, `/\`) {
		path = syspath.Clean(syspath.From(f.Dir, filepath.FromSlash(fromSpec(name))))
		path, _ = filepath.Abs(path) // without a working folder, nothing is found below
		problem, hint = "%q is not a program that can be run", "a path is relative to the file that names it"
	}
	if strings.Contains(name.Value, " ") {
		hint = "write a program with arguments as a list, as in [python3, -u]"
	}
	found, err := exec.LookPath(path)
	if err != nil {
		return "", name.At.Errorf(problem, name.Value).WithHint("%s", hint)
	}
	return found, nil
}
