package outfolder

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"refit/internal/atomicfile"
)

// sweep deals with the files of earlier runs that this one did not make.
func (f *Folder) sweep() {
	for _, name := range slices.Sorted(maps.Keys(f.ledger)) {
		if f.current[name] || f.ledger[name].Study != f.study.Name {
			continue
		}
		stillOurs := f.retire(name)
		if !stillOurs {
			delete(f.ledger, name)
		}
	}
	folders := map[string]bool{f.path("."): true}
	for name := range f.current {
		folder := filepath.Dir(f.path(name))
		if !folders[folder] && f.guard(name) == nil {
			folders[folder] = true
		}
	}
	for folder := range folders {
		removeAbandoned(folder)
	}
}

// retire removes an earlier file if that is safe, and reports whether the ledger should go on listing it.
func (f *Folder) retire(name string) (stillOurs bool) {
	entry, path := f.ledger[name], f.path(name)
	existing, err := f.store.Hash(path)
	switch {
	case err != nil || f.guard(name) != nil:
		return false
	case f.study.Unfinished[entry.Stage]:
		f.notice("%s is from an earlier run, and is out of date", path)
		return true
	case existing.SHA256 != entry.SHA256:
		f.notice("%s is no longer part of the study; it is kept because it was edited", path)
		return false
	case f.renamedInCaseOnly(name):
		return false
	}
	if err := os.Remove(path); err != nil {
		f.notice("%s is no longer part of the study, but could not be removed", path)
		return true
	}
	if strings.Contains(name, "/") {
		_ = os.Remove(filepath.Dir(path)) // succeeds only if the folder is empty
	}
	return false
}

// renamedInCaseOnly reports whether, on this file system, an old name is a current file.
func (f *Folder) renamedInCaseOnly(name string) bool {
	old, err := os.Stat(f.path(name))
	if err != nil {
		return false
	}
	for current := range f.current {
		if strings.EqualFold(current, name) && leadsTo(f.path(current), old) {
			return true
		}
	}
	return false
}

// removeAbandoned clears the partial files that a killed run left in a folder.
func removeAbandoned(folder string) {
	entries, _ := os.ReadDir(folder) // tidying is optional
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), atomicfile.Prefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > time.Minute {
			_ = os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}
