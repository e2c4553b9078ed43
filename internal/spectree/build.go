package spectree

import "gopkg.in/yaml.v3"

// A treeBuilder turns the parser's nodes into Nodes, and stops at the first mistake that leaves no tree.
type treeBuilder struct {
	source   *source
	problems *Problems
	anchors  map[*yaml.Node]*Node // only those that are built whole
	aliased  map[*yaml.Node]bool
	layout   *layout
	failed   bool
}

func (b *treeBuilder) fail(n *Node, message, hint string) *Node {
	if !b.failed {
		b.problems.Add(n.Pos().Errorf("%s", message).WithHint("%s", hint))
	}
	b.failed = true
	return n
}

func (b *treeBuilder) build(y *yaml.Node, depth int) *Node {
	n := &Node{source: b.source, line: y.Line, column: y.Column, size: 1}
	switch {
	case b.failed:
		return n
	case depth > maxDepth:
		return b.fail(n, "the spec is nested too deeply", "the limit is 100 levels")
	case y.Kind == yaml.AliasNode:
		if target := b.anchors[y.Alias]; target != nil {
			return b.alias(y, target)
		}
		return b.fail(n, "this alias is inside the value that it refers to", "an anchor cannot contain itself")
	case y.Style&yaml.TaggedStyle != 0 && y.Tag != "!!str", b.layout.hasLoneTag(y):
		return b.fail(b.layout.pos(b.layout.start(y)).node, "YAML reads a value that starts with ! as a tag",
			`in a condition write "not"; otherwise put the value in quotes`)
	}
	switch y.Kind {
	case yaml.ScalarNode:
		n.Kind = Scalar
		n.Text = reveal.Replace(y.Value)
		n.Null = y.Tag == "!!null"
		n.Quoted = y.Style != 0
		n.written = n.Text
		n.size = textSize(n.Text)
		b.checkScalar(n, y)
	case yaml.SequenceNode:
		n.Kind = List
		for _, content := range y.Content {
			item := b.build(content, depth+1)
			n.Items = append(n.Items, item)
			n.size += item.size
		}
		if y.Style&yaml.FlowStyle != 0 {
			b.checkCommas(n, y)
		} else {
			b.checkDashes(n, y)
		}
	default:
		b.mapping(n, y, depth)
	}
	if n.size > maxNodes {
		return b.fail(n, "the spec's aliases expand to more than 2,000,000 values", "use a matrix to repeat a stage")
	}
	if y.Anchor != "" {
		b.anchors[y] = n
	}
	return n
}

// textSize counts a long text as several nodes, so that maxNodes bounds the bytes too.
func textSize(text string) int { return 1 + len(text)/64 }

// mapping puts merged keys where the merge stands; the mapping's own keys override them.
func (b *treeBuilder) mapping(n *Node, y *yaml.Node, depth int) {
	n.Kind = Mapping
	ownKeys, position := map[string]*Node{}, map[string]int{}
	addIfNew := func(p Pair) {
		if _, present := position[p.Key.Text]; !present {
			position[p.Key.Text] = len(n.Pairs)
			n.Pairs = append(n.Pairs, p)
		}
	}
	for i := 0; i+1 < len(y.Content) && !b.failed; i += 2 {
		key, value := b.build(y.Content[i], depth+1), b.build(y.Content[i+1], depth+1)
		n.size += key.size + value.size
		if key.Kind != Scalar {
			b.fail(key, "a key must be plain text", "write a variable as ${name}")
			return
		}
		if y.Style&yaml.FlowStyle != 0 && !isSetOfNumbers(y) && !b.checkKey(key, y.Content[i]) {
			continue
		}
		if first, repeated := ownKeys[key.Text]; repeated {
			b.problems.Add(key.Pos().Errorf("%q is given twice, first on line %d", key.Text, first.line).
				WithHint("remove or rename one of them"))
			continue
		}
		ownKeys[key.Text] = key
		if y.Content[i].Tag != "!!merge" {
			own := Pair{key, value}
			addIfNew(own)
			n.Pairs[position[key.Text]] = own
			continue
		}
		for _, merged := range value.AsList() {
			if merged.Kind != Mapping {
				b.fail(key, "<< merges a mapping, or a list of them", "write <<: *name, where &name marks a mapping")
			}
			for _, p := range merged.Pairs {
				addIfNew(p)
			}
		}
	}
}
