package store

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"refit/internal/blob"
)

// lockOn opens its file for writing, without which NFS grants no exclusive lock. NFS's server
// holds the lock for all its clients, and frees it when the holder dies.
func lockOn(path string) *flock.Flock {
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// Claim waits until no other process is doing the work of that name, and keeps others from it until release is called.
func (s Store) Claim(ctx context.Context, name string) (release func()) {
	path := s.path(claimsFolder, Digest([]byte(name)))
	_ = os.MkdirAll(filepath.Dir(path), 0o777) // without a lock, the work may merely be done twice
	lock := lockOn(path)
	_, _ = lock.TryLockContext(ctx, time.Second) // likewise
	return func() {
		_ = lock.Close()
		_ = os.Remove(path) // or else pruning does
	}
}

// A Folder is one that a process has for its own files, for as long as it lives.
type Folder struct {
	Name, Path string
	// IsOwned says that it is this process's.
	IsOwned bool
	lock    *flock.Flock
}

func (s Store) newFolder(within string) (*Folder, error) {
	name := Digest([]byte(rand.Text()))[:32]
	path := s.path(within, name)
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, blob.Unwritable(err)
	}
	// The lock gets its name only once it is held, so that no other process can take the folder for abandoned.
	lock := lockOn(filepath.Join(path, "new"))
	if locked, _ := lock.TryLock(); locked {
		_ = os.Rename(lock.Path(), filepath.Join(path, lockFile))
	}
	return &Folder{Name: name, Path: path, IsOwned: true, lock: lock}, nil
}

func (s Store) folders(within string) (found []*Folder) {
	entries, _ := os.ReadDir(filepath.Join(s.Dir, within)) // no folder, nothing in it
	for _, entry := range entries {
		if entry.IsDir() && digestPattern.MatchString(entry.Name()) {
			found = append(found, &Folder{Name: entry.Name(), Path: s.path(within, entry.Name())})
		}
	}
	return found
}

// Inherit makes the folder this process's if its owner has died, and reports whether it is now.
func (f *Folder) Inherit() bool {
	if !f.IsOwned {
		f.lock = flock.New(filepath.Join(f.Path, lockFile), flock.SetFlag(os.O_RDWR))
		f.IsOwned, _ = f.lock.TryLock() // one that cannot be locked is left alone
	}
	return f.IsOwned
}

// Release leaves the folder to whoever inherits it.
func (f *Folder) Release() {
	if f.lock != nil {
		_ = f.lock.Close()
	}
}

// Remove deletes the folder, if it is this process's.
func (f *Folder) Remove() {
	if f.Release(); f.IsOwned {
		_ = os.RemoveAll(f.Path) // or else pruning does
	}
}

// Scratch makes a folder for passing files, and clears away those of runs that were killed.
func (s Store) Scratch() (*Folder, error) {
	for _, left := range s.folders(scratchFolder) {
		left.Inherit()
		left.Remove()
	}
	return s.newFolder(scratchFolder)
}

// NewJobFolder makes a folder for the order and the logs of some jobs.
func (s Store) NewJobFolder() (*Folder, error) { return s.newFolder(jobsFolder) }

// JobFolders lists those of all runs.
func (s Store) JobFolders() []*Folder { return s.folders(jobsFolder) }

// Refresh makes NFS look again for the files that it has lately found absent, by opening their folders.
func (s Store) Refresh() {
	for _, name := range []string{"", recordsFolder, blobsFolder, viewsFolder, sharesFolder} {
		if folder, err := os.Open(filepath.Join(s.Dir, name)); err == nil {
			_ = folder.Close()
		}
	}
}
