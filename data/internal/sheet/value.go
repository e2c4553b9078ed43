package sheet

import (
	"math"
	"regexp"
	"strings"
	"unicode"

	"refit/data"
)

// A Display is what a cell's number format makes of its number.
type Display uint8

// The displays.
const (
	Plain Display = iota
	Date          // with or without a time
	Clock         // a time of day or a duration
)

// An Epoch is the day that the number 0 stands for, counted from 1970.
type Epoch float64

// The two calendars of workbooks.
const (
	Epoch1900 Epoch = -25569
	Epoch1904 Epoch = -24107
)

var (
	// Quoted text, escaped characters and [colours] hold letters that mean no date.
	literalPattern = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)
	elapsedPattern = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

// DisplayOf says what a format code, such as "yyyy-mm-dd", shows.
func DisplayOf(code string) Display {
	code = strings.ToLower(code)
	bare := literalPattern.ReplaceAllString(code, "")
	switch {
	case strings.ContainsAny(bare, "dy") && !strings.Contains(bare, "standard"), strings.Contains(bare, "mmm"):
		return Date
	case elapsedPattern.MatchString(code), strings.Contains(bare, "h") && !strings.ContainsAny(bare, "#0"),
		strings.Contains(bare, ":s"):
		return Clock
	}
	return Plain
}

// BuiltInDisplay says what a format shows that has a number and no code (ECMA-376 part 1, 18.8.30).
func BuiltInDisplay(id int) Display {
	within := func(first, last int) bool { return first <= id && id <= last }
	switch {
	case within(14, 17), id == 22, within(27, 31), within(34, 36), within(50, 58), within(71, 74), id == 77, id == 81:
		return Date
	case within(18, 21), within(32, 33), within(45, 47), within(75, 80):
		return Clock
	}
	return Plain
}

// NumberCell makes the cell of a stored number.
func NumberCell(number float64, display Display, epoch Epoch) Cell {
	const beyondYear9999, leapDay = 3e6, 60 // Excel counts a 29 February 1900
	if display != Date || !(math.Abs(number) < beyondYear9999) {
		return Cell{IsNumber: true, Number: number}
	}
	if epoch == Epoch1900 && math.Floor(number) == leapDay {
		return Cell{IsDate: true, Number: number, Text: "1900-02-29"} // which is then refused as a date
	}
	days := number
	if epoch == Epoch1900 && number > 0 && number < leapDay {
		days++
	}
	seconds := math.Round((days+float64(epoch))*data.SecondsPerDay*1000) / 1000
	return Cell{IsDate: true, Number: number, Text: data.Time.Format(seconds)}
}

// TextCell makes the cell of a text. Spaces and line breaks go from its ends, but no other control character.
func TextCell(text string) Cell {
	return Cell{Text: strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) && r != '\v' && r != '\f' })}
}
