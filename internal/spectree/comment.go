package spectree

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// The groups are a name in backticks, and a plain one with any mark that makes it a function or an argument.
	commentPartPattern = regexp.MustCompile("^(?:`([^`]+)`|" + `(?:not +)?in *\[|([\pL_][\pL\pM\pN_.]*)(\(|=[^=])?|` +
		`"[^"]*"|'[^']*'|\d*\.?\d+(?:[eE][-+]?\d+)?|[-+*/%^:~=!<>&|,()\[\]\s])`)
	levelPattern      = regexp.MustCompile(`^[\pL\pN_.]*`)
	arithmeticPattern = regexp.MustCompile(`^[-+*/^] *[\d.]+ *$`)
	operatorWords     = []string{"and", "or", "not", "true", "false"}
)

// ReadsAsExpression reports whether a comment holds columns, operators, functions and constants, and no other word.
func (c Comment) ReadsAsExpression(columns map[string]bool) bool {
	rest, _, _ := strings.Cut(strings.TrimLeft(c.Text, "# \t"), "#") // a second # may open a remark of its own
	if arithmeticPattern.MatchString(rest) {
		return true
	}
	hasColumn := false
	for rest != "" {
		match := commentPartPattern.FindStringSubmatch(rest)
		if match == nil {
			return false
		}
		name, mark := match[1]+match[2], match[3]
		// Stata's i.year and a coefficient such as wage.age end with a column.
		_, ending, _ := strings.Cut(name, ".")
		level, _, _ := strings.Cut(name, "=")
		switch {
		case name == "":
		case columns[name] || columns[ending] || columns[level]:
			hasColumn = true
		case mark == "" && !slices.Contains(operatorWords, name):
			return false
		}
		length := len(match[0])
		if strings.HasPrefix(mark, "=") { // the value is any word, as in city=yes
			length = len(name) + 1 + len(levelPattern.FindString(rest[len(name)+1:]))
		}
		rest = rest[length:]
	}
	return hasColumn
}
