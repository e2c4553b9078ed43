package cells

import (
	"regexp"
	"slices"
	"strings"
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

// IsYear reports whether a cell is a number that could be a year, and so a column's name.
func IsYear(cell string) bool { return yearPattern.MatchString(cell) }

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
			if i > first && LooksLikeData(rows[i]) && len(rows[first]) > 1 && Filled(rows[first]) > 1 {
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
		return !LooksLikeData(rows[1]) && (row[0] != "" || len(row) > 2)
	case filled == 1 || 2*filled <= widest && filled < widest-1:
		return true
	}
	// A title with a delimiter in it is narrower than the full header below it.
	next := slices.IndexFunc(rows[1:], func(r []string) bool { return Filled(r) > 0 })
	return next >= 0 && filled < widest && Filled(rows[1+next]) >= widest-1 && len(row) < len(rows[1+next]) &&
		!slices.ContainsFunc(rows[1+next], isValue) && slices.ContainsFunc(slices.Concat(rows[2+next:]...), isValue)
}

// LooksLikeData reports whether a row has a value other than a year.
func LooksLikeData(row []string) bool {
	return slices.ContainsFunc(row, func(cell string) bool { return isValue(cell) && !yearPattern.MatchString(cell) })
}

// IsPlainlyData reports whether a row has too many values to be a header.
func IsPlainlyData(header []string) bool {
	values := 0
	for _, cell := range header {
		if isValue(cell) && !yearPattern.MatchString(cell) {
			values++
		}
	}
	fractional := slices.ContainsFunc(header, func(cell string) bool { return IsNumber(cell) && strings.ContainsAny(cell, ".,") })
	return values == Filled(header) || fractional && 2*values >= Filled(header)
}

var totalPattern = regexp.MustCompile(`(?i)^(grand )?(totals?|totaux|summe|gesamt|insgesamt|ensemble)\b`)

// IsTotal reports whether a last row's first cell announces a total.
func IsTotal(cell string) bool { return totalPattern.MatchString(cell) }

var footnotePattern = regexp.MustCompile(`(?i)^(# |©|copyright\b|(sources?|notes?|quelle|champ|lecture)\s*:)`)

// IsFootnote reports whether a lone cell below a table reads as a note on it.
func IsFootnote(cell string) bool { return footnotePattern.MatchString(cell) }

// IsBlank reports whether a row has no filled cell.
func IsBlank(row []string) bool { return Filled(row) == 0 }
