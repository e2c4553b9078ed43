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

	"refit/internal/parallel"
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
	hashes := make([]uint64, len(texts))
	parallel.Rows(len(texts), func(from, to int) {
		var likeness []byte
		for i := from; i < to; i++ {
			likeness = appendLikeness(likeness[:0], texts[i])
			hashes[i] = xxh3.Hash(likeness)
		}
	})
	seen, repeated := make([]uint32, 1<<bits.Len(uint(len(texts)+len(texts)/2))), map[uint64]bool{}
	last := uint64(len(seen) - 1)
	for _, hash := range hashes {
		at, mark := hash&last, uint32(hash>>32)|1
		for seen[at] != 0 && seen[at] != mark {
			at = (at + 1) & last
		}
		if seen[at] == mark {
			repeated[hash] = true
		}
		seen[at] = mark
	}
	for i := 0; i < len(texts) && len(repeated) > 0; i++ {
		if repeated[hashes[i]] {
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
