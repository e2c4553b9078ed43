// Package text holds the wording helpers that every layer's messages share.
package text

import (
	"fmt"
	"strconv"
	"strings"
)

// Closest returns the candidate that name most likely misspells, or "".
func Closest(name string, candidates []string) string {
	typed := []rune(strings.ToLower(name))
	best, bestDistance := "", 1+(len(typed)+1)/3
	for _, candidate := range candidates {
		known := []rune(strings.ToLower(candidate))
		if gap := len(known) - len(typed); gap >= bestDistance || -gap >= bestDistance {
			continue
		}
		if d := editDistance(typed, known); d < bestDistance && d < max(len(typed), len(known)) {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		current[0] = i
		for j := 1; j <= len(b); j++ {
			substitution := previous[j-1]
			if a[i-1] != b[j-1] {
				substitution++
			}
			current[j] = min(previous[j]+1, current[j-1]+1, substitution)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				current[j] = min(current[j], older[j-2]+1)
			}
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}

// Suggest words a hint for an unknown name: the closest candidate if there is
// one, and otherwise the list of them, introduced as "the <plural> are".
func Suggest(name, plural string, candidates []string) string {
	if closest := Closest(name, candidates); closest != "" {
		return fmt.Sprintf("did you mean %q?", closest)
	}
	if len(candidates) == 0 {
		return "there are no " + plural
	}
	return fmt.Sprintf("the %s are %s", plural, List(Abridge(candidates, 30), "and"))
}

// Abridge keeps the first few items and counts the rest.
func Abridge(items []string, most int) []string {
	if len(items) <= most+1 {
		return items
	}
	return append(items[:most:most], strconv.Itoa(len(items)-most)+" more")
}

// List joins items as prose: "a, b and c".
func List(items []string, conjunction string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}

// Count gives "1 row" or "2 rows".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// Number writes x in full, without an exponent unless it is huge or tiny.
func Number(x float64) string {
	if x == 0 {
		return "0" // also for negative zero
	}
	if size := max(x, -x); size >= 1e21 || size < 1e-7 {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Rounded writes x to the given significant digits, keeping whole digits.
func Rounded(x float64, digits int) string {
	if size := max(x, -x); size >= 1000 && size < 1e15 && digits <= 4 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return Number(rounded)
}
