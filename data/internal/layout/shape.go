package layout

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"refit/data/internal/cells"
)

// A class is what a cell looks like, or most of a column's cells.
type class int

const (
	nothing class = iota // empty, missing, or a sign such as "-"
	word
	number
	year
	code // digits with a leading zero
	date
	period // such as 2020Q1, 2020-03 or an identifier that starts with digits
	classes
)

var (
	codePattern    = regexp.MustCompile(`^0\d+$`)
	flaggedPattern = regexp.MustCompile(`^(:|-?\d[\d.,]*) [a-z]{1,3}$`) // 12.3 p, or 12 kg
	periodPattern  = regexp.MustCompile(`^\d{4}\S*( \S{1,4})?$`)
)

func classify(cell string, missing []string) class {
	cell = strings.TrimSpace(cell)
	switch {
	case cells.IsMissingNumber([]byte(cell)) || slices.Contains(missing, cell) || strings.HasPrefix(cell, "#") && len(cell) < 10:
		return nothing
	case cells.IsYear(cell):
		return year
	case codePattern.MatchString(cell):
		return code
	case isPlainNumber(cell) || cells.IsNumber(cell):
		return number
	case flaggedPattern.MatchString(cell) && cell[0] == ':':
		return nothing
	case flaggedPattern.MatchString(cell) && !periodPattern.MatchString(cell):
		return number
	case cells.IsDate(cell):
		return date
	case periodPattern.MatchString(cell):
		return period
	case strings.ContainsFunc(cell, unicode.IsLetter) || strings.ContainsAny(cell, "%$€£"):
		return word
	}
	return nothing
}

// isPlainNumber is a quick test that most numbers pass.
func isPlainNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil && unicode.IsDigit(rune(cell[len(cell)-1]))
}

func (c class) isValue() bool { return c > word }

// strayIn reports whether a cell cannot be an observation in a column of values.
func (c class) strayIn(column class) bool { return c == word || c == date && column == number }

// belongsIn reports whether a cell is an ordinary value of a column. A lone code among numbers may be the series' id.
func (c class) belongsIn(column class) bool {
	return c.isValue() && !c.strayIn(column) && (c != code || column != number)
}

// A tally counts a column's cells by class.
type tally [classes]int

// class is that of the column: word unless it is mostly values.
func (t tally) class() class {
	values := t[number] + t[year] + t[code] + t[date] + t[period]
	switch {
	case values == 0 || values < t[word] && (values < 3 || t[word] > maxUnder):
		return word
	case 2*t[date] > values:
		return date
	case 2*t[period] > values:
		return period
	case t[code] > 1:
		return code
	case t[number] == 0 && t[year] > 0:
		return year
	}
	return number
}

// A shape is what a table's columns hold, as its first rows show.
type shape struct {
	columns []class
	lead    int // the first column in use
	width   int // how many are in use
	missing []string
}

// shapeRows is how many rows a shape is taken from: enough to outweigh those that may describe the columns.
const shapeRows = 3 * maxUnder

func shapeOf(rows [][]string, missing []string) shape {
	rows = firstBlock(rows[:min(len(rows), shapeRows)])
	var tallies []tally
	var used []bool
	for _, row := range rows {
		for j, cell := range row {
			if j == len(tallies) {
				tallies, used = append(tallies, tally{}), append(used, false)
			}
			tallies[j][classify(cell, missing)]++
			used[j] = used[j] || !isEmpty(cell)
		}
	}
	s := shape{lead: max(0, slices.Index(used, true)), missing: missing}
	for j, t := range tallies {
		s.columns = append(s.columns, t.class())
		if used[j] {
			s.width++
		}
	}
	return s
}

// firstBlock cuts rows at the first gap that follows some values, so that what lies below does not count.
func firstBlock(rows [][]string) [][]string {
	withValues := 0
	for i, row := range rows {
		if withValues > 1 && cells.IsBlank(row) {
			return rows[:i]
		}
		if withValues < 2 && slices.ContainsFunc(row, cells.IsNumber) {
			withValues++
		}
	}
	return rows
}

func (s shape) holdsValues(j int) bool { return j < len(s.columns) && s.columns[j].isValue() }

func (s shape) hasValues() bool { return slices.ContainsFunc(s.columns, class.isValue) }

// A match is how a row fits the columns of values.
type match struct {
	values int
	years  int   // of those, the years among other numbers, which may be names
	strays []int // the columns where it does not fit
}

func (s shape) match(row []string) (m match) {
	for j, cell := range row {
		if !s.holdsValues(j) {
			continue
		}
		switch c := classify(cell, s.missing); {
		case c.strayIn(s.columns[j]):
			m.strays = append(m.strays, j)
		case c == year && s.columns[j] == number:
			m.years++
			m.values++
		case c.isValue():
			m.values++
		}
	}
	return m
}

// startsWithValue reports whether a row's first cell is a value.
func (s shape) startsWithValue(row []string) bool {
	return classify(cellAt(row, s.lead), nil).isValue()
}

// isLone reports whether a row holds only some text in its first cell, as a title or a note does.
func (s shape) isLone(row []string) bool {
	return cells.Filled(row) == 1 && !isEmpty(cellAt(row, s.lead)) && !s.startsWithValue(row)
}

func isEmpty(cell string) bool { return strings.TrimSpace(cell) == "" }

func cellAt(row []string, j int) string {
	if j < len(row) {
		return strings.TrimSpace(row[j])
	}
	return ""
}

func widest(rows [][]string) (width int) {
	for _, row := range rows {
		width = max(width, len(row))
	}
	return width
}
