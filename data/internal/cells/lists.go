package cells

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/internal/text"
)

// Surveys write the answers to "tick all that apply" in one cell, as 1,3 or 2 999.
var (
	listPattern = regexp.MustCompile(`^[1-9]\d{0,2}((,[1-9]\d{0,2})+|( [1-9]\d{0,2})+)$`)
	// refusalCode matches the usual numbers for "other" and "don't know".
	refusalCode = regexp.MustCompile(`^(555|666|777|88\d|99\d)$`)
)

// isChoices reports whether a cell is one small whole number, or several in rising order with commas between.
func isChoices(cell string) bool {
	previous := -1
	for part := range strings.SplitSeq(cell, ",") {
		n, err := strconv.Atoi(part)
		if err != nil || len(part) > 2 || n <= previous || part[0] == '0' && part != cell {
			return false
		}
		previous = n
	}
	return true
}

// mayBeChoices reports whether cells with commas read as well as lists of answers as they do as decimals.
func mayBeChoices(cells []string) bool {
	hasPair, hasSingle := false, false
	for _, cell := range cells {
		switch {
		case isChoices(cell):
			hasSingle = hasSingle || !strings.Contains(cell, ",")
			hasPair = hasPair || len(cell) == 3 && !strings.HasSuffix(cell, ",5") // halves are common among numbers
		case !IsMissingNumber([]byte(cell)):
			return false
		}
	}
	return hasPair && hasSingle
}

func (c *census) isAll(codes []int32, test func(cell string) bool) bool {
	return !slices.ContainsFunc(codes, func(code int32) bool { return !test(c.cell(code)) })
}

// isWeakProof reports whether a column's commas say little of the file's decimal mark.
func (c *census) isWeakProof() bool {
	return c.isAll(c.numbers, isChoices) && mayBeChoices(c.spelt(c.numbers))
}

// mayBeChoices reports whether nothing but the column itself suggests that its commas are decimal.
func (r *Reader) mayBeChoices(c *census) bool {
	return r.Options.Decimal == "" && len(r.proofs[","]) == 0 && c.isWeakProof()
}

// isLists reports whether a column that is mostly numbers surely holds lists of answers.
func (r *Reader) isLists(c *census) bool {
	if _, declared := r.Options.Types[c.Name]; declared || len(c.dates)+len(c.truths) > 0 {
		return false
	}
	if len(c.words) > 0 { // 1,2,4 or 1 2 is no number under any convention
		isAnswers := func(cell string) bool { return len(cell) <= 3 && isDigits(cell) || listPattern.MatchString(cell) }
		isShort := func(code int32) bool { return len(c.cell(code)) <= 2 }
		return c.isAll(c.words, listPattern.MatchString) && c.isAll(c.numbers, isAnswers) &&
			slices.ContainsFunc(c.numbers, isShort) && (len(c.words) > 1 || len(c.numbers) < 20)
	}
	return cmp.Or(r.Options.Decimal, r.fileMark()) == "." && c.isWeakProof()
}

func (r *Reader) lists(c *census) data.Column {
	cell, place := r.first(c, append(c.where(func(s spelling) bool { return !s.whole }), c.words...))
	r.Log.Warn(`"{1}" is kept as text, since {2} ({3}) looks like a list of answers; set its type under "types" to number or text`,
		c.Name, cell, text.Place(place))
	return r.words(c)
}

// spacedChoices finds cells such as 2 999, if they may all be two answers rather than thousands.
func (c *census) spacedChoices() (pairs []int32) {
	hasSingle := false
	for _, code := range c.numbers {
		first, second, spaced := strings.Cut(c.cell(code), " ")
		switch {
		case !isDigits(first) || len(first) > 2 && !refusalCode.MatchString(first):
			return nil
		case !spaced:
			hasSingle = true
		case refusalCode.MatchString(second):
			pairs = append(pairs, code)
		default:
			return nil
		}
	}
	if !hasSingle {
		return nil
	}
	return pairs
}
