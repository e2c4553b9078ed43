package cells

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"refit/data"
)

const clockPattern = `(?:[T ]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AaPp][Mm])? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?)?$`

var (
	yearFirst  = regexp.MustCompile(`^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})` + clockPattern)
	yearLast   = regexp.MustCompile(`^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)` + clockPattern)
	dayNamed   = onFirstUse(`^(\d{1,2})[-. ]*(\pL{3,9})[-. ]*(\d{4}|\d\d)` + clockPattern)
	monthNamed = onFirstUse(`^(\pL{3,9})\.? (\d{1,2}),? (\d{4})` + clockPattern)

	monthNames = [][]string{
		{"january", "janvier", "januar"}, {"february", "février", "februar"}, {"march", "mars", "märz"},
		{"april", "avril"}, {"may", "mai"}, {"june", "juin", "juni"}, {"july", "juillet", "juli"}, {"august", "août"},
		{"september", "septembre"}, {"october", "octobre", "oktober"}, {"november", "novembre"}, {"december", "décembre", "dezember"},
	}
)

// onFirstUse compiles a pattern only when it is needed. Those with classes of letters would slow every start.
func onFirstUse(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// A moment is what a cell would mean with the day first and with the month
// first, in seconds; NaN where it is no date.
type moment struct {
	dayFirst, monthFirst float64
	ordered              bool // whether the order of day and month matters to the spelling
	shortYear            bool
}

func (m moment) isDate() bool { return !math.IsNaN(m.dayFirst) || !math.IsNaN(m.monthFirst) }

// startsLikeADate spares most text, ids among it, the patterns above.
func startsLikeADate(cell string) bool {
	digits := 0
	for digits < 5 && isDigit(cell[digits]) {
		digits++
	}
	switch next := cell[digits:]; digits {
	case 0:
		return strings.Contains(cell, " ") && strings.ContainsAny(cell, "0123456789")
	case 1, 2:
		return strings.IndexByte("-/. ", next[0]) >= 0 || !strings.ContainsAny(next[:3], "0123456789")
	case 4:
		return strings.IndexByte("-/.", next[0]) >= 0
	}
	return false
}

func readMoment(cell string) moment {
	m := moment{dayFirst: math.NaN(), monthFirst: math.NaN()}
	if len(cell) < 6 || len(cell) > 40 || !startsLikeADate(cell) {
		return m
	}
	var year, month, day string
	var parts []string
	if parts = yearFirst.FindStringSubmatch(cell); parts != nil {
		year, month, day = parts[1], parts[2], parts[3]
	} else if parts = yearLast.FindStringSubmatch(cell); parts != nil {
		day, month, year = parts[1], parts[2], parts[3]
		m.ordered = !strings.Contains(cell[:3], ".") // 1.2.2020 is day first wherever it is written
	} else if parts = dayNamed().FindStringSubmatch(cell); parts != nil {
		day, month, year = parts[1], monthNumber(parts[2]), parts[3]
	} else if parts = monthNamed().FindStringSubmatch(cell); parts != nil {
		month, day, year = monthNumber(parts[1]), parts[2], parts[3]
	} else {
		return m
	}
	y := whole(year)
	if m.shortYear = len(year) == 2; m.shortYear {
		y = 1930 + (y+70)%100
	}
	seconds := clock(parts[4:])
	on := func(month, day string) float64 {
		if days, exists := data.CivilDate(y, whole(month), whole(day)); exists {
			return days*data.SecondsPerDay + seconds
		}
		return math.NaN()
	}
	m.dayFirst, m.monthFirst = on(month, day), on(month, day)
	if m.ordered {
		m.monthFirst = on(day, month)
	}
	return m
}

func whole(digits string) int {
	n, _ := strconv.Atoi(digits) // absent is zero
	return n
}

func monthNumber(name string) string {
	for month, names := range monthNames {
		for _, full := range names {
			if strings.HasPrefix(full, strings.ToLower(name)) {
				return strconv.Itoa(month + 1)
			}
		}
	}
	return ""
}

// clock converts hour, minute, second, AM or PM, and zone to seconds after midnight UTC.
func clock(parts []string) float64 {
	hour, minute := whole(parts[0]), whole(parts[1])
	second, _ := strconv.ParseFloat(parts[2], 64)
	if hour > 24 || minute > 59 || second >= 61 {
		return math.NaN()
	}
	if half := strings.ToLower(parts[3]); half != "" {
		if hour %= 12; half == "pm" {
			hour += 12
		}
	}
	if zone := strings.ReplaceAll(parts[4], ":", ""); len(zone) >= 3 && zone != "UTC" {
		offset := 60*whole(zone[1:3]) + whole(zone[3:])
		if zone[0] == '-' {
			offset = -offset
		}
		minute -= offset
	}
	return float64(3600*hour+60*minute) + second
}

// IsDate reports whether a cell is a date in some order of day and month.
func IsDate(cell string) bool { return readMoment(cell).isDate() }
