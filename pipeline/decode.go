package pipeline

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"refit/internal/spectree"
	"refit/internal/text"
)

// A decoder fills option structs from nodes. It reports every mistake, and
// leaves at zero whatever it could not read.
type decoder struct {
	problems *spectree.Problems
	// step is the stage being decoded, if it is one.
	step *Step
	// resolve finds the stages that a name stands for, and records the need of them.
	resolve func(name Text, o option) Refs
	// unknownKey may word a better hint for a key of the outermost struct.
	unknownKey func(key string, known []string) string
	// incomplete gathers that struct's keys whose values have mistakes.
	incomplete []string
}

func (d *decoder) errorf(n *spectree.Node, format string, args ...any) *Diagnostic {
	return d.problems.Add(n.Pos().Errorf(format, args...))
}

// into decodes n into the value that target points to, which messages call name.
func (d *decoder) into(n *spectree.Node, target any, name string) bool {
	return d.value(n, reflect.ValueOf(target).Elem(), option{key: name})
}

func (d *decoder) value(n *spectree.Node, v reflect.Value, o option) bool {
	switch t := v.Type(); {
	case t.Kind() == reflect.Pointer:
		inner := reflect.New(t.Elem())
		ok := d.value(n, inner.Elem(), o)
		if ok {
			v.Set(inner)
		}
		return ok
	case t == literalType && n.Kind == spectree.Scalar:
		v.Set(reflect.ValueOf(Literal{Text: textOf(n), Null: n.Null, Quoted: n.Quoted}))
		return true
	case n.Null && (n.Text == "" || n.Text == "~"):
		d.errorf(n, "%s has no value", o.key).WithHint("give it one, or remove it; inside { } or [ ], put quotes around a value that holds a comma")
		return false
	case t == refsType:
		return d.refs(n, v, o)
	case isScalar(t) || t == literalType:
		return d.scalar(n, v, o)
	case t.Implements(mapType):
		return d.mapping(n, v, o)
	case t.Kind() == reflect.Slice:
		return d.list(n, v, o)
	}
	return d.structure(n, v, o)
}

func (d *decoder) refs(n *spectree.Node, v reflect.Value, o option) bool {
	var names []Text
	ok := d.list(n, reflect.ValueOf(&names).Elem(), o)
	var refs Refs
	for _, name := range names {
		found := d.resolve(name, o)
		refs, ok = append(refs, found...), ok && len(found) > 0
	}
	v.Set(reflect.ValueOf(refs))
	return ok
}

func (d *decoder) list(n *spectree.Node, v reflect.Value, o option) bool {
	items := n.AsList()
	if len(items) == 0 && (o.required || o.short) {
		d.errorf(n, "%s is empty", o.key).WithHint("give at least one value")
		return false
	}
	ok := true
	v.Set(reflect.MakeSlice(v.Type(), 0, len(items)))
	for _, item := range items {
		element := reflect.New(v.Type().Elem()).Elem()
		if element.Type() == literalType {
			d.doubt(item.DoubtsAsCode())
		}
		if d.value(item, element, o) {
			v.Set(reflect.Append(v, element))
		} else {
			ok = false
		}
	}
	return ok
}

func (d *decoder) mapping(n *spectree.Node, v reflect.Value, o option) bool {
	if n.Kind != spectree.Mapping || len(n.Pairs) == 0 && o.required {
		d.errorf(n, "%s must map names to values", o.key).WithHint("write {name: value}, or one indented \"name: value\" per line, without dashes")
		return false
	}
	ok := true
	for _, p := range n.Pairs {
		entry, inner := reflect.New(v.Type().Elem()).Elem(), o
		entry.FieldByName("Key").SetString(p.Key.Text)
		entry.FieldByName("At").Set(reflect.ValueOf(p.Key.Pos()))
		inner.key = strconv.Quote(p.Key.Text)
		if entry.FieldByName("Value").Type() == literalType {
			d.doubt(p.Value.DoubtsAsNewValue())
		}
		if d.value(p.Value, entry.FieldByName("Value"), inner) {
			v.Set(reflect.Append(v, entry))
		} else {
			ok = false
		}
	}
	return ok
}

