package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Pos is a place in a spec. Its zero value is nowhere.
type Pos struct {
	node *node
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

// A Diagnostic is a mistake at a place in a spec, with a way forward.
type Diagnostic struct {
	At      Pos
	Message string
	Hint    string
}

// Errorf makes a diagnostic at this place.
func (p Pos) Errorf(format string, args ...any) *Diagnostic {
	return &Diagnostic{At: p, Message: fmt.Sprintf(format, args...)}
}

// WithHint adds a way forward.
func (d *Diagnostic) WithHint(format string, args ...any) *Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// Error gives the message and the hint, without the place.
func (d *Diagnostic) Error() string {
	if d.Hint == "" {
		return d.Message
	}
	return d.Message + "; " + d.Hint
}

// String gives file:line:col, the message, the line with a caret, and the hint.
func (d *Diagnostic) String() string {
	var out strings.Builder
	hint := d.Hint
	if n := d.At.node; n == nil {
		fmt.Fprintf(&out, "error: %s\n", d.Message)
	} else {
		line, column, width := d.At.locate()
		fmt.Fprintf(&out, "%s:%d:%d: error: %s\n", n.source.name, line, column, d.Message)
		out.WriteString(n.source.excerpt(line, column, width))
		if first, _ := utf8.DecodeRuneInString(n.text); strings.ContainsRune("“”‘’«„", first) {
			hint = `these are curly quotes, which YAML takes as part of the text; use straight ones, "like this"`
		}
	}
	if hint != "" {
		fmt.Fprintf(&out, "  hint: %s\n", hint)
	}
	return out.String()
}

// Diagnostics is every mistake found in a spec.
type Diagnostics []*Diagnostic

func (ds Diagnostics) Error() string {
	const most = 50
	var out strings.Builder
	for _, d := range ds[:min(len(ds), most)] {
		out.WriteString(d.String())
	}
	if len(ds) > most {
		fmt.Fprintf(&out, "and %d more\n", len(ds)-most)
	}
	return strings.TrimSuffix(out.String(), "\n")
}

func (ds *Diagnostics) add(d *Diagnostic) *Diagnostic {
	*ds = append(*ds, d)
	return d
}

// tidy sorts by position, and keeps one of a mistake that a matrix or an anchor repeats.
func (ds Diagnostics) tidy() Diagnostics {
	type place struct{ line, column int }
	places := map[*Diagnostic]place{}
	for _, d := range ds {
		if d.At.node != nil {
			line, column, _ := d.At.locate()
			places[d] = place{line, column}
		}
	}
	slices.SortStableFunc(ds, func(a, b *Diagnostic) int {
		return cmp.Or(cmp.Compare(places[a].line, places[b].line), cmp.Compare(places[a].column, places[b].column))
	})
	return slices.CompactFunc(ds, func(a, b *Diagnostic) bool {
		return places[a] == places[b] && (places[a].line > 0 && a.Hint == b.Hint || a.Message == b.Message)
	})
}

// locate finds the place in the source, counting characters from 1.
func (p Pos) locate() (line, column, width int) {
	n := p.node
	if n.kind != scalarNode || n.written == "" {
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
func (n *node) follow(offset int) (line, column int) {
	line, column = n.line, n.column
	rest := n.source.runes(line)
	rest = rest[min(column-1, len(rest)):]
	if len(rest) > 0 && rest[0] == '&' { // the anchor comes first
		for len(rest) > 0 && rest[0] != ' ' {
			rest, column = rest[1:], column+1
		}
	}
	for at, r := range n.written {
		if unicode.IsSpace(r) {
			continue
		}
		found := slices.Index(rest, r)
		for ; found < 0; found = slices.Index(rest, r) {
			if line++; line > len(n.source.lines) {
				return n.line, n.column
			}
			rest, column = n.source.runes(line), 1
		}
		if column += found; at >= offset {
			return line, column
		}
		rest, column = rest[found+1:], column+1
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
		shown, column = append([]rune("…"), shown[cut:]...), reach+1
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
	return fmt.Sprintf("  %s | %s\n  %*s | %*s%s\n", number, string(shown), len(number), "", column, "^", strings.Repeat("~", min(width, reach)-1))
}
