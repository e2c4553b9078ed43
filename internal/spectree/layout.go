package spectree

import (
	"slices"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"
)

// A layout finds in the text what the parser drops or does not place: tags, quotes, colons and comments.
// Its offsets count characters.
type layout struct {
	source *source
	text   []rune
	starts []int // of the lines
}

func newLayout(s *source) *layout {
	l := &layout{source: s}
	for _, line := range s.lines {
		l.starts = append(l.starts, len(l.text))
		l.text = append(append(l.text, []rune(line)...), '\n')
	}
	return l
}

// char is the character at an offset, or 0 outside the text.
func (l *layout) char(at int) rune {
	if at < 0 || at >= len(l.text) {
		return 0
	}
	return l.text[at]
}

func (l *layout) pos(at int) Pos {
	line, _ := slices.BinarySearch(l.starts, at+1)
	return l.source.at(line, at-l.starts[line-1]+1)
}

// offset is where a node begins, with its anchor and its tag.
func (l *layout) offset(y *yaml.Node) int {
	if y.Line < 1 || y.Line > len(l.starts) {
		return len(l.text)
	}
	return min(l.starts[y.Line-1]+y.Column-1, len(l.text))
}

func (l *layout) skip(at int, passes func(rune) bool) int {
	for at < len(l.text) && passes(l.text[at]) {
		at++
	}
	return at
}

func (l *layout) lineEnd(at int) int { return l.skip(at, func(r rune) bool { return r != '\n' }) }

func (l *layout) wordEnd(at int) int {
	return l.skip(at, func(r rune) bool { return !unicode.IsSpace(r) })
}

// nextToken passes over spaces, line ends and comments.
func (l *layout) nextToken(at int) int {
	for {
		at = l.skip(at, func(r rune) bool { return r == ' ' || r == '\t' || r == '\n' })
		if l.char(at) != '#' {
			return at
		}
		at = l.lineEnd(at)
	}
}

// start is where a node begins, after its anchor and any !!str. If it has another tag, that is where.
func (l *layout) start(y *yaml.Node) int {
	at, anchored, tagged := l.offset(y), y.Anchor != "", y.Style&yaml.TaggedStyle != 0 && y.Tag == "!!str"
	for {
		switch {
		case anchored && l.char(at) == '&':
			at = l.nextToken(at + 1 + len(y.Anchor))
			anchored = false
		case tagged && l.char(at) == '!':
			at = l.nextToken(l.wordEnd(at))
			tagged = false
		default:
			return at
		}
	}
}

// hasLoneTag reports whether a ! stands before a node. The parser drops it without a trace.
func (l *layout) hasLoneTag(y *yaml.Node) bool {
	at := l.start(y)
	return l.char(at) == '!' && l.char(at+1) != '!'
}

func isPlain(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Style&^yaml.TaggedStyle == 0 }

func isBlockText(y *yaml.Node) bool { return y.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 }

// end is the offset after an alias, or after a scalar that is plain or in quotes.
func (l *layout) end(y *yaml.Node) int {
	if y.Kind == yaml.AliasNode {
		return l.offset(y) + 1 + len(y.Value)
	}
	at := l.start(y)
	if isPlain(y) {
		for _, r := range y.Value {
			if !unicode.IsSpace(r) {
				at = l.skip(at, unicode.IsSpace) + 1
			}
		}
		return min(at, len(l.text))
	}
	quote := l.char(at)
	for at++; at < len(l.text); at++ {
		switch r := l.text[at]; {
		case quote == '"' && r == '\\', quote == '\'' && r == quote && l.char(at+1) == quote:
			at++
		case r == quote:
			return at + 1
		}
	}
	return len(l.text)
}

// written is a scalar that is plain or in quotes, as the text has it.
func (l *layout) written(y *yaml.Node) string { return string(l.text[l.start(y):l.end(y)]) }

// commentAfter finds the comment that follows a value on its line, with at most closing marks between.
func (l *layout) commentAfter(y *yaml.Node) (Comment, bool) {
	if isBlockText(y) {
		return Comment{}, false
	}
	at := l.skip(l.end(y), func(r rune) bool { return strings.ContainsRune(" \t,]}", r) })
	if l.char(at) != '#' {
		return Comment{}, false
	}
	return Comment{l.pos(at), strings.TrimSpace(string(l.text[at:l.lineEnd(at)]))}, true
}
