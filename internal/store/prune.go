package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"refit/internal/atomicfile"
)

// Removed counts what was taken out of a store.
type Removed struct {
	Files int
	Bytes int64
}

// Prune removes what no study's latest run uses.
func (s Store) Prune() (Removed, error) {
	release, err := s.lockAlone()
	if err != nil {
		return Removed{}, err
	}
	defer release()
	return s.removeExcept(s.inUse(), recordsFolder, blobsFolder)
}

// Clear removes everything.
func (s Store) Clear() (Removed, error) {
	release, err := s.lockAlone()
	if err != nil {
		return Removed{}, err
	}
	defer release()
	return s.removeExcept(nil, historyFolder, digestsFolder, recordsFolder, blobsFolder)
}

// lockAlone keeps runs out of an existing store until release is called.
func (s Store) lockAlone() (release func(), err error) {
	if _, err := os.Stat(filepath.Join(s.Dir, lockFile)); err != nil {
		return nil, fmt.Errorf("there is no cache in %s; name the spec, or the cache's folder with --cache", s.Dir)
	}
	lock := s.lock()
	release = func() { _ = lock.Close() }
	free, err := lock.TryLock()
	if err == nil && !free { // where files cannot be locked, pruning goes ahead
		release()
		return nil, errors.New("a run is using this cache; prune it when that run has ended")
	}
	return release, nil
}

var digestPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// namedByStore guards whatever else a user has put in the folder.
func namedByStore(name string) bool {
	return digestPattern.MatchString(name) || strings.HasPrefix(name, atomicfile.Prefix)
}

func (s Store) removeExcept(used map[string]bool, folders ...string) (removed Removed, err error) {
	for _, folder := range folders {
		entries, _ := os.ReadDir(filepath.Join(s.Dir, folder)) // no folder, nothing to remove
		for _, entry := range entries {
			name := entry.Name()
			info, err := entry.Info()
			if err != nil || used[name] || !namedByStore(name) {
				continue
			}
			if err := os.Remove(s.path(folder, name)); err != nil {
				cause := atomicfile.Cause(err)
				return removed, fmt.Errorf("cannot remove files from %s: %w; check that you may write to it", s.Dir, cause)
			}
			removed.Files++
			removed.Bytes += info.Size()
		}
	}
	return removed, nil
}

// inUse gathers the names of the records and blobs of every study's latest run.
func (s Store) inUse() map[string]bool {
	used := map[string]bool{}
	studies, _ := os.ReadDir(filepath.Join(s.Dir, historyFolder)) // no folder, no study
	for _, study := range studies {
		var past History
		_ = s.load(historyFolder, study.Name(), &past) // a damaged one keeps nothing
		for _, run := range past {
			record, err := s.Record(run.Key)
			if err != nil {
				continue
			}
			used[run.Key] = true
			for _, id := range record.blobIDs() {
				used[id] = true
			}
		}
	}
	return used
}
