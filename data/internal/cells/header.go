package cells

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"refit/data"
)

// Filled counts the cells of a row that are not blank.
func Filled(row []string) (count int) {
	for _, cell := range row {
		if strings.TrimSpace(cell) != "" {
			count++
		}
	}
	return count
}

func isValue(cell string) bool { return IsNumber(cell) || IsDate(cell) }

var yearPattern = regexp.MustCompile(`^(1[5-9]|20)\d\d$`)

// FindHeader returns the position of the header among the first rows of a
// file, passing over titles, comments and blank rows. It is -1 for no rows.
func FindHeader(rows [][]string) int {
	first := slices.IndexFunc(rows, func(row []string) bool { return Filled(row) > 0 })
	if first < 0 {
		return -1
	}
	widest := 0
	for _, row := range rows {
		widest = max(widest, Filled(row))
	}
	for i := first; i < min(len(rows)-1, first+50); i++ {
		if !isTitle(rows[i:], widest) {
			if i > first && looksLikeData(rows[i]) && len(rows[first]) > 1 && Filled(rows[first]) > 1 {
				return first // a sparse header, not a title
			}
			return i
		}
	}
	return first
}

func isTitle(rows [][]string, widest int) bool {
	row, filled := rows[0], Filled(rows[0])
	switch {
	case filled == 0 || strings.HasPrefix(row[0], "# "):
		return true
	case widest == 1:
		// A lone column's header is followed by its values, not by a gap and another word.
		return len(rows) > 3 && Filled(rows[1]) == 0 && Filled(rows[2]) == 1 && !isValue(rows[2][0]) && Filled(rows[3]) == 1 && isValue(rows[3][0])
	case filled == 1 && widest == 2:
		return !looksLikeData(rows[1]) && (row[0] != "" || len(row) > 2)
	case filled == 1 || 2*filled <= widest && filled < widest-1:
		return true
	}
	// A title with a delimiter in it is narrower than the full header below it.
	next := slices.IndexFunc(rows[1:], func(r []string) bool { return Filled(r) > 0 })
	return next >= 0 && filled < widest && Filled(rows[1+next]) >= widest-1 && len(row) < len(rows[1+next]) &&
		!slices.ContainsFunc(rows[1+next], isValue) && slices.ContainsFunc(slices.Concat(rows[2+next:]...), isValue)
}

func looksLikeData(row []string) bool {
	return slices.ContainsFunc(row, func(cell string) bool { return isValue(cell) && !yearPattern.MatchString(cell) })
}

// Names tidies a header, but leaves "" for a column that has neither a name nor a value in the rows sampled.
func Names(header []string, sample [][]string, log *data.Log) []string {
	names := data.TidyNames(header, log)
	for j, written := range header {
		if strings.TrimSpace(written) == "" && !slices.ContainsFunc(sample, func(row []string) bool { return j < len(row) && row[j] != "" }) {
			names[j] = ""
		}
	}
	return names
}

// CheckHeader refuses a header that is plainly a row of data.
func CheckHeader(header []string) error {
	values := 0
	for _, cell := range header {
		if isValue(cell) && !yearPattern.MatchString(cell) {
			values++
		}
	}
	fractional := slices.ContainsFunc(header, func(cell string) bool { return IsNumber(cell) && strings.ContainsAny(cell, ".,") })
	if values == Filled(header) || fractional && 2*values >= Filled(header) {
		return errors.New("holds values where column names were expected; add a row of names, " +
			`or set "skip" to the number of lines above them (0 if these are the names)`)
	}
	return nil
}

var totalPattern = regexp.MustCompile(`(?i)^(grand )?(totals?|totaux|summe|gesamt|insgesamt|ensemble)\b`)

// IsTotal reports whether a last row's first cell announces a total.
func IsTotal(cell string) bool { return totalPattern.MatchString(cell) }

var footnotePattern = regexp.MustCompile(`(?i)^(# |(sources?|notes?|quelle|champ|lecture)\s*:)`)

// IsFootnote reports whether a lone cell below a table reads as a note on it.
func IsFootnote(cell string) bool { return footnotePattern.MatchString(cell) }
