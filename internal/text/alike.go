package text

import (
	"slices"
	"strings"
	"unicode"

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
func Lookalikes(texts []string) (groups []string) {
	first, group := make(map[string]string, len(texts)), map[string]int{}
	for _, s := range texts {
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
