package spectree

import (
	"regexp"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"refit/internal/text"
)

// These checks find valid YAML whose meaning is not what it seems.

var (
	// escapePattern's group is an escape that nobody means, or the start of a word of LaTeX.
	escapePattern    = regexp.MustCompile(`\\\\|\\r\\n|(\\(?:[abefvrNLP_]|nu\b|tau\b|theta|times|text))`)
	dashedPattern    = regexp.MustCompile(`\n[ \t]*-[ \t]`)
	thousandsPattern = regexp.MustCompile(`^0\d\d\b`)
)

// checkScalar looks at how a scalar is written, and keeps its comment.
func (b *treeBuilder) checkScalar(n *Node, y *yaml.Node) {
	start := b.layout.start(y)
	at := b.layout.pos(start)
	switch {
	case isBlockText(y) && strings.TrimSpace(y.Value) == "":
		header := string(b.layout.text[start:b.layout.wordEnd(start)])
		if strings.ContainsFunc(header, unicode.IsDigit) {
			b.problems.Add(at.Errorf("YAML reads %s as the start of a block of text, which is empty", header).
				WithHint(`write "%s", in quotes`, header))
			return
		}
		n.doubt(at, text.Say("YAML reads {1} as the start of a block of text, which is empty; put it in quotes if it is the value", header))
	case y.Style&yaml.DoubleQuotedStyle != 0:
		for _, match := range escapePattern.FindAllStringSubmatch(b.layout.written(y), -1) {
			if escape := match[1]; escape != "" {
				n.doubt(at, text.Say("between double quotes YAML reads {1} as a special character; use single quotes to keep the backslash", escape[:2]))
				break
			}
		}
	}
	if y.Anchor != "" && !b.aliased[y] && isPlain(y) {
		n.doubt(n.Pos(), text.Say("YAML reads {1} as an anchor, which nothing uses, and not as part of the value; remove it, or put the value in quotes", "&"+y.Anchor))
	}
	comment, found := b.layout.commentAfter(y)
	if !found {
		return
	}
	n.comments = []Comment{comment}
	// "Plan #2" and "#N/A" are values, where "# 2 is the best" is a remark.
	first, _ := strings.CutPrefix(comment.Text, "#")
	isNumbered := strings.IndexFunc(first, unicode.IsDigit) == 0 && b.layout.char(b.layout.end(y)+1) == '#'
	isWholeValue := y.Value == "" && strings.IndexFunc(first, func(r rune) bool { return !unicode.IsSpace(r) }) == 0
	if isPlain(y) && (isNumbered || isWholeValue) {
		n.doubt(comment.At, text.Say(`YAML reads "{1}" as a comment; put the value in quotes if this is part of it`, comment.Text))
	}
}

// checkKey refuses the keys of { } that are parts of something else, and reports whether the key stands.
func (b *treeBuilder) checkKey(key *Node, y *yaml.Node) bool {
	switch {
	case b.layout.char(b.layout.offset(y)-1) == '?':
		b.problems.Add(key.Pos().Errorf("YAML drops the ? before this key").WithHint("put quotes around the key"))
	case b.layout.char(b.layout.nextToken(b.layout.end(y))) != ':':
		b.problems.Add(key.Pos().Errorf("%q has no value", key.Text).
			WithHint("inside { }, put quotes around a value that holds a comma, and a space after each colon"))
	default:
		return true
	}
	return false
}

// isSetOfNumbers recognises {98, 99}, which has only one reading: in recode, that both are missing.
func isSetOfNumbers(y *yaml.Node) bool {
	for i := 0; i+1 < len(y.Content); i += 2 {
		key, value := y.Content[i], y.Content[i+1]
		if key.Tag != "!!int" && key.Tag != "!!float" || value.Tag != "!!null" {
			return false
		}
	}
	return true
}

// checkDashes finds an item of a list that has swallowed the next, for being indented less.
func (b *treeBuilder) checkDashes(list *Node, y *yaml.Node) {
	for i, item := range y.Content {
		if isPlain(item) && dashedPattern.MatchString(b.layout.written(item)) {
			list.Items[i].doubt(b.layout.pos(b.layout.start(item)),
				text.Say(`YAML reads these lines as the one item "{1}"; line up the dashes, or put the item in quotes`, reveal.Replace(item.Value)))
		}
	}
}

// checkCommas finds a number in [ ] that its own comma splits, as in [1,000] or [0,5, 1,5].
func (b *treeBuilder) checkCommas(list *Node, y *yaml.Node) {
	var tight []*yaml.Node // the items that follow a digit and a comma, and start with a digit
	spaced := false
	for i, item := range y.Content {
		at := b.layout.offset(item)
		switch {
		case i == 0:
		case b.layout.char(at-1) == ' ' && b.layout.char(at-2) == ',':
			spaced = true
		case unicode.IsDigit(b.layout.char(at-2)) && unicode.IsDigit(b.layout.char(at)):
			tight = append(tight, item)
		}
	}
	for _, item := range tight {
		if spaced || thousandsPattern.MatchString(item.Value) {
			list.doubt(b.layout.pos(b.layout.offset(item)-1),
				text.Say("this comma separates two values; write a number like 1000.5, and a space after a comma between values"))
			return
		}
	}
}

// markAliased records the nodes that an alias refers to.
func (b *treeBuilder) markAliased(y *yaml.Node) {
	if y.Kind == yaml.AliasNode {
		b.aliased[y.Alias] = true
	}
	for _, content := range y.Content {
		b.markAliased(content)
	}
}

// alias returns the value that an alias stands for, with the comment that follows the alias.
func (b *treeBuilder) alias(y *yaml.Node, target *Node) *Node {
	comment, found := b.layout.commentAfter(y)
	if !found || target.Kind != Scalar {
		return target
	}
	out := *target
	out.inherit(&Node{comments: []Comment{comment}})
	return &out
}
