package text

import (
	"bytes"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
	"golang.org/x/text/unicode/norm"
)

// Respell gives a name as a list spells it: itself if it is there, or else the only one that differs from it in case.
func Respell(name string, names []string) (spelled string, found bool) {
	if slices.Contains(names, name) {
		return name, true
	}
	fits := slices.DeleteFunc(slices.Clone(names), func(other string) bool { return !strings.EqualFold(name, other) })
	if len(fits) != 1 {
		return name, false
	}
	return fits[0], true
}

// Likeness is equal for texts that differ only in case, width, spacing or a final full stop.
func Likeness(s string) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, norm.NFKC.String(s))
	return strings.TrimRight(plain, ".。")
}

// Lookalikes lists the groups of distinct texts that have one Likeness, each quoted as in "Gaspé" / "Gaspé.".
// They come in sorted order.
func Lookalikes(texts []string) (groups []string) {
	first, group := map[string]string{}, map[string]int{}
	for _, s := range suspects(texts) {
		key := Likeness(s)
		earlier, isSeen := first[key]
		if !isSeen {
			first[key] = s
			continue
		}
		if _, isListed := group[key]; !isListed {
			group[key] = len(groups)
			groups = append(groups, `"`+earlier+`"`)
		}
		groups[group[key]] += ` / "` + s + `"`
	}
	return groups
}

// suspects lists in order the texts whose Likeness hashes as another's does. Of a million ids, that is seldom any.
func suspects(texts []string) (found []string) {
	var scratch []byte
	hashOf := func(s string) uint64 {
		scratch = appendLikeness(scratch[:0], s)
		return xxh3.Hash(scratch) | 1
	}
	seen, repeated := make([]uint64, 1<<bits.Len(uint(len(texts)+len(texts)/2))), map[uint64]bool{}
	var hashes []uint64
	for batch := range slices.Chunk(texts, 256) { // so that the table's fetches from memory overlap
		hashes = hashes[:0]
		for _, s := range batch {
			hashes = append(hashes, hashOf(s))
		}
		for _, hash := range hashes {
			last := uint64(len(seen) - 1)
			at := hash >> 1 & last
			for seen[at] != 0 && seen[at] != hash {
				at = (at + 1) & last
			}
			if seen[at] == hash {
				repeated[hash] = true
			}
			seen[at] = hash
		}
	}
	for i := 0; i < len(texts) && len(repeated) > 0; i++ {
		if repeated[hashOf(texts[i])] {
			found = append(found, texts[i])
		}
	}
	slices.Sort(found)
	return found
}

// appendLikeness is quick for printable ASCII.
func appendLikeness(dst []byte, s string) []byte {
	for _, b := range []byte(s) {
		switch {
		case b < ' ' || b > '~':
			return append(dst[:0], Likeness(s)...)
		case b >= 'A' && b <= 'Z':
			dst = append(dst, b-'A'+'a')
		case b != ' ':
			dst = append(dst, b)
		}
	}
	return bytes.TrimRight(dst, ".")
}

// Composed is text in Unicode's composed form, NFC. It is quick for ASCII, which has no other.
func Composed(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return norm.NFC.String(s)
		}
	}
	return s
}
