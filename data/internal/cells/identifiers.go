package cells

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"refit/internal/text"
)

// codeName matches the names of columns that classify rather than measure.
var codeName = regexp.MustCompile(`(?i)(^|[^a-z])(code|id|nace|isic|naics|sic|sitc|icd|isco|coicop|version)\d*$|` +
	`^(industry|occupation|section|question|item)$`)

// NeedsCare reports whether a column that starts with plain numbers must still be judged by how they are written.
func NeedsCare(name string, sample []string) bool {
	hasMark := slices.ContainsFunc(sample, func(cell string) bool { return strings.Index(cell, ".") > 0 })
	if hasMark && codeName.MatchString(name) || countryName.MatchString(name) && slices.Contains(sample, "NA") {
		return true
	}
	return mayBeChoices(sample) || slices.Contains(sample, ":") // a colon tells that the file has flags
}

// isCodes reports whether reading the column as numbers would lose what tells its cells apart.
func (c *census) isCodes() bool {
	hasLongOnes := c.any(func(s spelling) bool { return s.tooLong })
	hasZeros := c.any(func(s spelling) bool { return s.zeroLed })
	switch {
	case len(c.numbers) == 0:
		return false
	case c.all(func(s spelling) bool { return s.whole || s.exponent }):
		return hasLongOnes || hasZeros || c.hasExponentCodes()
	case hasLongOnes && !slices.ContainsFunc(c.numbers, c.hasFraction) && slices.ContainsFunc(c.numbers, c.losesDigits):
		return true
	case hasZeros && c.all(func(s spelling) bool { return s.whole || s.point >= 1e11 }):
		return true // a spreadsheet has turned the longer codes into 2.68E+14
	case len(c.flagged) > 0:
		return false
	}
	return c.isDottedCodes()
}

// losesDigits is false for a large round amount, all of whose digits a number keeps.
func (c *census) losesDigits(code int32) bool {
	const kept = 15
	return c.spellings[code].tooLong && len(strings.Trim(c.cell(code), "+-0.,")) > kept
}

func (c *census) hasFraction(code int32) bool {
	s := c.spellings[code]
	return s.point != math.Trunc(s.point) && s.comma != math.Trunc(s.comma)
}

// hasExponentCodes reports whether cells such as 26875E10 are as wide as all the others, or stored as text.
func (c *census) hasExponentCodes() bool {
	width := len(c.cell(c.numbers[0]))
	isRagged := slices.ContainsFunc(c.numbers, func(code int32) bool { return len(c.cell(code)) != width })
	isLong := func(code int32) bool { return c.spellings[code].exponent && strings.IndexAny(c.cell(code), "eE") > 1 }
	isMarked := c.Stored != nil || codeName.MatchString(c.Name)
	return slices.ContainsFunc(c.numbers, isLong) && (!isRagged && width > 4 || isMarked)
}

// dotted lists the cells that are written as text, if every number could be a dotted code such as 06.10.
// Unless anyDecimals is set, 1.05 and 1.125 show that they are not.
func (c *census) dotted(anyDecimals bool) map[string]bool {
	written := map[string]bool{}
	for _, code := range c.numbers {
		whole, decimals, hasDot := strings.Cut(c.cell(code), ".")
		isMeasured := len(decimals) > 2 || strings.HasPrefix(decimals, "0")
		if !isDigits(whole) || hasDot && !isDigits(decimals) || isMeasured && !anyDecimals {
			return nil
		}
		if _, isStored := c.Stored[code]; !isStored {
			written[c.cell(code)] = true
		}
	}
	return written
}

// isDottedCodes tells classifications such as 06.1 and 06.10 from measurements such as 1.5 and 1.50.
func (c *census) isDottedCodes() bool {
	hasZeros := c.any(func(s spelling) bool { return s.zeroLed && !s.whole })
	isNamedCode := codeName.MatchString(c.Name)
	written, widths := c.dotted(hasZeros || isNamedCode), map[int]bool{}
	merges, runsPastNine := false, false
	for cell := range written {
		whole, decimals, _ := strings.Cut(cell, ".")
		widths[len(decimals)] = true
		merges = merges || decimals != "" && written[cell+"0"]
		if decimals == "10" && written[whole+".1"] && written[whole+".2"] && written[whole+".9"] {
			runsPastNine = true
		}
	}
	isMarked := c.Stored != nil || isNamedCode // as text, by the sheet or by its name
	if hasZeros {
		return len(written) > 0 && (isMarked || len(widths) > 1)
	}
	return merges && isMarked || runsPastNine && !isPadded(written)
}

// isPadded reports whether some cell, such as 1.50, has a final zero that counting does not explain.
func isPadded(written map[string]bool) bool {
	for cell := range written {
		whole, decimals, _ := strings.Cut(cell, ".")
		n, _ := strconv.Atoi(decimals) // none is zero
		if n > 10 && n%10 == 0 && !written[whole+"."+strconv.Itoa(n-1)] {
			return true
		}
	}
	return false
}

// tenths finds cells such as 1.10 beside 1.1, where nothing shows the column to be measurements.
func (c *census) tenths() (codes []int32) {
	if !slices.ContainsFunc(c.Texts, func(cell string) bool { return strings.HasSuffix(cell, ".10") }) {
		return nil
	}
	written := c.dotted(false)
	for _, code := range c.numbers {
		whole, decimals, _ := strings.Cut(c.cell(code), ".")
		if len(decimals) == 2 && decimals > "30" {
			return nil
		}
		if decimals == "10" && written[whole+".1"] {
			codes = append(codes, code)
		}
	}
	return codes
}

// warnOfCodes tells of cells that are read as numbers though they may be codes.
func (r *Reader) warnOfCodes(c *census) {
	if _, declared := r.Options.Types[c.Name]; declared {
		return
	}
	doubtful := c.where(func(s spelling) bool { return s.zeroLed || s.exponent && s.point >= 1e11 })
	doubtful = slices.Concat(doubtful, c.tenths(), c.spacedChoices())
	if r.mayBeChoices(c) {
		doubtful = append(doubtful, c.where(func(s spelling) bool { return !s.whole })...)
	}
	if len(doubtful) > 0 {
		cell, place := r.first(c, doubtful)
		r.Log.Warn(`"{1}" is read as numbers, but {2} ({3}) may be a code or a list of answers; set its type under "types" to number or text`,
			c.Name, cell, text.Place(place))
	}
}
