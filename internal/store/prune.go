package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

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
	return s.removeExcept(s.inUse(), append(passingFolders, recordsFolder, blobsFolder, viewsFolder)...)
}

// Clear removes everything.
func (s Store) Clear() (Removed, error) {
	release, err := s.lockAlone()
	if err != nil {
		return Removed{}, err
	}
	defer release()
	return s.removeExcept(nil, append(passingFolders, historyFolder, digestsFolder, recordsFolder, blobsFolder, viewsFolder)...)
}

// Within is a store inside this one, for verifying the spec at a path.
func (s Store) Within(spec string) Store { return Store{s.path(verifyFolder, s.NameOf(spec))} }

// Forget removes every result, unless a run is using them. It leaves the logs of jobs that failed.
func (s Store) Forget() {
	const patience = 3 * time.Second // for the last jobs to end
	ctx, stop := context.WithTimeout(context.Background(), patience)
	defer stop()
	lock := s.lock()
	defer lock.Close()
	if _, err := lock.TryLockContext(ctx, patience/30); errors.Is(err, context.DeadlineExceeded) {
		return
	}
	_, _ = s.removeExcept(nil, recordsFolder, blobsFolder, viewsFolder, sharesFolder) // pruning takes what is left
}

// passingFolders hold nothing that outlasts the runs that use them.
var passingFolders = []string{scratchFolder, claimsFolder, sharesFolder, jobsFolder, verifyFolder}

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

var digestPattern = regexp.MustCompile(`^([0-9a-f]{32}){1,2}$`)

// namedByStore guards whatever else a user has put in the folder.
func namedByStore(name string) bool {
	return digestPattern.MatchString(name) || strings.HasPrefix(name, atomicfile.Prefix)
}

func (s Store) removeExcept(used map[string]bool, folders ...string) (removed Removed, err error) {
	for _, folder := range folders {
		entries, _ := os.ReadDir(filepath.Join(s.Dir, folder)) // no folder, nothing to remove
		for _, entry := range entries {
			name := entry.Name()
			if used[name] || !namedByStore(name) {
				continue
			}
			held := measure(s.path(folder, name))
			if err := os.RemoveAll(s.path(folder, name)); err != nil {
				cause := atomicfile.Cause(err)
				return removed, fmt.Errorf("cannot remove files from %s: %w; check that you may write to it", s.Dir, cause)
			}
			removed.Files += held.Files
			removed.Bytes += held.Bytes
		}
	}
	return removed, nil
}

// measure counts a file, or those in a folder.
func measure(path string) (held Removed) {
	_ = filepath.Walk(path, func(_ string, info os.FileInfo, err error) error { // what cannot be seen is not counted
		if err == nil && !info.IsDir() {
			held.Files++
			held.Bytes += info.Size()
		}
		return nil
	})
	return held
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
