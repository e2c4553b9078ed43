// Package store keeps what stages make in the cache's folder: records by the
// stage's key, and blobs by their content.
//
// Files appear whole or not at all, so several runs may share a folder.
// Everything read is checked against a hash, and anything wrong counts as absent.
// Locks only spare work: no result depends on one, so a file system without them is safe too.
package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"refit/internal/atomicfile"
	"refit/internal/blob"
	"refit/internal/jsonvalue"
)

// A Store is a cache's folder, which need not exist yet.
type Store struct{ Dir string }

// What the folder holds.
const (
	recordsFolder = "stages"
	blobsFolder   = "blobs"
	digestsFolder = "files"
	historyFolder = "studies"
	viewsFolder   = "views"
	scratchFolder = "scratch"
	claimsFolder  = "claims"
	sharesFolder  = "shares"
	jobsFolder    = "jobs"
	verifyFolder  = "verify"
	lockFile      = "lock"
)

// The errors of reading and of writing.
var (
	ErrDamaged    = errors.New("the cache is damaged")
	ErrUnwritable = blob.ErrUnwritable
)

func (s Store) path(folder, name string) string { return filepath.Join(s.Dir, folder, name) }

func (s Store) lock() *flock.Flock { return lockOn(filepath.Join(s.Dir, lockFile)) }

// Open creates the folder, and holds off pruning until release is called.
func (s Store) Open() (release func(), err error) {
	entries, _ := os.ReadDir(s.Dir) // a missing folder is an empty one
	if len(entries) == 0 {
		if err := write(filepath.Join(s.Dir, ".gitignore"), []byte("*\n")); err != nil {
			return nil, err
		}
	}
	lock := s.lock()
	_ = lock.RLock() // where files cannot be locked, a prune can only cost a recomputation
	return func() { _ = lock.Close() }, nil
}

// IsEmpty reports whether no stage has ever been stored.
func (s Store) IsEmpty() bool {
	_, err := os.Stat(filepath.Join(s.Dir, recordsFolder))
	return err != nil
}

// Put stores an output file's blob, and returns its SHA-256. It always writes, which also mends a damaged copy.
func (s Store) Put(content []byte) (string, error) {
	id := Digest(content)
	return id, write(s.path(blobsFolder, id), content)
}

// ReadInto fills a buffer of the blob's size. Its only error is ErrDamaged.
func (s Store) ReadInto(id string, buffer []byte) error {
	err := atomicfile.Read(s.path(blobsFolder, id), func(file *os.File) error {
		_, err := io.ReadFull(file, buffer)
		return err
	})
	if err != nil || Digest(buffer) != id {
		return ErrDamaged
	}
	return nil
}

func write(path string, content []byte) error {
	return blob.Unwritable(atomicfile.Write(path, content))
}

func (s Store) save(folder, name string, value any) error {
	return SaveFile(s.path(folder, name), value)
}

func (s Store) load(folder, name string, value any) error {
	return LoadFile(s.path(folder, name), value)
}

// SaveFile writes a value as JSON, below a line that holds its seal.
func SaveFile(path string, value any) error {
	body, err := jsonvalue.Marshal(value)
	if err != nil {
		return err
	}
	return write(path, fmt.Appendf(nil, "%s\n%s", seal(filepath.Base(path), body), body))
}

// seal hashes the name too, so that a sound file under the wrong name counts as damaged.
func seal(name string, body []byte) string { return Digest(append([]byte(name), body...)) }

// LoadFile reads what SaveFile wrote. Its error is os.ErrNotExist or ErrDamaged.
func LoadFile(path string, value any) error {
	content, err := atomicfile.ReadAll(path)
	if err != nil {
		return os.ErrNotExist
	}
	sum, body, _ := bytes.Cut(content, []byte("\n"))
	if string(sum) != seal(filepath.Base(path), body) {
		return ErrDamaged
	}
	if err := json.Unmarshal(body, value); err != nil {
		return ErrDamaged
	}
	return nil
}
