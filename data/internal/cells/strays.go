package cells

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/internal/text"
)

// mostNamed is how many stray spellings a message lists.
const mostNamed = 12

var (
	// boundPattern matches a value known only to lie beyond a limit, as in 250,000+ or <5.
	boundPattern = regexp.MustCompile(`(?i)^(?:(?:[<>]=?|[≤≥]|under|over|less than|more than) ?([$€£]?-?\d[\d,. ]*)|` +
		`([$€£]?\d[\d,. ]*?) ?(?:[-+]|(?:or|and) (?:more|less|over|under|above|below|older)))$`)
	// symbolPattern matches what agencies print in place of a number, such as -, ** or (X).
	symbolPattern = onFirstUse(`^([^\pL\pN]{1,6}|\([A-Z]{1,2}\)|\[[a-z]\]|[NX])$`)
	plainName     = onFirstUse(`^[\pL_][\pL\pN_]*$`)
)

func isBound(cell string) bool { return boundPattern.MatchString(cell) }

func quoted(items []string) []string {
	out := make([]string, len(items))
	for i, item := range items {
		out[i] = strconv.Quote(item)
	}
	return out
}

// hasOnlyStandIns reports whether the column's only words are an agency's signs, however many cells hold them.
func (c *census) hasOnlyStandIns() bool {
	return len(c.numbers) > 2 && len(c.dates)+len(c.truths) == 0 && c.isAll(c.words, symbolPattern().MatchString)
}

func (r *Reader) takeSymbols(c *census) {
	for _, cell := range c.spelt(c.words) {
		if len(r.symbols) < mostNamed && symbolPattern().MatchString(cell) && !slices.Contains(r.symbols, cell) {
			r.symbols = append(r.symbols, cell)
		}
	}
}

// finish makes the column or, if some cells do not fit its kind, keeps it as
// text that is an error to use.
func (r *Reader) finish(c *census, kind data.Kind, values []float64, strays []int32) (data.Column, error) {
	if len(strays) == 0 {
		r.warnOfMissing(c)
		return data.NewColumn(c.Name, kind, data.Gather(values, c.Codes, math.NaN())), nil
	}
	cell, place := r.first(c, strays)
	slices.Sort(strays)
	spellings := c.spelt(strays)
	others := ""
	if more := c.cells(strays) - 1; more > 0 {
		others = fmt.Sprintf(" (nor are %s)", text.Count(more, "other cell"))
	}
	fault := fmt.Sprintf("%s, column %q: %q is not a %s%s. %s", place, c.Name, cell, kind, others, r.advise(c, spellings))
	if _, set := r.Options.Types[c.Name]; set {
		return data.Column{}, errors.New(fault)
	}
	if len(spellings) == 1 {
		r.Log.Warn(`"{1}" cannot be used as it is: {2} has "{3}", unlike most of the column`, c.Name, text.Place(place), cell)
	} else {
		r.Log.Warn(`"{1}" cannot be used as it is: it has {3} (first: {2}), unlike most of the column`,
			c.Name, text.Place(place), quoted(spellings))
	}
	column := data.NewText(c.Name, c.Codes, c.Texts)
	column.Fault = fault
	return column, nil
}

// advise says what to do about each kind of stray. It offers "na" for none that holds a value.
func (r *Reader) advise(c *census, strays []string) string {
	var blanks, bounds, values []string
	for _, cell := range strays {
		switch {
		case isBound(cell):
			bounds = append(bounds, cell)
		case strings.ContainsAny(cell, "0123456789"):
			values = append(values, cell)
		default:
			blanks = append(blanks, cell)
		}
	}
	var advice []string
	if len(blanks) > 0 {
		advice = append(advice, r.adviseOnBlanks(blanks))
	}
	if len(bounds) > 0 {
		advice = append(advice, c.adviseOnBounds(bounds))
	}
	if len(values) > 0 {
		advice = append(advice, fmt.Sprintf(`Correct %s in the file, since "na" would discard whatever value is meant`, listed(values)))
	}
	if len(bounds) == 0 {
		advice = append(advice, fmt.Sprintf("To treat the column as categories, add types: {%s: text}", yamlKey(c.Name)))
	}
	return strings.Join(advice, ". ")
}

func listed(cells []string) string { return text.List(text.Abridge(quoted(cells), mostNamed), "and") }

func yamlKey(name string) string {
	if plainName().MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

func (r *Reader) adviseOnBlanks(blanks []string) string {
	if len(blanks) > mostNamed {
		return fmt.Sprintf(`Correct %s in the file, or list under "na" those that mean missing`, listed(blanks))
	}
	// One list serves the whole file, and replaces the one that is set.
	var spellings []string
	for _, cell := range slices.Concat(r.Options.NA, blanks, r.symbols) {
		if !slices.Contains(spellings, cell) {
			spellings = append(spellings, cell)
		}
	}
	advice := fmt.Sprintf("If no value is meant, add na: [%s] where the file is loaded; if one is, correct the file",
		strings.Join(quoted(spellings), ", "))
	if slices.ContainsFunc(blanks, func(cell string) bool { return cell == "-" || cell == "–" || cell == "—" }) {
		advice += " (some agencies print a dash for zero)"
	}
	return advice
}

func (c *census) adviseOnBounds(bounds []string) string {
	advice := fmt.Sprintf(`Values given only as beyond a limit (%s) are not missing at random, and listing them under "na" would bias results. `+
		"Add types: {%s: text}, and derive a number that treats them as you intend", listed(bounds), yamlKey(c.Name))
	isUnreadable := func(code int32) bool { // to the function "number"
		_, err := strconv.ParseFloat(c.cell(code), 64)
		return err != nil
	}
	if len(bounds) > 2 || slices.ContainsFunc(c.numbers, isUnreadable) {
		return advice
	}
	expression := c.Name
	if !plainName().MatchString(c.Name) {
		expression = "`" + c.Name + "`"
	}
	for _, cell := range bounds {
		parts := boundPattern.FindStringSubmatch(cell)
		limit := spell(parts[1] + parts[2])
		if math.IsNaN(limit.point) || limit.isAmbiguous() && strings.Contains(cell, ".") {
			return advice
		}
		expression = fmt.Sprintf("replace(%s, %q, %q)", expression, cell, text.Number(limit.point))
	}
	return fmt.Sprintf("%s: number(%s) puts them at the limit, which suits a median or a tobit but not a mean", advice, expression)
}
