package store

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"time"
)

// A Stamp is what the file system says of a file. Its change time moves with
// every write and cannot be set back, unlike the modification time.
type Stamp struct {
	Size, Modified, Changed int64
	Device, Inode           uint64
}

// StampOf returns a file's present stamp.
func StampOf(path string) (Stamp, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}, err
	}
	s := Stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}
	s.Changed, s.Device, s.Inode = changeTime(info)
	return s, nil
}

// A HashedFile is a file's SHA-256 at the time that it had a stamp.
type HashedFile struct {
	Stamp  Stamp
	SHA256 string
}

const (
	// settling is how old a change must be for its stamp to be trusted: a second
	// change within the same tick of a coarse clock would leave the stamp as it is.
	settling = 2 * time.Second
	// smallFile is the size below which hashing is cheaper than remembering.
	smallFile = 1 << 20
)

func (s Stamp) worthRemembering() bool { return s.Changed != 0 && s.Size >= smallFile }

// Hash hashes a file, unless the store knows its hash under the same stamp. It writes nothing.
func (s Store) Hash(path string) (HashedFile, error) {
	hashed, _, err := s.hash(path)
	return hashed, err
}

// HashAndRemember is Hash that also stores the hash, to spare the next run from reading the file.
func (s Store) HashAndRemember(path string) (HashedFile, error) {
	started := time.Now()
	hashed, known, err := s.hash(path)
	if err != nil || known || !hashed.Stamp.worthRemembering() {
		return hashed, err
	}
	settled := started.Sub(time.Unix(0, hashed.Stamp.Changed)) > settling
	after, _ := StampOf(path) // a file that has gone matches no stamp
	if settled && after == hashed.Stamp {
		_ = s.save(digestsFolder, digestName(path), hashed) // only a shortcut
	}
	return hashed, nil
}

func (s Store) hash(path string) (hashed HashedFile, known bool, err error) {
	stamp, err := StampOf(path)
	if err != nil {
		return HashedFile{}, false, err
	}
	if stamp.worthRemembering() {
		var remembered HashedFile
		err := s.load(digestsFolder, digestName(path), &remembered)
		if err == nil && remembered.Stamp == stamp {
			return remembered, true, nil
		}
	}
	sum, err := HashFile(path)
	return HashedFile{stamp, sum}, false, err
}

func digestName(path string) string {
	absolute, _ := filepath.Abs(path) // at worst the stamp will not match
	return Digest([]byte(absolute))
}

// HashFile reads a file and returns its SHA-256, in hexadecimal.
func HashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	plain := struct{ io.Reader }{file} // without the file's WriteTo, which would ignore the buffer
	_, err = io.CopyBuffer(hash, plain, make([]byte, 256<<10))
	return hex.EncodeToString(hash.Sum(nil)), err
}
