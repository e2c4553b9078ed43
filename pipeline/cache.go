package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"refit/data"
	"refit/internal/atomicfile"
	"refit/internal/jsonvalue"
	"refit/internal/text"
)

// A cache is a folder of records, by stage key, and of blobs, by content.
// Everything read from it is checked against a hash, and anything wrong counts as absent.
type cache struct{ dir string }

// A record is all that is kept of a stage's run.
type record struct {
	Result     jsonvalue.Object `json:"result"`
	Incidental []string         `json:"incidental,omitempty"`
	State      json.RawMessage  `json:"state,omitempty"`
	Warnings   []text.Message   `json:"warnings,omitempty"`
	Notes      []text.Message   `json:"notes,omitempty"`
	Table      *data.Manifest   `json:"table,omitempty"`
	Files      []storedFile     `json:"files,omitempty"`
	Seconds    float64          `json:"seconds"`
}

type storedFile struct {
	Name string `json:"name"`
	ID   string `json:"id"`
	Size int    `json:"size"`
}

// The cache's subfolders.
const (
	recordsFolder = "stages"
	blobsFolder   = "blobs"
	digestsFolder = "files"
	historyFolder = "studies"
)

var (
	errDamaged    = errors.New("the cache is damaged")
	errUnwritable = errors.New("cannot write to the cache")
)

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// digestOf hashes a value's JSON.
func digestOf(value any) string {
	encoded, err := marshal(value)
	if err != nil {
		panic(err) // options and records always encode
	}
	return digest(encoded)
}

func (c cache) path(folder, name string) string { return filepath.Join(c.dir, folder, name) }

func (c cache) writeError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w; free some space, or choose another folder with --cache", errUnwritable, atomicfile.Cause(err))
}

// open creates the cache and holds off pruning until release is called.
func (c cache) open() (release func(), err error) {
	ignore := filepath.Join(c.dir, ".gitignore")
	if entries, _ := os.ReadDir(c.dir); len(entries) == 0 {
		if err := atomicfile.Write(ignore, []byte("*\n")); err != nil {
			return nil, c.writeError(err)
		}
	}
	lock := c.lock()
	_ = lock.RLock() // where files cannot be locked, a prune can only cost a recomputation
	return func() { _ = lock.Close() }, nil
}

// isEmpty reports whether no stage has ever been stored.
func (c cache) isEmpty() bool {
	_, err := os.Stat(filepath.Join(c.dir, recordsFolder))
	return err != nil
}

func (c cache) lock() *flock.Flock { return flock.New(filepath.Join(c.dir, "lock")) }

// Put always writes, which also mends a damaged copy.
func (c cache) Put(content []byte) (string, error) {
	id := digest(content)
	return id, c.writeError(atomicfile.Write(c.path(blobsFolder, id), content))
}

func (c cache) ReadInto(id string, buffer []byte) error {
	file, err := os.Open(c.path(blobsFolder, id))
	if err != nil {
		return errDamaged
	}
	defer file.Close()
	if _, err := io.ReadFull(file, buffer); err != nil || digest(buffer) != id {
		return errDamaged
	}
	return nil
}

// save writes a value as JSON below a line that hashes it together with its name.
func (c cache) save(folder, name string, value any) error {
	body, err := marshal(value)
	if err != nil {
		return err
	}
	return c.writeError(atomicfile.Write(c.path(folder, name), fmt.Appendf(nil, "%s\n%s", seal(name, body), body)))
}

func seal(name string, body []byte) string { return digest(append([]byte(name), body...)) }

// load reads what save wrote. Its error is os.ErrNotExist or errDamaged.
func (c cache) load(folder, name string, value any) error {
	content, err := os.ReadFile(c.path(folder, name))
	if err != nil {
		return os.ErrNotExist
	}
	if sum, body, _ := bytes.Cut(content, []byte("\n")); string(sum) != seal(name, body) || json.Unmarshal(body, value) != nil {
		return errDamaged
	}
	return nil
}
