package pipeline

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"refit/internal/atomicfile"
)

// Pruned counts what Prune removed.
type Pruned struct {
	Files int
	Bytes int64
}

var digestPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// Prune removes from a cache what no study's latest run uses or, with all, everything.
// It touches only files that refit named.
func Prune(dir string, all bool) (pruned Pruned, err error) {
	c := cache{dir}
	if _, err := os.Stat(filepath.Join(dir, "lock")); err != nil {
		return pruned, fmt.Errorf("there is no cache in %s; name the spec, or the cache's folder with --cache", dir)
	}
	lock := c.lock()
	defer lock.Close()
	if free, err := lock.TryLock(); err == nil && !free {
		return pruned, errors.New("a run is using this cache; prune it when that run has ended")
	}
	folders, used := []string{historyFolder, digestsFolder, recordsFolder, blobsFolder}, map[string]bool{}
	if !all {
		folders, used = []string{recordsFolder, blobsFolder}, c.inUse()
	}
	for _, folder := range folders {
		entries, _ := os.ReadDir(filepath.Join(dir, folder)) // no folder, nothing to remove
		for _, entry := range entries {
			name := entry.Name()
			info, err := entry.Info()
			if err != nil || used[name] || !digestPattern.MatchString(name) && !strings.HasPrefix(name, atomicfile.Prefix) {
				continue
			}
			if err := os.Remove(c.path(folder, name)); err != nil {
				return pruned, fmt.Errorf("cannot remove files from %s: %w; check that you may write to it", dir, atomicfile.Cause(err))
			}
			pruned.Files, pruned.Bytes = pruned.Files+1, pruned.Bytes+info.Size()
		}
	}
	return pruned, nil
}

// inUse gathers the names of the records and blobs of every study's latest run.
func (c cache) inUse() map[string]bool {
	used := map[string]bool{}
	studies, _ := os.ReadDir(filepath.Join(c.dir, historyFolder))
	for _, study := range studies {
		var past history
		_ = c.load(historyFolder, study.Name(), &past) // a damaged one keeps nothing
		for _, run := range past {
			var stored record
			if c.load(recordsFolder, run.Key, &stored) != nil {
				continue
			}
			used[run.Key] = true
			for _, file := range stored.Files {
				used[file.ID] = true
			}
			if stored.Table != nil {
				for _, id := range stored.Table.BlobIDs() {
					used[id] = true
				}
			}
		}
	}
	return used
}
