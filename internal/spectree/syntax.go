package spectree

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// badCharacter finds the first character that has no place in a spec, or returns nil.
func (s *source) badCharacter() *Diagnostic {
	for i, line := range s.lines {
		column, indenting := 0, true
		for at, r := range line {
			column++
			switch {
			case r == utf8.RuneError && !strings.HasPrefix(line[at:], "\uFFFD"):
				return s.at(i+1, column).Errorf("this character is not UTF-8").
					WithHint("save the spec with the encoding UTF-8")
			case r < ' ' && r != '\t':
				return s.at(i+1, column).Errorf("there is a control character here").
					WithHint("a spec is plain text; is this the right file?")
			case indenting && (r == '\u00a0' || r == '\u202f'), r == '\u00a0' && strings.HasSuffix(line[:at], ":"):
				return s.at(i+1, column).Errorf("this is a no-break space, as web pages and word processors insert").
					WithHint("replace it with an ordinary space")
			}
			indenting = indenting && r == ' '
		}
	}
	return nil
}

var (
	yamlErrorPattern = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
	syntaxHints      = []struct {
		pattern *regexp.Regexp // its group marks the place
		hint    string
	}{
		{regexp.MustCompile(`^ *(\t)`), "this is a tab; YAML indents with spaces only"},
		{regexp.MustCompile(`"[^"]*(\\)[^"]*"`), "between double quotes a backslash is an escape; write paths with /, or use single quotes"},
		{regexp.MustCompile(`([“”‘’])`), `these are curly quotes; use straight ones, "like this"`},
		{regexp.MustCompile(`(?:[:-] +|[,[] *)(!)`), `in a condition write "not"; otherwise put the value in quotes`},
		{regexp.MustCompile(`[{[][^"'}\]]* (#).*[}\]]`), "a # after a space starts a comment; write an interaction as a:b, or put the value in quotes"},
		{regexp.MustCompile("[:,[-] *([`%@])"), "put quotes around a value that starts with this character"},
		{regexp.MustCompile(`: +("[^"]*"|'[^']*') *[^ ,}\]#]`), "a value that starts with a quote ends with it; put other quotes around the whole"},
		{regexp.MustCompile(`^[^:{[]*: +[^"'{[]*?(: )`), `put quotes around a value that holds ": "`},
		{regexp.MustCompile(`\{[^"']*?(?: in (\[)|(\?))`), "inside { }, put quotes around a value that holds [ ] or ?"},
		{regexp.MustCompile(`(?:[:-] +|[,[] *)([>|]|& )`), "put quotes around a value that starts with this character"},
		{regexp.MustCompile(`^ *\w+(:)[^ ]`), "put a space after the colon"},
	}
)

// splitError takes the line and the cause from the parser's message.
func splitError(err error) (line int, cause string) {
	parts := yamlErrorPattern.FindStringSubmatch(err.Error())
	if parts == nil {
		return 1, err.Error()
	}
	line, _ = strconv.Atoi(parts[1]) // the parser names no line for the first
	return max(1, line), parts[2]
}

// explain places a YAML syntax error, and guesses at its remedy.
func (s *source) explain(err error) *Diagnostic {
	named, cause := splitError(err)
	line := s.failingLine(min(named, len(s.lines)), cause)
	written := s.lines[line-1]
	offset, hint := syntaxHint(written, cause)
	column := 1 + utf8.RuneCountInString(written[:offset])
	return s.at(line, column).Errorf("this is not valid YAML: %s", cause).WithHint("%s", hint)
}

// failingLine finds the shortest beginning of the text that fails for the same
// cause, since the parser names the line at which the enclosing block began.
func (s *source) failingLine(named int, cause string) int {
	const mostLines = 2000 // each try parses the text again
	if len(s.lines) > mostLines {
		return named
	}
	for end := named; end <= len(s.lines); end++ {
		_, _, err := parseYAML(strings.Join(s.lines[:end], "\n"))
		if err == nil {
			continue
		}
		if _, found := splitError(err); found == cause {
			return end
		}
	}
	return named
}

// syntaxHint returns the likely byte of the mistake in a line, and a way forward.
func syntaxHint(line, cause string) (offset int, hint string) {
	if strings.HasPrefix(cause, "unknown anchor") {
		return max(0, strings.Index(line, "*")), "mark the value with &name above the place where *name is used"
	}
	for _, known := range syntaxHints {
		if found := known.pattern.FindStringSubmatchIndex(line); found != nil {
			firstGroup, lastGroup := found[2], found[len(found)-2] // a group that did not match is at -1
			return max(firstGroup, lastGroup), known.hint
		}
	}
	indent := len(line) - len(strings.TrimLeft(line, " "))
	return indent, "check the indentation, and that every quote and bracket is closed"
}
