package pipeline

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"
)

// A stamp is what the file system says of a file. Its change time moves with
// every write and cannot be set back, unlike the modification time.
type stamp struct {
	Size, Modified, Changed int64
	Device, Inode           uint64
}

func stampOf(path string) (stamp, error) {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}, err
	}
	s := stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}
	s.Changed, s.Device, s.Inode = changeTime(info)
	return s, nil
}

// A hashedFile is a file's SHA-256 at the time that it had a stamp.
type hashedFile struct {
	Stamp  stamp
	SHA256 string
}

const (
	// settling is how old a change must be for its stamp to be trusted: a second
	// change within the same tick of a coarse clock would leave the stamp as it is.
	settling = 2 * time.Second
	// smallFile is the size below which hashing is cheaper than remembering.
	smallFile = 1 << 20
)

// hashFile hashes a file, unless the cache knows its hash under the same stamp.
func (c cache) hashFile(path string, remember bool) (hashedFile, error) {
	started := time.Now()
	current, err := stampOf(path)
	if err != nil {
		return hashedFile{}, err
	}
	absolute, _ := filepath.Abs(path) // at worst the stamp will not match
	name, eligible := digest([]byte(absolute)), current.Changed != 0 && current.Size >= smallFile
	var known hashedFile
	if eligible && c.load(digestsFolder, name, &known) == nil && known.Stamp == current {
		return known, nil
	}
	sum, err := HashFile(path)
	hashed := hashedFile{current, sum}
	if err == nil && remember && eligible && started.Sub(time.Unix(0, current.Changed)) > settling {
		if after, _ := stampOf(path); after == current {
			_ = c.save(digestsFolder, name, hashed) // only a shortcut
		}
	}
	return hashed, err
}

// HashFile returns a file's SHA-256, in hexadecimal.
func HashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.CopyBuffer(hash, struct{ io.Reader }{file}, make([]byte, 256<<10))
	return hex.EncodeToString(hash.Sum(nil)), err
}

// build identifies the running program, so that no other build's results are reused.
var build = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return rand.Text()
	}
	// The linker stamps a hash of the program's content near its start.
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		start := make([]byte, 16<<10)
		n, _ := io.ReadFull(file, start)
		if id := regexp.MustCompile(`[\w-]{20}(/[\w-]{20}){3}`).Find(start[:n]); id != nil {
			return string(id)
		}
	}
	if sum, err := HashFile(path); err == nil {
		return sum
	}
	return rand.Text()
})
