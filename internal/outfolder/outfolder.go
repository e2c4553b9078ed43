// Package outfolder keeps a study's output folder up to date.
//
// A file is replaced whole, and only if its content differs. Nothing is written
// outside the folder or over the study's data. A ledger lists the files that
// refit wrote, so that it removes its own outdated files and never anyone else's.
package outfolder

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"refit/internal/atomicfile"
	"refit/internal/store"
)

const ledgerFile = ".refit-files.json"

type ledgerEntry struct {
	Study  string `json:"study"`
	Stage  string `json:"stage"`
	SHA256 string `json:"sha256"`
}

// A Folder is an output folder during one run's writing.
type Folder struct {
	// Notices gathers what the user should know of the folder, short of an error.
	Notices []string

	dir     string
	study   Study
	store   store.Store // remembers the hashes of large files
	ledger  map[string]ledgerEntry
	current map[string]bool // the files that this run's stages make
}

// A Study is what the folder needs to know of the study that writes to it.
type Study struct {
	Name   string
	Inputs []Input
	// Unfinished holds the stages that have no result in this run, and whose earlier files are kept.
	Unfinished map[string]bool
}

// An Input is a data file, with the stage that reads it.
type Input struct{ Stage, Path string }

// A File is one file of a stage.
type File struct {
	Name, SHA256 string
	// Content is called only if the folder lacks the file. If the content has
	// to be made again, its hash may not be the one above.
	Content func() (content []byte, sha256 string, err error)
}

// Open reads a folder's ledger. The folder need not exist.
func Open(dir string, study Study, hashes store.Store) *Folder {
	f := &Folder{dir: dir, study: study, store: hashes, current: map[string]bool{}}
	content, _ := os.ReadFile(f.path(ledgerFile)) // a missing ledger is treated as a damaged one
	err := json.Unmarshal(content, &f.ledger)
	if err != nil || f.ledger == nil {
		f.ledger = map[string]ledgerEntry{} // then nothing is removed
	}
	return f
}

// Write writes a file that belongs to no stage, and that is never removed.
func (f *Folder) Write(name string, content []byte) error {
	hash := store.Digest(content)
	_, err := f.replace(File{name, hash, func() ([]byte, string, error) { return content, hash, nil }})
	return err
}

// Add writes a stage's file, and enters it in the ledger.
func (f *Folder) Add(stage string, file File) error {
	f.current[file.Name] = true
	hash, err := f.replace(file)
	if err == nil {
		f.ledger[file.Name] = ledgerEntry{f.study.Name, stage, hash}
	}
	return err
}

// Close removes the study's earlier files that were not added, and saves the ledger.
func (f *Folder) Close() error {
	f.sweep()
	if len(f.ledger) == 0 && len(f.current) == 0 {
		_ = os.Remove(f.path(ledgerFile)) // there may never have been one
		return nil
	}
	content, _ := json.MarshalIndent(f.ledger, "", "  ") // strings always encode
	return f.Write(ledgerFile, content)
}

func (f *Folder) path(name string) string { return filepath.Join(f.dir, filepath.FromSlash(name)) }

func (f *Folder) notice(format string, args ...any) {
	f.Notices = append(f.Notices, fmt.Sprintf(format, args...))
}

// replace writes a file unless the folder has it already, and returns the hash of what is there.
func (f *Folder) replace(file File) (hash string, err error) {
	path := f.path(file.Name)
	existing, err := f.store.HashAndRemember(path)
	if err == nil && existing.SHA256 == file.SHA256 {
		return file.SHA256, nil
	}
	if err := f.guard(file.Name); err != nil {
		return "", fmt.Errorf("will not write %s: %w", path, err)
	}
	content, hash, err := file.Content()
	if err != nil {
		return "", fmt.Errorf("cannot make %s: %w", path, err)
	}
	open := isOpenInSpreadsheet(path)
	err = atomicfile.Write(path, content)
	lockedByWindows := runtime.GOOS == "windows" && errors.Is(err, os.ErrPermission)
	switch {
	case err != nil && (open || lockedByWindows):
		return "", fmt.Errorf("cannot replace %s, which seems to be open in Excel or another program; close it and run again. The results are kept, so nothing is refitted", path)
	case err != nil:
		return "", fmt.Errorf("cannot write %s: %w; free some space or choose another folder with --out, and run again. The results are kept, so nothing is refitted", path, atomicfile.Cause(err))
	case open:
		f.notice("%s is open in Excel or LibreOffice, which still shows the earlier version; close it without saving, and open it again", path)
	}
	return hash, nil
}

// isOpenInSpreadsheet looks for the lock files of Excel and LibreOffice.
func isOpenInSpreadsheet(path string) bool {
	folder, name := filepath.Split(path)
	return slices.ContainsFunc([]string{"~$" + name, ".~lock." + name + "#"}, func(lock string) bool {
		_, err := os.Stat(filepath.Join(folder, lock))
		return err == nil
	})
}
