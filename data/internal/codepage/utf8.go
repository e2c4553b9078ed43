package codepage

import (
	"encoding/binary"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// SkipASCII returns how many bytes of ASCII a text starts with.
func SkipASCII(text []byte) int {
	const highBits = 0x8080808080808080
	order := binary.LittleEndian
	rest := text
	for len(rest) >= 32 {
		block := (*[32]byte)(rest)
		all := order.Uint64(block[:]) | order.Uint64(block[8:]) | order.Uint64(block[16:]) | order.Uint64(block[24:])
		if all&highBits != 0 {
			break
		}
		rest = rest[32:]
	}
	for len(rest) >= 8 && order.Uint64(rest)&highBits == 0 {
		rest = rest[8:]
	}
	for len(rest) > 0 && rest[0] < utf8.RuneSelf {
		rest = rest[1:]
	}
	return len(text) - len(rest)
}

// A Tally counts what is and is not UTF-8 among the bytes beyond ASCII.
type Tally struct {
	characters, strays int
	soundRuns, badRuns int // of such bytes in a row
}

// Add takes in more text, and returns the offset of its first stray byte, or -1.
func (t *Tally) Add(text []byte) (first int) {
	first = -1
	for at := SkipASCII(text); at < len(text); at += SkipASCII(text[at:]) {
		before := t.strays
		for at < len(text) && text[at] >= utf8.RuneSelf {
			_, size := utf8.DecodeRune(text[at:])
			if size > 1 {
				t.characters++
			} else {
				t.strays++
			}
			if size == 1 && first < 0 {
				first = at
			}
			at += size
		}
		if t.strays == before {
			t.soundRuns++
		} else {
			t.badRuns++
		}
	}
	return first
}

// Characters counts the characters of UTF-8 beyond ASCII.
func (t *Tally) Characters() int { return t.characters }

// Strays counts the bytes that are not UTF-8.
func (t *Tally) Strays() int { return t.strays }

// IsMostlyUTF8 reports whether there is more UTF-8 than any code page would make by chance.
func (t *Tally) IsMostlyUTF8() bool { return t.characters >= t.strays || t.soundRuns >= t.badRuns }

// IsPartlyUTF8 reports whether there is more UTF-8 than Windows-1252 would make by chance.
func (t *Tally) IsPartlyUTF8() bool { return t.IsMostlyUTF8() || 20*t.soundRuns >= t.badRuns }

// Mend keeps what is UTF-8, and reads each other byte as Windows-1252.
func Mend(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out.WriteRune(r)
		text = text[size:]
	}
	return out.String()
}
