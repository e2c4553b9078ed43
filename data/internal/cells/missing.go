package cells

import (
	"regexp"
	"slices"
	"strings"

	"refit/data"
	"refit/internal/large"
	"refit/internal/text"
)

var (
	missingText = []string{"NA", "N/A", ".", "NaN", "NULL", "<NA>"}
	// Among numbers, more spellings can only mean that there is none.
	missingNumber = regexp.MustCompile(`^(?i:na|n/a|n\.a\.|nan|null|nat|<na>|\\N|\.[a-z.]?|\.\.\.|…|:|#n/a|#nv)$`)
	// Excel and LibreOffice write errors in the language of their menus.
	sheetError = regexp.MustCompile(`^(?i:#(n/a|nv|n/d|n/b|getting_data)|err:\d{3}|#¿?(name|nom|nombre|nome|naam)\?|` +
		`#¡?(div/0|value|valeur|wert|valor|valore|ref|bezug|rif|num|núm|nombre|zahl|null|nul|nulo|` +
		`spill|calc|field|blocked|connect|busy|unknown|python|error)!)$`)
	twoCapitals = regexp.MustCompile(`^[A-Z]{2}$`)
	countryName = regexp.MustCompile(`(?i)country|cntry|iso_?(2|a2)|alpha.?2|^(iso|geo|pays)$`)
)

const longestMissing = len("NULL")

// IsMissingNumber reports whether a cell among numbers means missing.
func IsMissingNumber(cell []byte) bool {
	return len(cell) == 0 || string(cell) == "NA" || len(cell) <= longestMissing && missingNumber.Match(cell)
}

func isSheetError(cell string) bool {
	return (strings.HasPrefix(cell, "#") || strings.HasPrefix(cell, "Err:")) && sheetError.MatchString(cell)
}

func isInfinity(cell string) bool {
	unsigned := strings.TrimLeft(cell, "+-")
	return strings.EqualFold(unsigned, "inf") || strings.EqualFold(unsigned, "infinity")
}

// warnOfMissing tells of the cells among numbers, dates or truth values that are missing but may have meant more.
func (r *Reader) warnOfMissing(c *census) {
	r.warnOfFailed(c, c.failed)
	if len(c.nones) > 0 {
		cell, place := r.first(c, c.nones)
		r.Log.Warn(`"{1}" has {2} {2|cell|cells} with {3} (first: {4}), read as missing; if that is an answer, such as zero, set the column's type to text and recode it, and if not, list it under "na"`,
			c.Name, c.cells(c.nones), cell, text.Place(place))
	}
	for _, spelling := range r.Options.NA {
		if isBound(spelling) && slices.Contains(c.Texts, spelling) {
			r.Log.Warn(`"{1}" has {2}, which "na" makes missing; it stands for values beyond a limit, which are not missing at random, so results will be biased`,
				c.Name, spelling)
		}
	}
}

func (r *Reader) warnOfFailed(c *census, failed []int32) {
	if len(failed) > 0 {
		cell, place := r.first(c, failed)
		r.Log.Warn(`"{1}" has {2} {2|cell|cells} like {3} (first: {4}), read as missing`,
			c.Name, c.cells(failed), cell, text.Place(place))
	}
}

// capitalPairs counts the words that look like a country's code.
func (c *census) capitalPairs() (count int) {
	for _, code := range c.words {
		if len(c.Texts[code]) == 2 && twoCapitals.MatchString(c.Texts[code]) {
			count++
		}
	}
	return count
}

// keepsNA reports whether NA is more likely Namibia's code than missing.
func (r *Reader) keepsNA(c *census) bool {
	if r.Options.NA != nil || !slices.Contains(c.Texts, "NA") || c.capitalPairs() < len(c.words) {
		return false
	}
	return len(c.words) > 1 || countryName.MatchString(c.Name) && len(c.numbers) == 0
}

func (r *Reader) words(c *census) data.Column {
	_, declared := r.Options.Types[c.Name]
	if !declared && len(c.words) == 0 && c.isCodes() {
		r.Log.Note(`"{1}" is kept as text, since a number would lose some of its digits`, c.Name)
	}
	absent := r.absentText(c)
	levels, areDistinct := c.Texts, c.AreDistinct
	isCopied, guessed := false, false
	var failed []int32
	for code, cell := range c.Texts {
		level := ""
		switch trimmed := strings.TrimSpace(cell); {
		case trimmed == "" || c.counts[code] == 0:
		case slices.Contains(absent, trimmed):
			guessed = guessed || r.Options.NA == nil && trimmed != "."
		case isSheetError(trimmed):
			failed = append(failed, int32(code))
		default:
			level = text.Composed(cell)
		}
		if level == cell {
			continue
		}
		if !isCopied {
			levels, isCopied = large.Clone(levels), true
		}
		levels[code], areDistinct = level, areDistinct && level == ""
	}
	if guessed {
		r.withAbsentText = append(r.withAbsentText, c.Name)
	}
	r.warnOfFailed(c, failed)
	if areDistinct {
		return data.NewDistinctText(c.Name, c.Codes, levels)
	}
	return data.NewText(c.Name, c.Codes, levels)
}

// absentText lists the spellings of missing in a column of text, and warns if NA could be read either way.
func (r *Reader) absentText(c *census) []string {
	hasNA := slices.Contains(c.Texts, "NA")
	likeCodes := c.capitalPairs() > 0 && 2*c.capitalPairs() >= len(c.words)
	switch {
	case r.Options.NA != nil:
		if hasNA && !likeCodes && len(r.Options.NA) > 0 && !slices.Contains(r.Options.NA, "NA") {
			r.Log.Note(`NA in "{1}" is kept as text, since "na" does not list it`, c.Name)
		}
		return r.Options.NA
	case r.keepsNA(c) && len(c.words) == 0:
		r.Log.Warn(`NA in "{1}" is kept as Namibia's code; set na: [NA] if it means missing`, c.Name)
		return missingText[1:]
	case r.keepsNA(c):
		r.Log.Warn(`NA in "{1}" is kept as a code, since the others have two capitals too; set na: [NA] if it means missing`, c.Name)
		return missingText[1:]
	case hasNA && likeCodes:
		r.Log.Warn(`NA in "{1}" is read as missing, though other cells have two capitals too; set na: [] if it is a code`, c.Name)
	}
	return missingText
}

func (r *Reader) noteAbsentText() {
	if len(r.withAbsentText) > 0 {
		r.Log.Note(`text such as NA or NULL is read as missing in {1}; set na: [] if it is an answer`, quoted(r.withAbsentText))
	}
}
