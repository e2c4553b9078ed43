package pipeline

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"refit/internal/text"
)

// variablePattern also matches $${name}, which stands for the literal ${name}.
var variablePattern = regexp.MustCompile(`\$?\$\{([^{}]*)\}`)

// A scope holds variables; later ones hide earlier ones.
type scope Map[*node]

func (s scope) lookup(name string) *node {
	for _, entry := range slices.Backward(s) {
		if entry.Key == name {
			return entry.Value
		}
	}
	return nil
}

// substitute returns the value with every ${name} replaced. A scalar that is
// one variable and nothing else takes that variable's value, whatever its form.
func (s scope) substitute(n *node, problems *Diagnostics) *node {
	if n.kind == scalarNode {
		return s.substituteText(n, problems)
	}
	out := *n
	out.items, out.pairs, out.size = slices.Clone(n.items), slices.Clone(n.pairs), 1
	for i, item := range n.items {
		out.items[i] = s.substitute(item, problems)
		out.size += out.items[i].size
	}
	seen := map[string]bool{}
	for i, p := range n.pairs {
		key := s.substitute(p.key, problems)
		if seen[key.text] || key.kind != scalarNode {
			problems.add(p.key.pos().Errorf("with its variables filled in, this key is repeated or is not plain text"))
		}
		seen[key.text], out.pairs[i] = true, pair{key, s.substitute(p.value, problems)}
		out.size += out.pairs[i].value.size
	}
	if out.size > maxNodes {
		problems.add(n.pos().Errorf("the variables here expand to more than 2,000,000 values"))
		return n
	}
	return &out
}

func (s scope) substituteText(n *node, problems *Diagnostics) *node {
	if !strings.Contains(n.text, "${") {
		return n
	}
	out, end := *n, 0
	var built strings.Builder
	for _, match := range variablePattern.FindAllStringSubmatchIndex(n.text, -1) {
		from, to, name := match[0], match[1], n.text[match[2]:match[3]]
		replacement, place := n.text[from+1:to], n.pos().Part(from, to)
		switch value := s.lookup(name); {
		case n.text[from+1] == '$':
		case value == nil:
			problems.add(place.Errorf("there is no variable %q", name).WithHint("%s", text.Suggest(name, "variables", Map[*node](s).Keys())))
			return n
		case to-from == len(n.text):
			return value
		case value.kind != scalarNode:
			problems.add(place.Errorf("%q is a list or a mapping, so it cannot be part of a text", name).WithHint("use ${%s} alone as a value", name))
			return n
		case built.Len()+len(value.text) > maxSpecBytes:
			problems.add(place.Errorf("with its variables filled in, this text is longer than 4 MiB"))
			return n
		default:
			replacement = value.text
		}
		built.WriteString(n.text[end:from])
		out.shifts = append(out.shifts, shift{from, to, built.Len(), built.Len() + len(replacement)})
		built.WriteString(replacement)
		end = to
	}
	out.text = built.String() + n.text[end:]
	out.size = 1 + len(out.text)/64
	return &out
}

// readVars reads "vars", with the command line's settings in place of the values written.
func readVars(vars *node, settings []string, problems *Diagnostics) scope {
	var s scope
	var pairs []pair
	if vars != nil && !vars.null {
		if pairs = slices.Clone(vars.pairs); vars.kind != mapNode {
			problems.add(vars.pos().Errorf("vars must be a mapping").WithHint("write vars: {name: value}"))
		}
	}
	var names []string
	for _, p := range pairs {
		names = append(names, p.key.text)
	}
	for _, setting := range settings {
		name, written, complete := strings.Cut(setting, "=")
		switch at := slices.Index(names, name); {
		case !complete:
			problems.add(Pos{}.Errorf("--set %s has no value", setting).WithHint("write --set name=value"))
		case at < 0:
			problems.add(Pos{}.Errorf("--set names %q, which is not under vars", name).WithHint("%s", text.Suggest(name, "variables", names)))
		case strings.HasPrefix(written, "[") || strings.HasPrefix(written, "{"):
			if value := parseSource("--set "+name, written, problems); value != nil {
				pairs[at].value = value
			}
		default:
			pairs[at].value = &node{kind: scalarNode, text: written, written: written, source: &source{"--set " + name, []string{written}}, line: 1, column: 1}
		}
	}
	for _, p := range pairs {
		s = append(s, Entry[*node]{Key: p.key.text, Value: s.substitute(p.value, problems)})
	}
	return s
}

// A Range is a list of numbers, written out or as {from, to, by}.
type Range struct {
	List []float64 `json:"values,omitzero" spec:"short"`
	From *float64  `json:"from,omitzero" spec:"required" doc:"The first value."`
	To   *float64  `json:"to,omitzero" spec:"required" doc:"The last value, if the steps reach it."`
	By   *float64  `json:"by,omitzero" doc:"The step. Default: 1."`
}

// Values lists the numbers, or nothing if there would be none or more than most.
func (r Range) Values(most int) []float64 {
	if r.From == nil || r.To == nil {
		return r.List[:min(len(r.List), most)]
	}
	by := 1.0
	if r.By != nil {
		by = *r.By
	}
	steps := math.Floor((*r.To-*r.From)/by + 1e-9)
	if !(steps >= 0 && steps < float64(most)) {
		return nil
	}
	_, fromDecimals, _ := strings.Cut(strconv.FormatFloat(*r.From, 'f', -1, 64), ".")
	_, byDecimals, _ := strings.Cut(strconv.FormatFloat(by, 'f', -1, 64), ".")
	values := make([]float64, int(steps)+1)
	for i := range values { // rounding keeps 0.1 + 0.2 from naming a stage 0.30000000000000004
		rounded := strconv.FormatFloat(*r.From+float64(i)*by, 'f', max(len(fromDecimals), len(byDecimals)), 64)
		values[i], _ = strconv.ParseFloat(rounded, 64)
	}
	return values
}
