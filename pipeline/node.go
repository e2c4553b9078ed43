package pipeline

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

type nodeKind uint8

const (
	placeNode nodeKind = iota // only a position
	scalarNode
	listNode
	mapNode
)

// A node is a YAML value with aliases and merge keys resolved. Every scalar
// is text until an option says what it should be, so y, no and 1.10 stay as written.
type node struct {
	kind         nodeKind
	text         string
	null, quoted bool
	items        []*node
	pairs        []pair
	size         int // the nodes in it, counting each alias in full

	source       *source
	line, column int
	written      string  // the text before variables were substituted
	shifts       []shift // where they were
}

type pair struct{ key, value *node }

// A shift says that written[from:to] became text[newFrom:newTo].
type shift struct{ from, to, newFrom, newTo int }

func (n *node) pos() Pos { return Pos{node: n} }

func (n *node) asText() Text { return Text{n.text, n.pos()} }

func (n *node) find(key string) (pair, bool) {
	if at := slices.IndexFunc(n.pairs, func(p pair) bool { return p.key.text == key }); at >= 0 {
		return n.pairs[at], true
	}
	return pair{}, false
}

func (n *node) get(key string) *node {
	found, _ := n.find(key)
	return found.value
}

// without returns a mapping with some keys left out.
func (n *node) without(keys ...string) *node {
	out := *n
	out.pairs = slices.DeleteFunc(slices.Clone(n.pairs), func(p pair) bool { return slices.Contains(keys, p.key.text) })
	return &out
}

// writtenOffset maps an offset in text to one in written. An offset inside a
// substitution moves to its start or, for the end of a span, to its end.
func (n *node) writtenOffset(offset int, end bool) int {
	mapped := offset
	for _, s := range n.shifts {
		switch {
		case offset >= s.newTo:
			mapped = offset - s.newTo + s.to
		case offset > s.newFrom && end:
			mapped = s.to
		case offset > s.newFrom:
			mapped = s.from
		}
	}
	return min(mapped, len(n.written))
}

// flow writes the value on one line.
func (n *node) flow() string {
	var parts []string
	for _, item := range n.items {
		parts = append(parts, item.flow())
	}
	for _, p := range n.pairs {
		parts = append(parts, p.key.text+": "+p.value.flow())
	}
	switch n.kind {
	case listNode:
		return "[" + strings.Join(parts, ", ") + "]"
	case mapNode:
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return n.text
}

type treeBuilder struct {
	source   *source
	problems *Diagnostics
	built    map[*yaml.Node]*node // nil for an anchor still being built
	failed   bool
}

func (b *treeBuilder) fail(n *node, message, hint string) *node {
	if !b.failed {
		b.problems.add(n.pos().Errorf("%s", message).WithHint("%s", hint))
	}
	b.failed = true
	return n
}

func (b *treeBuilder) build(y *yaml.Node, depth int) *node {
	n := &node{source: b.source, line: y.Line, column: y.Column, size: 1}
	switch {
	case b.failed:
		return n
	case depth > maxDepth:
		return b.fail(n, "the spec is nested too deeply", "the limit is 100 levels")
	case y.Kind == yaml.AliasNode:
		if target, seen := b.built[y.Alias]; seen && target != nil {
			return target
		}
		return b.fail(n, "this alias is inside the value that it refers to", "an anchor cannot contain itself")
	case y.Style&yaml.TaggedStyle != 0 && y.Tag != "!!str":
		return b.fail(n, "YAML reads a value that starts with ! as a tag", `in a condition write "not"; otherwise put the value in quotes`)
	}
	switch y.Kind {
	case yaml.ScalarNode:
		n.kind, n.text, n.quoted = scalarNode, reveal.Replace(y.Value), y.Style != 0
		n.written, n.null = n.text, y.Tag == "!!null"
		n.size += len(n.text) / 64
	case yaml.SequenceNode:
		n.kind = listNode
		for _, item := range y.Content {
			n.items = append(n.items, b.build(item, depth+1))
			n.size += n.items[len(n.items)-1].size
		}
	default:
		b.mapping(n, y, depth)
	}
	if n.size > maxNodes {
		return b.fail(n, "the spec's aliases expand to more than 2,000,000 values", "use a matrix to repeat a stage")
	}
	if y.Anchor != "" {
		b.built[y] = n
	}
	return n
}

// mapping puts merged keys where the merge stands; the mapping's own keys override them.
func (b *treeBuilder) mapping(n *node, y *yaml.Node, depth int) {
	n.kind = mapNode
	own, position := map[string]*node{}, map[string]int{}
	set := func(p pair, override bool) {
		if at, present := position[p.key.text]; !present {
			position[p.key.text], n.pairs = len(n.pairs), append(n.pairs, p)
		} else if override {
			n.pairs[at] = p
		}
	}
	for i := 0; i+1 < len(y.Content) && !b.failed; i += 2 {
		key, value := b.build(y.Content[i], depth+1), b.build(y.Content[i+1], depth+1)
		n.size += key.size + value.size
		if first, repeated := own[key.text]; key.kind != scalarNode {
			b.fail(key, "a key must be plain text", "write a variable as ${name}")
		} else if repeated {
			b.problems.add(key.pos().Errorf("%q is given twice, first on line %d", key.text, first.line).WithHint("remove or rename one of them"))
		} else if own[key.text] = key; y.Content[i].Tag != "!!merge" {
			set(pair{key, value}, true)
		} else {
			for _, merged := range value.asList() {
				if merged.kind != mapNode {
					b.fail(key, "<< merges a mapping, or a list of them", "write <<: *name, where &name marks a mapping")
				}
				for _, p := range merged.pairs {
					set(p, false)
				}
			}
		}
	}
}

// asList returns a list's items, or else the value as the only item.
func (n *node) asList() []*node {
	if n.kind == listNode {
		return n.items
	}
	return []*node{n}
}