func (d *decoder) structure(n *spectree.Node, v reflect.Value, o option) bool {
	options := optionsOf(v.Type())
	known := keysOf(options)
	if n.Kind != spectree.Mapping {
		if at := slices.IndexFunc(options, func(inner option) bool { return inner.short }); at >= 0 {
			short := options[at]
			short.key = o.key
			return d.value(n, v.FieldByIndex(short.index), short)
		}
		d.errorf(n, "%s must be a mapping", o.key).WithHint("its keys are %s", text.List(known, "and"))
		return false
	}
	inner := *d
	inner.unknownKey = nil
	ok, meant := true, map[string]bool{}
	for _, p := range n.Pairs {
		at := slices.IndexFunc(options, func(candidate option) bool { return candidate.key == p.Key.Text && !candidate.short })
		if at >= 0 {
			if !inner.value(p.Value, v.FieldByIndex(options[at].index), options[at]) {
				ok, d.incomplete = false, append(d.incomplete, p.Key.Text)
			}
			continue
		}
		hint := text.Suggest(p.Key.Text, "keys", known)
		if p.Value.Null && p.Value.Text == "" {
			hint = "inside { }, put quotes around a value that holds a comma, and a space after each colon"
		} else if d.unknownKey != nil {
			hint = d.unknownKey(p.Key.Text, known)
		}
		d.errorf(p.Key, "%s has no key %q", o.key, p.Key.Text).WithHint("%s", hint)
		ok, meant[text.Closest(p.Key.Text, known)] = false, true
	}
	for _, wanted := range options {
		if wanted.required && n.Get(wanted.key) == nil {
			if ok = false; !meant[wanted.key] {
				d.errorf(n, "%s needs the key %q", o.key, wanted.key).WithHint("%s: %s", wanted.key, wanted.doc)
			}
		}
	}
	return ok
}

func (d *decoder) scalar(n *spectree.Node, v reflect.Value, o option) bool {
	if n.Kind != spectree.Scalar {
		d.errorf(n, "%s takes a single value here, not a list or a mapping", o.key).WithHint(`put quotes around text that starts with [ or { or holds ": "`)
		return false
	}
	if len(o.choices) > 0 && !slices.Contains(o.choices, n.Text) {
		hint := "the choices are " + text.List(o.choices, "and")
		if closest := text.Closest(n.Text, o.choices); closest != "" {
			hint = "did you mean " + strconv.Quote(closest) + "? T" + hint[1:]
		}
		d.errorf(n, "%s cannot be %q", o.key, n.Text).WithHint("%s", hint)
		return false
	}
	switch target := v.Addr().Interface().(type) {
	case *Text:
		*target = textOf(n)
	case *Ref:
		found := d.resolve(textOf(n), o)
		if len(found) == 0 {
			return false
		}
		*target = found[0]
	case TextParser:
		if d.step != nil {
			d.step.watch(n.Pos())
		}
		if err := target.ParseText(textOf(n)); err != nil {
			d.problems.Add(spectree.Placed(err, n.Pos()))
			return false
		}
	case *bool:
		if *target = strings.EqualFold(n.Text, "true"); !*target && !strings.EqualFold(n.Text, "false") {
			d.errorf(n, "%s must be true or false, not %q", o.key, n.Text)
			return false
		}
	case *int, *float64:
		return d.number(n, v, o)
	default:
		v.SetString(n.Text)
	}
	return true
}

func (d *decoder) number(n *spectree.Node, v reflect.Value, o option) bool {
	x, ok := spectree.ParseNumber(n.Text)
	switch whole := v.Kind() == reflect.Int; {
	case !ok:
		d.errorf(n, "%s must be a number, not %q", o.key, n.Text).WithHint("write it like 1000 or 0.05")
	case whole && (x != math.Trunc(x) || math.Abs(x) > 1<<53):
		d.errorf(n, "%s must be a whole number of at most 15 digits, not %s", o.key, n.Text)
	case !spectree.ParseBounds(o.bounds).Hold(x):
		d.errorf(n, "%s must be %s, not %s", o.key, spectree.ParseBounds(o.bounds), n.Text)
	case whole:
		v.SetInt(int64(x))
		return true
	default:
		v.SetFloat(x)
		return true
	}
	return false
}

// A Literal is a scalar whose type the data decide: a number, text, a truth value or null.
type Literal struct {
	Text         Text `json:"text"`
	Null, Quoted bool
}

var literalType = reflect.TypeFor[Literal]()

// Number returns the literal's value, if it is a number without quotes. 1_000 is one, and 18_24 is not.
func (l Literal) Number() (float64, bool) {
	x, ok := spectree.ParseNumber(l.Text.Value)
	return x, ok && !l.Quoted && spectree.IsPlainlyGrouped(l.Text.Value)
}
