package lineends

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func FuzzHashes(f *testing.F) {
	for _, seed := range []string{"", "a\nb\n", "a\r\nb\r\n", "a\r\nb\nc\r", "\r\r\n", "a\x00\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		var want []string
		if !strings.Contains(content, "\x00") {
			unix := strings.ReplaceAll(content, "\r\n", "\n")
			for _, form := range []string{unix, strings.ReplaceAll(unix, "\n", "\r\n")} {
				want = append(want, fmt.Sprintf("%x", sha256.Sum256([]byte(form))))
			}
		}
		whole, inPieces := hashes(strings.NewReader(content)), hashes(iotest.OneByteReader(strings.NewReader(content)))
		if !slices.Equal(whole, want) || !slices.Equal(inPieces, want) {
			t.Errorf("%q gives %v and, in pieces, %v; want %v", content, whole, inPieces, want)
		}
	})
}
