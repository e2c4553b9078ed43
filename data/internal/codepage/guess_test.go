package codepage

import (
	"testing"
	"unicode/utf8"
)

func TestADoubtfulPageIsNamed(t *testing.T) {
	verdict := Guess([]byte("Plze\xf2 \xc8esk\xe9 Bud\xecjovice P\xf8erov")) // Czech, though all are Western letters too
	if verdict.Page.Name != "windows-1250" && (verdict.Rival == nil || verdict.Rival.Name != "windows-1250") {
		t.Errorf("got %s, with the rival %v", verdict.Page.Name, verdict.Rival)
	}
}

func FuzzGuess(f *testing.F) {
	f.Add([]byte("caf\xe9,\xcc\xee\xf1\xea\xe2\xe0,\x93\x8c\x8b\x9e,é\x81"))
	f.Fuzz(func(t *testing.T, text []byte) {
		var tally Tally
		if first := tally.Add(text); (first < 0) != utf8.Valid(text) {
			t.Errorf("%q has its first stray byte at %d", text, first)
		}
		if !utf8.ValidString(Guess(text).Page.Decode(text)) || !utf8.ValidString(Mend(text)) {
			t.Errorf("%q is not decoded to UTF-8", text)
		}
	})
}
