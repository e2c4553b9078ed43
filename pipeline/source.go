package pipeline

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
	"gopkg.in/yaml.v3"
)

// Limits on a spec, far above any real one.
const (
	maxSpecBytes = 4 << 20
	maxNodes     = 2_000_000 // with aliases and variables expanded
	maxDepth     = 100
	maxStages    = 100_000 // with matrices expanded
)

// A source is a spec's text, kept to show in diagnostics.
type source struct {
	name  string
	lines []string
}

func (s *source) at(line, column int) Pos {
	return Pos{node: &node{source: s, line: line, column: max(1, column)}}
}

// decodeText returns a spec's text as UTF-8 with plain line ends, however it was saved.
func decodeText(raw []byte) string {
	var order *unicode.Endianness
	switch {
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}), len(raw) > 1 && raw[0] != 0 && raw[1] == 0:
		order = new(unicode.LittleEndian)
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}), len(raw) > 1 && raw[0] == 0 && raw[1] != 0:
		order = new(unicode.BigEndian)
	}
	if order != nil {
		if decoded, err := unicode.UTF16(*order, unicode.UseBOM).NewDecoder().Bytes(raw); err == nil {
			raw = decoded
		}
	}
	content := strings.TrimRight(strings.TrimLeft(string(raw), "\uFEFF"), "\x1a")
	return norm.NFC.String(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content))
}

// Inside YAML's { } and [ ], the braces of ${name} and the brackets of
// name[member] would end a value. They are hidden from the parser as
// private-use characters, which keeps every column where it was.
var (
	hiddenPattern = regexp.MustCompile(`[\pL\pN_}]\[(?:[\pL\pN_.,+^*()/=-]|\$\{\w+\})+\]|\$\{[^{}\s]*\}`)
	hide          = strings.NewReplacer("{", "\uf8f0", "}", "\uf8f1", "[", "\uf8f2", "]", "\uf8f3", ",", "\uf8f4")
	reveal        = strings.NewReplacer("\uf8f0", "{", "\uf8f1", "}", "\uf8f2", "[", "\uf8f3", "]", "\uf8f4", ",")
)

func parseYAML(content string) (root *yaml.Node, second *yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(hiddenPattern.ReplaceAllStringFunc(content, hide.Replace)))
	var documents [2]*yaml.Node
	for i := range documents {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		if first := document.Content[0]; first.Kind != yaml.ScalarNode || first.Value != "" {
			documents[i] = first
		}
	}
	return documents[0], documents[1], nil
}

// parseSource reads text as a tree. It returns nil if that cannot be done.
func parseSource(name, content string, problems *Diagnostics) *node {
	s := &source{name, strings.Split(content, "\n")}
	if bad := s.badCharacter(); bad != nil {
		problems.add(bad)
		return nil
	}
	root, second, err := parseYAML(content)
	switch {
	case err != nil:
		problems.add(s.explain(err))
		return nil
	case second != nil:
		problems.add(s.at(second.Line, second.Column).Errorf("a second YAML document starts here").WithHint("remove the --- above it"))
		return nil
	case root == nil:
		return &node{kind: scalarNode, null: true, source: s, line: 1, column: 1, size: 1}
	}
	b := treeBuilder{source: s, problems: problems, built: map[*yaml.Node]*node{}}
	if tree := b.build(root, 0); !b.failed {
		return tree
	}
	return nil
}

func (s *source) badCharacter() *Diagnostic {
	for i, line := range s.lines {
		column, indenting := 0, true
		for at, r := range line {
			switch column++; {
			case r == utf8.RuneError && !strings.HasPrefix(line[at:], "\uFFFD"):
				return s.at(i+1, column).Errorf("this character is not UTF-8").WithHint("save the spec with the encoding UTF-8")
			case r < ' ' && r != '\t':
				return s.at(i+1, column).Errorf("there is a control character here").WithHint("a spec is plain text; is this the right file?")
			case indenting && (r == '\u00a0' || r == '\u202f'), r == '\u00a0' && strings.HasSuffix(line[:at], ":"):
				return s.at(i+1, column).Errorf("this is a no-break space, as web pages and word processors insert").WithHint("replace it with an ordinary space")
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
		{regexp.MustCompile("[:,[-] *([`%@])"), "put quotes around a value that starts with this character"},
		{regexp.MustCompile(`: +("[^"]*"|'[^']*') *[^ ,}\]#]`), "a value that starts with a quote ends with it; put other quotes around the whole"},
		{regexp.MustCompile(`^[^:{[]*: +[^"'{[]*?(: )`), `put quotes around a value that holds ": "`},
		{regexp.MustCompile(`\{[^"']*?(?: in (\[)|(\?))`), "inside { }, put quotes around a value that holds [ ] or ?"},
		{regexp.MustCompile(`^ *\w+(:)[^ ]`), "put a space after the colon"},
	}
)

// explain places a YAML syntax error. The parser names the line at which the
// enclosing block began, so the true line is found as the shortest beginning
// of the text that fails in the same way.
func (s *source) explain(err error) *Diagnostic {
	problem := func(err error) (line int, what string) {
		parts := yamlErrorPattern.FindStringSubmatch(err.Error())
		if parts == nil {
			return 1, err.Error()
		}
		line, _ = strconv.Atoi(parts[1])
		return max(1, line), parts[2]
	}
	line, what := problem(err)
	line = min(line, len(s.lines))
	for end := line; end <= len(s.lines) && len(s.lines) <= 2000; end++ {
		if _, _, err := parseYAML(strings.Join(s.lines[:end], "\n")); err != nil {
			if _, same := problem(err); same == what {
				line = end
				break
			}
		}
	}
	written := s.lines[line-1]
	at, hint := len(written)-len(strings.TrimLeft(written, " ")), "check the indentation, and that every quote and bracket is closed"
	if strings.HasPrefix(what, "unknown anchor") {
		at, hint = max(0, strings.Index(written, "*")), "mark the value with &name above the place where *name is used"
	}
	for _, known := range syntaxHints {
		if found := known.pattern.FindStringSubmatchIndex(written); found != nil && !strings.HasPrefix(what, "unknown anchor") {
			at, hint = max(found[2], found[len(found)-2]), known.hint
			break
		}
	}
	return s.at(line, 1+utf8.RuneCountInString(written[:at])).Errorf("this is not valid YAML: %s", what).WithHint("%s", hint)
}
