package spectree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Pos is a place in a spec. Its zero value is nowhere.
type Pos struct {
	node *Node
	// from and to are byte offsets in a scalar's value, if the place is a part of it.
	from, to int
	inside   bool
}

// Part returns the place of the bytes [from, to) of a scalar's value.
func (p Pos) Part(from, to int) Pos { return Pos{p.node, from, to, true} }

// Line is the place's line, from 1, or 0 for nowhere.
func (p Pos) Line() int {
	if p.node == nil {
		return 0
	}
	return p.node.line
}

// locate finds the place in the source, counting characters from 1.
func (p Pos) locate() (line, column, width int) {
	n := p.node
	if n.Kind != Scalar || n.written == "" {
		return n.line, n.column, 1
	}
	from, to := 0, len(n.written)
	if p.inside {
		from, to = n.writtenOffset(p.from, false), n.writtenOffset(p.to, true)
	}
	line, column = n.follow(from)
	width = 1
	if to > from {
		_, size := utf8.DecodeLastRuneInString(n.written[:to])
		if lastLine, lastColumn := n.follow(to - size); lastLine == line {
			width = max(1, lastColumn-column+1)
		}
	}
	return line, column, width
}

// follow finds a byte of the scalar in the source by matching the scalar's
// characters in order, which passes over quotes, escapes and folded lines.
func (n *Node) follow(offset int) (line, column int) {
	line, column = n.line, n.column
	rest := n.source.runes(line)
	rest = rest[min(column-1, len(rest)):]
	if len(rest) > 0 && rest[0] == '&' { // the anchor comes first
		for len(rest) > 0 && rest[0] != ' ' {
			rest = rest[1:]
			column++
		}
	}
	for at, r := range n.written {
		if unicode.IsSpace(r) {
			continue
		}
		found := slices.Index(rest, r)
		for found < 0 {
			line++
			if line > len(n.source.lines) {
				return n.line, n.column
			}
			column = 1
			rest = n.source.runes(line)
			found = slices.Index(rest, r)
		}
		column += found
		if at >= offset {
			return line, column
		}
		rest = rest[found+1:]
		column++
	}
	return line, column
}

func (s *source) runes(line int) []rune {
	if line < 1 || line > len(s.lines) {
		return nil
	}
	return []rune(s.lines[line-1])
}

// excerpt shows a line, or the part of a long one near the column, over a caret.
func (s *source) excerpt(line, column, width int) string {
	const reach = 100
	shown := s.runes(line)
	if cut := column - reach; cut > 1 && cut < len(shown) {
		shown = append([]rune("…"), shown[cut:]...)
		column = reach + 1
	}
	if len(shown) > column+reach {
		shown = append(shown[:column+reach:column+reach], '…')
	}
	for i, r := range shown {
		if unicode.IsControl(r) {
			shown[i] = ' '
		}
	}
	number := strconv.Itoa(line)
	margin := strings.Repeat(" ", len(number))
	caret := fmt.Sprintf("%*s%s", column, "^", strings.Repeat("~", min(width, reach)-1))
	return fmt.Sprintf("  %s | %s\n  %s | %s\n", number, string(shown), margin, caret)
}
