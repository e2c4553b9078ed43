package pipeline

import (
	"regexp"
	"slices"
	"strings"

	"refit/internal/spectree"
	"refit/internal/text"
)

// SpecWarnings lists the places where YAML may read the stage otherwise than was meant.
// They are among its Outcome's Warnings, and play no part in the cache.
func (s *Step) SpecWarnings() []text.Message { return s.warnings }

// SpecWarnings lists such places that belong to no stage.
func (s *Study) SpecWarnings() []text.Message { return s.warnings }

// doubt adds warnings to a list, one for each place.
func doubt(warnings *[]text.Message, doubts ...spectree.Doubt) {
	const most = 20
	for _, d := range doubts {
		if len(*warnings) == most {
			return
		}
		warning := d.Warning()
		samePlace := func(known text.Message) bool { return known.Args[0] == warning.Args[0] }
		if !slices.ContainsFunc(*warnings, samePlace) {
			*warnings = append(*warnings, warning)
		}
	}
}

// gatherDoubts gives each stage its warnings, once all are planned, and the study those that are left.
func (l *loader) gatherDoubts(root *spectree.Node) {
	claimed := map[Pos]bool{}
	for _, step := range l.Steps {
		doubts := slices.Concat(step.doubts, step.commentDoubts(), step.body.Doubts())
		for _, d := range doubts {
			claimed[d.At] = true
		}
		doubt(&step.warnings, doubts...)
	}
	doubt(&l.warnings, slices.DeleteFunc(root.Doubts(), func(d spectree.Doubt) bool { return claimed[d.At] })...)
}

// watch keeps the comments after a value that names columns.
func (s *Step) watch(at Pos) {
	for _, comment := range at.Comments() {
		if !slices.Contains(s.comments, comment) {
			s.comments = append(s.comments, comment)
		}
	}
}

// commentDoubts finds the comments that read like the rest of their value, as in Stata's "y ~ a # b".
func (s *Step) commentDoubts() (doubts []spectree.Doubt) {
	if len(s.comments) == 0 {
		return nil
	}
	columns := map[string]bool{}
	for _, step := range append(s.Upstream(), s) {
		for _, name := range step.shape.Columns {
			columns[name] = true
		}
	}
	for _, comment := range s.comments {
		// A second # may open a remark of its own.
		first, _, _ := strings.Cut(strings.TrimLeft(comment.Text, "# \t"), "#")
		if readsAsExpression(first, columns) {
			doubts = append(doubts, spectree.Doubt{At: comment.At, Message: text.Say(
				`"{1}" is a comment, so it is left out; put a remark in words or on a line of its own, and in a formula write an interaction as a:b or a*b`,
				comment.Text)})
		}
	}
	return doubts
}

var (
	// The groups are a name in backticks, and a plain one with any mark that makes it a function or an argument.
	commentPartPattern = regexp.MustCompile("^(?:`([^`]+)`|" + `(?:not +)?in *\[|([\pL_][\pL\pM\pN_.]*)(\(|=[^=])?|` +
		`"[^"]*"|'[^']*'|\d*\.?\d+(?:[eE][-+]?\d+)?|[-+*/%^:~=!<>&|,()\[\]\s])`)
	arithmeticPattern = regexp.MustCompile(`^[-+*/^] *[\d.]+ *$`)
	operatorWords     = []string{"and", "or", "not", "true", "false"}
)

// readsAsExpression reports whether some text holds columns, operators, functions and constants, and no other word.
func readsAsExpression(rest string, columns map[string]bool) bool {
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

var (
	levelPattern       = regexp.MustCompile(`^[\pL\pN_.]*`)
	leadingZeroPattern = regexp.MustCompile(`^0\d+$`)
)

// checkCode looks at one of a list of codes, such as those that mean missing, which match as they are spelled.
func (d *decoder) checkCode(n *spectree.Node) {
	if n.Kind != spectree.Scalar || n.Quoted {
		return
	}
	isNumber := func(word string) bool {
		_, ok := parseNumber(word)
		return ok
	}
	words := strings.Fields(n.Text)
	areNumbers := len(words) > 1 && !slices.ContainsFunc(words, func(word string) bool { return !isNumber(word) })
	switch {
	case areNumbers || strings.Contains(n.Text, ", "):
		d.doubt(n, text.Say(`"{1}" is read as one value; write several as [a, b], or put this one in quotes`, n.Text))
	case strings.Contains(n.Text, "_") && groupedPattern.MatchString(n.Text):
		d.doubt(n, text.Say("{1} matches only text here; write a number without underscores, or put the text in quotes", n.Text))
	}
}

// checkNewValue looks at a value that goes into the data.
func (d *decoder) checkNewValue(n *spectree.Node) {
	if !n.Quoted && leadingZeroPattern.MatchString(n.Text) {
		d.doubt(n, text.Say("{1} is read as a number, without its leading zeros; put it in quotes if it is text", n.Text))
	}
}

func (d *decoder) doubt(n *spectree.Node, message text.Message) {
	if d.step != nil {
		d.step.doubts = append(d.step.doubts, spectree.Doubt{At: n.Pos(), Message: message})
	}
}
