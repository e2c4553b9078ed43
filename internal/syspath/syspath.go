// Package syspath reads a path as the system does.
//
// Package filepath drops "link/.." from a path, though that leads to the folder above the link's target.
// The paths returned here are safe to hand to it.
package syspath

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const separator = string(filepath.Separator)

// Split takes a path apart into its root, which is empty if it is relative, and its names.
func Split(path string) (root string, names []string) {
	path = filepath.FromSlash(path)
	root = filepath.VolumeName(path)
	rest := path[len(root):]
	if strings.HasPrefix(rest, separator) {
		root += separator
	}
	for name := range strings.SplitSeq(rest, separator) {
		if name != "" && name != "." {
			names = append(names, name)
		}
	}
	return root, names
}

// From puts a folder before a relative path, and tidies nothing.
func From(dir, path string) string {
	if filepath.IsAbs(path) || dir == "." {
		return path
	}
	return strings.TrimSuffix(dir, separator) + separator + path
}

// Clean is filepath.Clean, except that a ".." after a linked folder starts from the link's target.
func Clean(path string) string {
	root, names := Split(path)
	clean := filepath.Clean(root)
	for _, name := range names {
		clean = step(clean, name)
	}
	return clean
}

func step(dir, name string) string {
	if name == ".." && runtime.GOOS != "windows" { // which itself takes ".." by the letter
		if _, err := os.Readlink(dir); err == nil {
			dir = follow(dir)
		}
	}
	return filepath.Join(dir, name)
}

// follow resolves every link in a path, if they all lead somewhere.
func follow(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// Dir is the folder that holds a file.
func Dir(path string) string {
	dir, _ := filepath.Split(path)
	return Clean(dir)
}

// Real is the absolute path, without links, of something that exists.
func Real(path string) (string, error) {
	if !filepath.IsAbs(path) {
		working, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = From(working, path)
	}
	return filepath.EvalSymlinks(path)
}

// Find is Clean for a file to be read, whose names may have their accents composed in one place and
// decomposed in the other. It fails if a name stands for two files.
func Find(path string) (string, error) {
	root, names := Split(path)
	found := filepath.Clean(root)
	for _, name := range names {
		spelled, err := Spelling(found, name)
		if err != nil {
			return "", err
		}
		found = step(found, spelled)
	}
	return found, nil
}

// Spelling gives a name as a folder spells it, or as it is if the folder lacks it.
func Spelling(dir, name string) (string, error) {
	if utf8.RuneCountInString(name) == len(name) {
		return name, nil
	}
	entries, _ := os.ReadDir(dir) // opening the file reports a folder that cannot be read
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return Among(names, name)
}

// Among is Spelling for a list of names.
func Among(names []string, name string) (string, error) {
	wanted, matches := norm.NFC.String(name), 0
	for _, candidate := range names {
		if norm.NFC.String(candidate) == wanted {
			name = candidate
			matches++
		}
	}
	if matches > 1 {
		return "", fmt.Errorf("%d files are named %s, and differ only in how the accents are encoded", matches, wanted)
	}
	return name, nil
}
