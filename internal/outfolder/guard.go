package outfolder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var drivePattern = regexp.MustCompile(`^[A-Za-z]:`)

// Accepts reports whether a path with forward slashes names a visible file inside an output folder.
func Accepts(name string) bool {
	if !filepath.IsLocal(filepath.FromSlash(name)) || drivePattern.MatchString(name) {
		return false
	}
	hidden := func(part string) bool { return strings.HasPrefix(part, ".") }
	return !strings.ContainsFunc(name, unicode.IsControl) && !slices.ContainsFunc(strings.Split(name, "/"), hidden)
}

// guard refuses a name that leads out of the folder, or onto one of the study's inputs.
func (f *Folder) guard(name string) error {
	if name != ledgerFile && !Accepts(name) {
		return errors.New("it is outside the output folder")
	}
	for folder := filepath.Dir(filepath.FromSlash(name)); folder != "."; folder = filepath.Dir(folder) {
		if info, err := os.Lstat(f.path(folder)); err == nil && !info.IsDir() {
			return fmt.Errorf("%s is a link or a file, not a folder of the output", folder)
		}
	}
	target, err := os.Stat(f.path(name))
	if err != nil {
		return nil //nolint:nilerr // nothing is there to protect
	}
	for _, input := range f.study.Inputs {
		if leadsTo(input.Path, target) {
			return fmt.Errorf("stage %q reads its data from that file; choose another name or folder", input.Stage)
		}
	}
	return nil
}

func leadsTo(path string, file os.FileInfo) bool {
	found, err := os.Stat(path)
	return err == nil && os.SameFile(found, file)
}
