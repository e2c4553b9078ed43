package cells

import (
	"math"
	"slices"
	"strconv"

	"refit/data"
)

// NumberCodes lists the spellings of missing that are numbers.
func NumberCodes(options data.ReadOptions) (codes []float64) {
	for _, spelling := range options.NA {
		if code, err := strconv.ParseFloat(spelling, 64); err == nil {
			codes = append(codes, code)
		}
	}
	return codes
}

// IsCode reports whether a value, stored with some precision, is one of the codes.
func IsCode(x float64, stored data.Precision, codes []float64) bool {
	return slices.ContainsFunc(codes, func(code float64) bool { return data.Compare(x, stored, code, data.Double) == 0 })
}

// MomentCodes lists the spellings of missing that are dates or times, in seconds. One that
// could have the day or the month first counts only if the options say which.
func MomentCodes(options data.ReadOptions) (codes []float64) {
	for _, spelling := range options.NA {
		switch m := readMoment(spelling); {
		case !m.isDate():
		case math.IsNaN(m.dayFirst) || options.Dates == "mdy" && !math.IsNaN(m.monthFirst):
			codes = append(codes, m.monthFirst)
		case math.IsNaN(m.monthFirst) || options.Dates == "dmy" || m.dayFirst == m.monthFirst:
			codes = append(codes, m.dayFirst)
		}
	}
	return codes
}

// NoteCodedDates records that some cells shown as dates held a number that means missing.
func NoteCodedDates(log *data.Log, column string, count int) {
	if count > 0 {
		log.Note(`"{1}" has {2} {2|date|dates} stored as a number listed under "na", read as missing`, column, count)
	}
}
