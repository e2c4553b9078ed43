package pipeline

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"refit/internal/atomicfile"
)

// ledgerFile lists the files that refit wrote in an output folder, so that it
// removes its own outdated files and never anyone else's.
const ledgerFile = ".refit-files.json"

type ledgerEntry struct {
	Study  string `json:"study"`
	Stage  string `json:"stage"`
	SHA256 string `json:"sha256"`
}

type publisher struct {
	*runner
	results *Results
	ledger  map[string]ledgerEntry
	current map[string]bool
}

// publish brings the output folder up to date. results.json comes first, so
// that it survives a report that cannot be written.
func (r *runner) publish(results *Results) {
	p := publisher{r, results, map[string]ledgerEntry{}, map[string]bool{}}
	// A full disk says nothing about the study, so it must not replace earlier results with failures.
	if slices.ContainsFunc(results.Outcomes, func(o *Outcome) bool { return o.unstored }) {
		p.report(fmt.Errorf("%s is left as it was, because the results could not be stored", r.options.Out))
		return
	}
	if content, err := os.ReadFile(p.path(ledgerFile)); err == nil {
		if json.Unmarshal(content, &p.ledger) != nil || p.ledger == nil {
			p.ledger = map[string]ledgerEntry{} // then nothing is removed
		}
	}
	content, err := results.JSON()
	if err == nil {
		err = p.write(ResultsFile, digest(content), func() ([]byte, error) { return content, nil })
	}
	if p.report(err); err != nil {
		return
	}
	for _, o := range results.Outcomes {
		if o.Done() {
			p.stageFiles(o)
		}
	}
	p.sweep()
	if len(p.ledger) > 0 || len(p.current) > 0 {
		content, _ = json.MarshalIndent(p.ledger, "", "  ") // strings always encode
		p.report(p.write(ledgerFile, digest(content), func() ([]byte, error) { return content, nil }))
	} else {
		_ = os.Remove(p.path(ledgerFile)) // there may never have been one
	}
}

func (p *publisher) path(name string) string {
	return filepath.Join(p.options.Out, filepath.FromSlash(name))
}

func (p *publisher) report(err error) {
	if err != nil {
		p.results.Problems = append(p.results.Problems, err)
	}
}

func (p *publisher) notice(format string, args ...any) {
	p.results.Notices = append(p.results.Notices, fmt.Sprintf(format, args...))
}

func (p *publisher) stageFiles(o *Outcome) {
	for _, file := range o.record.Files {
		p.current[file.Name] = true
		err := p.write(file.Name, file.ID, func() ([]byte, error) {
			content := make([]byte, file.Size)
			if p.cache.ReadInto(file.ID, content) == nil {
				return content, nil
			}
			made, _, err := p.compute(o)
			if err != nil {
				return nil, err
			}
			p.mended(o)
			// The new record is the one to trust, should a format's writer vary its bytes.
			if i := slices.IndexFunc(made.Files, func(f storedFile) bool { return f.Name == file.Name }); i >= 0 {
				file, content = made.Files[i], make([]byte, made.Files[i].Size)
			}
			return content, p.cache.ReadInto(file.ID, content)
		})
		if p.report(err); err == nil {
			p.ledger[file.Name] = ledgerEntry{p.study.Name(), o.Name, file.ID}
		}
	}
}

// write replaces a file unless it already has the content with that hash.
func (p *publisher) write(name, hash string, content func() ([]byte, error)) error {
	path := p.path(name)
	if existing, err := p.cache.hashFile(path, true); err == nil && existing.SHA256 == hash {
		return nil
	}
	if err := p.guard(name); err != nil {
		return fmt.Errorf("will not write %s: %w", path, err)
	}
	bytes, err := content()
	if err != nil {
		return fmt.Errorf("cannot make %s: %w", path, err)
	}
	open := isOpenInSpreadsheet(path)
	switch err := atomicfile.Write(path, bytes); {
	case err != nil && (open || runtime.GOOS == "windows" && errors.Is(err, os.ErrPermission)):
		return fmt.Errorf("cannot replace %s, which seems to be open in Excel or another program; close it and run again. The results are kept, so nothing is refitted", path)
	case err != nil:
		return fmt.Errorf("cannot write %s: %w; free some space or choose another folder with --out, and run again. The results are kept, so nothing is refitted", path, atomicfile.Cause(err))
	case open:
		p.notice("%s is open in Excel or LibreOffice, which still shows the earlier version; close it without saving, and open it again", path)
	}
	return nil
}

func isOpenInSpreadsheet(path string) bool {
	folder, name := filepath.Split(path)
	return slices.ContainsFunc([]string{"~$" + name, ".~lock." + name + "#"}, func(lock string) bool {
		_, err := os.Stat(filepath.Join(folder, lock))
		return err == nil
	})
}

// guard refuses a name that leads out of the output folder, or onto one of the study's inputs.
func (p *publisher) guard(name string) error {
	if name != ledgerFile && !isOutputName(name) {
		return errors.New("it is outside the output folder")
	}
	for folder := filepath.Dir(filepath.FromSlash(name)); folder != "."; folder = filepath.Dir(folder) {
		if info, err := os.Lstat(p.path(folder)); err == nil && !info.IsDir() {
			return fmt.Errorf("%s is a link or a file, not a folder of the output", folder)
		}
	}
	target, err := os.Stat(p.path(name))
	if err != nil {
		return nil //nolint:nilerr // nothing is there to protect
	}
	for _, step := range p.study.Steps {
		for _, file := range step.Files {
			if source, err := os.Stat(file.Path); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("stage %q reads its data from that file; choose another name or folder", step.Name)
			}
		}
	}
	return nil
}

// sweep deals with the files of earlier runs that this one did not make.
func (p *publisher) sweep() {
	for _, name := range slices.Sorted(maps.Keys(p.ledger)) {
		entry := p.ledger[name]
		if p.current[name] || entry.Study != p.study.Name() {
			continue
		}
		existing, err := p.cache.hashFile(p.path(name), false)
		switch step := p.study.byName[entry.Stage]; {
		case err != nil || p.guard(name) != nil:
		case step != nil && !p.outcome(step).Done():
			p.notice("%s is from an earlier run, and is out of date", p.path(name))
			continue
		case existing.SHA256 != entry.SHA256:
			p.notice("%s is no longer part of the study; it is kept because it was edited", p.path(name))
		case p.renamedInCaseOnly(name):
		case os.Remove(p.path(name)) != nil:
			p.notice("%s is no longer part of the study, but could not be removed", p.path(name))
			continue
		case strings.Contains(name, "/"):
			_ = os.Remove(filepath.Dir(p.path(name))) // succeeds only if the folder is now empty
		}
		delete(p.ledger, name)
	}
	folders := map[string]bool{p.path("."): true}
	for name := range p.current {
		if folder := filepath.Dir(p.path(name)); !folders[folder] && p.guard(name) == nil {
			folders[folder] = true
		}
	}
	for folder := range folders {
		removeAbandoned(folder)
	}
}

// renamedInCaseOnly reports whether, on this file system, an old name is a current file.
func (p *publisher) renamedInCaseOnly(name string) bool {
	old, err := os.Stat(p.path(name))
	for current := range p.current {
		if err == nil && strings.EqualFold(current, name) {
			if now, err := os.Stat(p.path(current)); err == nil && os.SameFile(old, now) {
				return true
			}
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
