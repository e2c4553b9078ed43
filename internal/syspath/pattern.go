package syspath

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// deepestFolder bounds the search of a folder, whose links may form a loop.
const deepestFolder = 12

// IsPattern reports whether a path holds any of the characters that stand for others.
func IsPattern(path string) bool { return strings.ContainsAny(path, "*?[") }

// A Matcher finds files from a folder. Paths have forward slashes, and the files come in the order of their names.
type Matcher struct {
	Dir string
	// List gives a folder's entries, with a slash after those that are folders.
	List func(folder string) []string
}

// Expand lists the files that a pattern matches, with all those in a folder that it matches.
func (m Matcher) Expand(pattern string) []string {
	return slices.Compact(slices.Sorted(slices.Values(m.expand("", strings.Split(pattern, "/")))))
}

// Below lists every file in a folder, and in those inside it.
func (m Matcher) Below(folder string) []string {
	return slices.Sorted(slices.Values(m.below(folder+"/", 0)))
}

// entries leaves out what is hidden, and what programs keep beside their data: _SUCCESS, or Excel's ~$ locks.
func (m Matcher) entries(folder string) []string {
	listed := m.List(From(m.Dir, filepath.FromSlash(folder+".")))
	return slices.DeleteFunc(listed, func(name string) bool {
		return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=")
	})
}

// expand matches the remaining parts of a pattern in a folder, whose name is empty or ends in a slash.
func (m Matcher) expand(folder string, parts []string) (names []string) {
	part, rest := parts[0], parts[1:]
	switch {
	case len(rest) > 0 && !IsPattern(part):
		return m.expand(folder+part+"/", rest)
	case part == "**" && len(rest) > 0 && strings.Count(folder, "/") < 2*deepestFolder:
		names = m.expand(folder, rest)
		rest = parts
	}
	for _, entry := range m.entries(folder) {
		bare, isFolder := strings.CutSuffix(norm.NFC.String(entry), "/")
		fits, _ := path.Match(part, bare) // a faulty pattern matches nothing
		switch {
		case !fits && bare != part:
		case isFolder && len(rest) > 0:
			names = append(names, m.expand(folder+bare+"/", rest)...)
		case isFolder:
			names = append(names, m.below(folder+bare+"/", 0)...)
		case len(rest) == 0:
			names = append(names, folder+bare)
		}
	}
	return names
}

func (m Matcher) below(folder string, depth int) (names []string) {
	for _, entry := range m.entries(folder) {
		name := folder + norm.NFC.String(entry)
		if !strings.HasSuffix(entry, "/") {
			names = append(names, name)
		} else if depth < deepestFolder {
			names = append(names, m.below(name, depth+1)...)
		}
	}
	return names
}

// OnDisk is the List of the folders as they are.
func OnDisk(folder string) (names []string) {
	entries, _ := os.ReadDir(folder) // what is no folder holds nothing
	for _, entry := range entries {
		name := entry.Name()
		if info, err := os.Stat(From(folder, name)); err == nil && info.IsDir() {
			name += "/"
		}
		names = append(names, name)
	}
	return names
}
