package sasvar

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/cells"
	"refit/internal/text"
)

// A meaning is what a format says of the values that it shows.
type meaning int

const (
	plain       meaning = iota
	day                 // days since 1960
	moment              // seconds since 1960
	clock               // seconds since midnight, or a duration
	userDefined         // labels from a catalog
)

// languages are the prefixes of the international formats, as in FRADFDD.
const languages = `(EUR|AFR|CAT|CRO|CSY|DAN|DES|DEU|ENG|ESP|FIN|FRA|FRS|HUN|ITA|MAC|NLD|NOR|POL|PTG|RUS|SLO|SVE)DF`

func anyOf(names ...string) *regexp.Regexp {
	return regexp.MustCompile(`^(` + strings.Join(names, "|") + `)$`)
}

// The formats that come with SAS. A last letter such as S in DDMMYYS chooses the separator.
var (
	dayFormats = anyOf(
		`DATE|DAY|DOWNAME|JULDAY|JULIAN|PDJUL[GI]|MONNAME|MONTH|MONYY|QTRR?|YEAR|YYMON|WEEKDAY|WEEK[UVW]|YYWEEK[UVW]`,
		`(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ|YYQR)[BCDNPS]?|YYQZ|(WEEK|WORD)DAT[EX]|HDATE|HEBDATE|MINGUO|NENGO`,
		`[BE]8601DA|(IS|ND)8601DA|NLDATE[A-Z]*`, languages+`(DD|DE|DN|DWN|MN|MY|WDX|WKX)`)
	momentFormats = anyOf(
		`DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|WEEKV|YEAR|YYQC)`,
		`([BE]|IS|ND)8601(D[NTXZ]|LX)|NLDATM[A-Z]*`, languages+`DT`)
	clockFormats = anyOf(`TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|([BE]|IS|ND)8601(T[MXZ]|LZ)|NLTIM(E|AP)`)
	plainFormats = anyOf(
		`|BEST[DX]?|[DEFZ]|(COMMA|DOLLAR|EURO)X?|PERCENTN?|NEGPAREN|NUMX|PVALUE|ODDSR|FRACT|ROMAN|SSN|WORD[FS]|YEN`,
		`BINARY|HEX|OCTAL|FLOAT|IEEER?|P?IBR?|PD|PK|RB|ZD|S370F[A-Z]*|SIZEK(B|MG)?`,
		`NL(BEST|MN|NUM|PCT|PVALUE|STR)[A-Z]*`,
		`\$(|F|CHAR|ASCII|BINARY|EBCDIC|HEX|OCTAL|QUOTE|REVER[JS]|UPCASE|VARYING|CSTR|BASE64X|N8601[A-Z]*)`)
)

// formatName drops the width and decimals. No name ends in a digit.
func formatName(format string) string {
	return strings.ToUpper(strings.TrimRight(strings.TrimSpace(format), "0123456789."))
}

func meaningOf(format string) meaning {
	switch {
	case plainFormats.MatchString(format):
		return plain
	case dayFormats.MatchString(format):
		return day
	case momentFormats.MatchString(format):
		return moment
	case clockFormats.MatchString(format):
		return clock
	}
	return userDefined
}

// Days as SAS counts them, from 1960. Its calendar has no 29 February in 4000 or 8000.
const (
	unixEpoch        = 3653
	firstDay         = -715509 // 1 January of the year 1
	march4000        = 745154
	march8000        = 2206123
	lastGregorianDay = 2936549 // 31 December 9999 for other programs, and no date for SAS
)

// calendar converts a column whose format makes it a date or a time.
func calendar(c *column, shown meaning, missingCodes []float64, log *data.Log) data.Column {
	kind, perDay := data.Date, 1.0
	if shown == moment {
		kind, perDay = data.Time, data.SecondsPerDay
	}
	coded := blank(c.numbers, func(x float64) bool { return slices.Contains(missingCodes, x) })
	cells.NoteCodedDates(log, c.name, coded)
	gregorian := false
	for _, x := range c.numbers {
		days := math.Floor(x / perDay)
		if days < firstDay || days > lastGregorianDay {
			log.Warn(`"{1}" has a date's format but is read as numbers, since {2} is no date; list it under "na" if it means missing`,
				c.name, text.Digits(text.Number(x)))
			return data.NewColumn(c.name, data.Number, c.numbers)
		}
		gregorian = gregorian || days > lastGregorianDay-2
	}
	for i, x := range c.numbers {
		shift := -float64(unixEpoch)
		for _, afterSkippedDay := range [...]float64{march4000, march8000} {
			if !gregorian && x >= afterSkippedDay*perDay {
				shift++
			}
		}
		if kind == data.Date {
			x = math.Floor(x)
		}
		c.numbers[i] = x + shift*perDay
	}
	return data.NewColumn(c.name, kind, c.numbers)
}
