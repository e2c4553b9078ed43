package specfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"refit/internal/atomicfile"
	"refit/internal/specdecode"
	"refit/internal/spectree"
	"refit/internal/syspath"
	"refit/internal/text"
)

// ReadSpec reads the file that a study starts from.
func ReadSpec(path string) ([]byte, *spectree.Diagnostic) {
	raw, err := readStart(path)
	switch failure, _ := errors.AsType[*os.PathError](err); {
	case failure != nil && failure.Op == "open":
		return nil, spectree.Pos{}.Errorf("cannot open the spec %s: %v", path, atomicfile.Cause(err)).WithHint("%s", nearbyFile(path, `"refit init" writes one to start from`))
	case err != nil:
		return nil, spectree.Pos{}.Errorf("cannot read the spec %s: %v", path, atomicfile.Cause(err)).WithHint("name the study's YAML file")
	case len(raw) > spectree.MaxBytes:
		return nil, spectree.Pos{}.Errorf("%s is larger than 4 MiB, the limit for a spec", path).WithHint("name the study's YAML file, not its data")
	}
	return raw, nil
}

// readStart reads enough of a file to tell whether it is too large for a spec.
func readStart(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, spectree.MaxBytes+1))
}

// nearbyFile suggests the file that a missing path may have meant.
func nearbyFile(path, otherwise string) string {
	entries, _ := os.ReadDir(syspath.Dir(path)) // no folder, no suggestion
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if name := filepath.Base(path); !slices.Contains(names, name) {
		if closest := text.Closest(name, names); closest != "" {
			return `did you mean "` + closest + `"?`
		}
	}
	return otherwise
}

// Included reads a file that a spec includes.
func (f Folder) Included(name *spectree.Node) (spectree.File, *spectree.Diagnostic) {
	at := name.Pos()
	written := fromSpec(specdecode.Text{Value: name.Text, At: at})
	file, err := f.find(written)
	if err != nil {
		return spectree.File{}, at.Errorf("cannot open %s: %v", name.Text, err).WithHint("rename or remove one of them")
	}
	if info, err := os.Stat(file.Path); err == nil && !info.Mode().IsRegular() {
		return spectree.File{}, at.Errorf("%s is not a file", file.Name).WithHint("name each YAML file to include")
	}
	raw, err := readStart(file.Path)
	if err != nil {
		return spectree.File{}, at.Errorf("cannot open %s: %v", file.Name, atomicfile.Cause(err)).
			WithHint("%s", nearbyFile(file.Path, "a path is relative to the file that names it"))
	}
	if len(raw) > spectree.MaxBytes {
		return spectree.File{}, at.Errorf("%s is larger than 4 MiB, the limit for a spec", file.Name).
			WithHint("include YAML files; a load stage reads data")
	}
	// The user knows the file by where it is, though an earlier revision is read from a copy.
	today, _ := f.findWith(written, nil) // found above
	return spectree.File{
		Name: file.Name, Shown: file.Shown(), Path: today.Path, Identity: Identity(today.Path),
		Content: spectree.DecodeText(raw),
	}, nil
}

// IncludedFrom is Included for a spec whose files have been read before, and are given by name.
func (f Folder) IncludedFrom(name *spectree.Node, texts map[string]string) spectree.File {
	file, _ := f.find(fromSpec(specdecode.Text{Value: name.Text, At: name.Pos()})) // it was found then
	return spectree.File{Name: file.Name, Shown: file.Shown(), Path: file.Path, Identity: Identity(file.Path), Content: texts[file.Name]}
}

// Identity is the same for all the paths to one file.
func Identity(path string) string {
	if resolved, err := syspath.Real(path); err == nil {
		return resolved
	}
	return syspath.Clean(path) // it is only in an earlier revision
}
