package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"refit/internal/expect"
	"refit/internal/ready"
	"refit/internal/specdecode"
	"refit/internal/spectree"
	"refit/internal/text"
)

// findKind sets the step's kind from its one kind key.
func (l *loader) findKind(step *Step) {
	var names []string
	for _, kind := range l.kinds {
		names = append(names, kind.Name)
	}
	for _, p := range step.body.Pairs {
		if !slices.Contains(names, p.Key.Text) {
			continue
		}
		if step.Kind != "" {
			hint := cmp.Or(text.KeyHint(p.Key.Text, l.keysOf(step.Kind)), "make each a stage of its own")
			l.problems.Add(p.Key.Pos().Errorf("stage %q has two kinds, %s and %s", step.Name, step.Kind, p.Key.Text).WithHint("%s", hint))
			step.Kind = ""
			return
		}
		step.Kind = p.Key.Text
	}
	if step.Kind != "" {
		return
	}
	at, hint := step.At, "give it one of the keys "+text.List(names, "or")
	for _, p := range slices.Backward(step.body.Pairs) {
		if closest := text.Closest(p.Key.Text, names); closest != "" {
			at, hint = p.Key.Pos(), fmt.Sprintf("did you mean %q?", closest)
		}
	}
	l.problems.Add(at.Errorf("stage %q has no kind", step.Name).WithHint("%s", hint))
}

func (l *loader) kind(name string) Kind {
	return l.kinds[slices.IndexFunc(l.kinds, func(k Kind) bool { return k.Name == name })]
}

// keysOf lists the keys of a kind that has no variants.
func (l *loader) keysOf(name string) []string {
	if kind := l.kind(name); kind.Variants == nil {
		return specdecode.KeysOf(stageOptions(kind.New()))
	}
	return nil
}

// choose makes the empty options of the step's kind and variant, or returns nil.
func (l *loader) choose(step *Step, kind Kind) Stage {
	if kind.Variants == nil {
		return kind.New()
	}
	argument := step.body.Get(kind.Name)
	namesStage := kind.New != nil && len(l.lookup(argument.Text)) > 0
	var names []string
	for _, variant := range kind.Variants {
		if names = append(names, variant.Name); variant.Name != argument.Text {
			continue
		}
		stage := variant.New()
		incomplete := slices.ContainsFunc(stageOptions(stage), func(o specdecode.Option) bool { return o.Required && step.body.Get(o.Key) == nil })
		if !namesStage || !incomplete {
			step.Variant = variant.Name
			return stage
		}
	}
	if namesStage || kind.New != nil && text.Closest(argument.Text, names) == "" {
		return kind.New()
	}
	l.problems.Add(argument.Pos().Errorf("there is no %s %q", kind.Name, argument.Flow()).WithHint("%s", text.Suggest(argument.Text, "choices", names)))
	return nil
}

func (l *loader) decode(step *Step) {
	kind := l.kind(step.Kind)
	step.Properties = kind.Properties
	step.Stage = l.choose(step, kind)
	if step.Stage == nil {
		return
	}
	d := specdecode.Decoder{
		Problems: &l.problems,
		Watch:    step.watch,
		Doubt:    func(doubts []spectree.Doubt) { step.doubts = append(step.doubts, doubts...) },
		Resolve:  func(name Text, o specdecode.Option) Refs { return l.resolve(step, name, o) },
		IsStage:  l.isStage,
		UnknownKey: func(key string, known []string) string {
			var owners []string
			for _, variant := range kind.Variants {
				if slices.Contains(specdecode.KeysOf(stageOptions(variant.New())), key) {
					owners = append(owners, variant.Name)
				}
			}
			if len(owners) > 0 {
				return fmt.Sprintf("%s is a key of %s; the keys here are %s", key, text.List(text.Abridge(owners, 4), "and"), text.List(known, "and"))
			}
			return text.Suggest(key, "keys", append(known, commonKeys...))
		},
	}
	name := fmt.Sprintf("stage %q", step.Group)
	own := step.body.Without(commonKeys...).PlacedAt(step.At)
	own = specdecode.FreeForms(step.Stage, own, &l.problems)
	step.broken = !d.Into(own, step.Stage, name)
	step.incomplete = d.Incomplete
	common := *step.body
	common.Pairs = slices.DeleteFunc(slices.Clone(common.Pairs), func(p spectree.Pair) bool { return !slices.Contains(commonKeys, p.Key.Text) })
	d.Into(&common, &step.Common, name)
	for _, expectation := range step.Expect {
		if err := expect.Mistake(expectation.Value, expectation.At); err != nil {
			l.problems.Add(err)
		}
	}
	step.sealed = true
}

func (l *loader) isStage(name string) bool { return len(l.lookup(name)) > 0 || l.unusable[name] }

// resolve finds the stages that a name stands for, and makes them inputs of the step.
func (l *loader) resolve(step *Step, name Text, o specdecode.Option) (refs Refs) {
	found := l.lookup(name.Value)
	all := len(found) == 0 && name.Value == "all" && o.Need == NeedAll
	if all {
		found = slices.DeleteFunc(slices.Clone(l.Steps), func(other *Step) bool { return other.Kind == step.Kind })
	}
	switch group, _, _ := strings.Cut(name.Value, "["); {
	case l.unusable[group]:
		return nil
	case len(found) == 0:
		l.problems.Add(l.noSuchStage(name))
		return nil
	case o.NamesOne() && len(found) > 1:
		l.problems.Add(name.At.Errorf("%q is a matrix of %d stages, and one stage is needed here", name.Value, len(found)).
			WithHint("name one, such as %q, or give this stage the same matrix", found[0].Name))
		return nil
	}
	for _, other := range found {
		ref := Ref{Name: other.Name, At: name.At, FromAll: all}
		if other.Name != name.Value && other.Matrix != nil {
			ref.Matrix = other.Group
		}
		refs = append(refs, ref)
		if !step.sealed {
			step.inputs = append(step.inputs, input{other, o.Key, o.Need, name.At})
		} else if len(found) == 1 && !slices.ContainsFunc(step.inputs, func(in input) bool { return in.step == other }) {
			l.problems.Add(name.At.Errorf("a pattern cannot choose the stage %q", other.Name).WithHint(`list the values under "for"`))
			return nil
		}
	}
	return refs
}

// sort orders the steps so that a table is used, and can be let go, soon after it is made.
func (l *loader) sort() {
	awaited := func(step *Step) (inputs, audited []*Step) { return step.awaited()[:len(step.inputs)], step.audited }
	l.order = ready.Order(l.Steps, awaited, func(cycle []*Step, input int) { l.reportCycle(cycle, cycle[len(cycle)-1].inputs[input].at) })
	for i, step := range l.order {
		step.index = i
	}
}

func (l *loader) reportCycle(cycle []*Step, at Pos) {
	var names []string
	for _, step := range cycle {
		names, step.broken = append(names, step.Name), true
		step.shape.Unknown = true
	}
	l.problems.Add(at.Errorf("the stages form a cycle: %s", strings.Join(append(names, names[0]), " needs ")).
		WithHint("a stage cannot depend on its own result; name an earlier stage here"))
}

// Upstream lists every stage that the step depends on, each after its own inputs.
func (s *Step) Upstream() []*Step {
	var steps []*Step
	seen := map[*Step]bool{}
	var visit func(*Step)
	visit = func(step *Step) {
		for _, in := range step.inputs {
			if !seen[in.step] {
				seen[in.step] = true
				visit(in.step)
				steps = append(steps, in.step)
			}
		}
	}
	visit(s)
	return steps
}
