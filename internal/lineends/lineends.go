// Package lineends recognizes a text file whose line ends were converted, as Git does on Windows.
package lineends

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
)

var lf, crlf = []byte("\n"), []byte("\r\n")

// Explain reports whether a text file would have some SHA-256 hash if all its lines ended in LF, or all in CR LF.
// A file with a zero byte is not text, and one that cannot be read has no hash.
func Explain(path, hash string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return slices.Contains(hashes(file), strings.ToLower(hash))
}

func hashes(r io.Reader) []string {
	unix, windows := sha256.New(), sha256.New()
	buffer := make([]byte, 256<<10)
	held := 0 // a CR at the end of a piece waits for the byte after it
	for ended := false; !ended; {
		n, err := r.Read(buffer[held:])
		ended = errors.Is(err, io.EOF)
		piece := buffer[:held+n]
		if err != nil && !ended || bytes.IndexByte(piece, 0) >= 0 {
			return nil
		}
		held = 0
		if !ended && bytes.HasSuffix(piece, crlf[:1]) {
			held = 1
		}
		plain := bytes.ReplaceAll(piece[:len(piece)-held], crlf, lf)
		unix.Write(plain)
		windows.Write(bytes.ReplaceAll(plain, lf, crlf))
		copy(buffer, crlf[:held])
	}
	return []string{hex.EncodeToString(unix.Sum(nil)), hex.EncodeToString(windows.Sum(nil))}
}
