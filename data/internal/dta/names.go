package dta

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"refit/data"
	"refit/internal/text"
)

const (
	longestName       = 32 // characters
	longestLabel      = 80 // characters
	longestValueLabel = 32_000
	mostValueLabels   = 65_536
)

var (
	forbidden = regexp.MustCompile(`[^\pL0-9_]+`)
	// needsPrefix matches Stata's reserved words, and what does not start as a name must.
	needsPrefix = regexp.MustCompile(`^([0-9].*|_(all|b|coef|cons|n|N|pi|pred|rc|se|skip)|` +
		`byte|double|float|if|in|int|long|str([0-9]+|L)|using|with|)$`)
)

// allowedNames changes the names that Stata does not allow. No other name gives way to a changed one.
func allowedNames(names []string, log *data.Log) []string {
	allowed, taken := make([]string, len(names)), map[string]bool{}
	for j, name := range names {
		allowed[j] = allowedName(name)
		if allowed[j] == name {
			taken[name] = true
		}
	}
	var changes []string
	lastSuffix := map[string]int{}
	for j, stem := range allowed {
		if stem == names[j] {
			continue
		}
		for taken[allowed[j]] {
			lastSuffix[stem] = max(2, lastSuffix[stem]+1)
			suffix := "_" + strconv.Itoa(lastSuffix[stem])
			allowed[j] = firstCharacters(stem, longestName-len(suffix)) + suffix
		}
		taken[allowed[j]] = true
		changes = append(changes, names[j]+" → "+allowed[j])
	}
	if len(changes) > 0 {
		log.Warn("{1} {1|name|names} that Stata does not allow {1|is|are} changed: {2}", len(changes), changes)
	}
	return allowed
}

func allowedName(name string) string {
	words := slices.DeleteFunc(forbidden.Split(name, -1), func(word string) bool { return word == "" })
	name = strings.Join(words, "_")
	if needsPrefix.MatchString(name) {
		name = "v_" + name
	}
	return firstCharacters(name, longestName)
}

func firstCharacters(s string, count int) string {
	for at := range s {
		if count == 0 {
			return s[:at]
		}
		count--
	}
	return s
}

func firstBytes(s string, count int) string {
	if len(s) <= count {
		return s
	}
	for count > 0 && !utf8.RuneStart(s[count]) {
		count--
	}
	return s[:count]
}

// variableLabel is the column's label, or failing that the name that it had to give up.
func variableLabel(column data.Column, name string, log *data.Log) string {
	label := column.Label
	if label == "" && name != column.Name {
		label = column.Name
	}
	held := firstCharacters(beforeZero(label), longestLabel)
	if held != label {
		log.Warn(`the label of "{1}" is cut to the {2} characters that Stata can hold of it`,
			column.Name, utf8.RuneCountInString(held))
	}
	return held
}

func beforeZero(s string) string {
	before, _, _ := strings.Cut(s, "\x00")
	return before
}

// valueLabels gives those of the column's value labels that Stata can hold, in the order of their codes.
func valueLabels(column data.Column, log *data.Log) (held []data.ValueLabel) {
	if len(column.ValueLabels) > 0 && (column.Kind == data.Text || column.Kind.IsCalendar()) {
		log.Warn(`the value labels of "{1}" are not saved, since it is not a column of numbers`, column.Name)
		return nil
	}
	var unlabelled, shortened []string
	for _, labelled := range column.ValueLabels {
		code := labelled.Value
		if code != math.Trunc(code) || code < -math.MaxInt32 || code > largestLong || len(held) == mostValueLabels {
			unlabelled = append(unlabelled, text.Number(column.Precision.Meant(code)))
			continue
		}
		label := firstBytes(beforeZero(labelled.Label), longestValueLabel)
		if label != labelled.Label {
			shortened = append(shortened, text.Number(code))
		}
		held = append(held, data.ValueLabel{Value: code, Label: label})
	}
	if len(unlabelled) > 0 {
		log.Warn(`"{1}" is saved without its labels for {2}: Stata labels at most 65,536 whole numbers, from -2,147,483,647 to 2,147,483,620`,
			column.Name, unlabelled)
	}
	if len(shortened) > 0 {
		log.Warn(`the labels of "{1}" for {2} are cut to what Stata can hold: 32,000 bytes, with no NUL character`,
			column.Name, shortened)
	}
	slices.SortStableFunc(held, func(a, b data.ValueLabel) int { return cmp.Compare(a.Value, b.Value) })
	return held
}
