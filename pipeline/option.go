package pipeline

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

// An option is a struct field that a spec may set. See Stage for the tags.
type option struct {
	key, doc        string
	index           []int
	kind            reflect.Type
	required, short bool
	choices         []string
	bounds          string
	need            Need
}

var (
	optionCache sync.Map // of []option, by reflect.Type

	textType   = reflect.TypeFor[Text]()
	refType    = reflect.TypeFor[Ref]()
	refsType   = reflect.TypeFor[Refs]()
	parserType = reflect.TypeFor[TextParser]()
	mapType    = reflect.TypeFor[interface{ isMap() }]()
)

func optionsOf(t reflect.Type) []option {
	if known, found := optionCache.Load(t); found {
		return known.([]option)
	}
	var options []option
	for _, field := range reflect.VisibleFields(t) {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		flags := strings.Split(field.Tag.Get("spec"), ",")
		if key == "" || key == "-" || flags[0] == "-" {
			continue
		}
		if flags[0] == "inline" {
			for _, inner := range optionsOf(field.Type) {
				inner.index = slices.Concat(field.Index, inner.index)
				options = append(options, inner)
			}
			continue
		}
		options = append(options, option{
			key: key, doc: field.Tag.Get("doc"), index: field.Index, kind: field.Type,
			required: slices.Contains(flags, "required"), short: slices.Contains(flags, "short"),
			choices: strings.Fields(field.Tag.Get("oneof")), bounds: field.Tag.Get("range"), need: Need(field.Tag.Get("needs")),
		})
	}
	optionCache.Store(t, options)
	return options
}

func stageOptions(stage Stage) []option { return optionsOf(reflect.TypeOf(stage).Elem()) }

func keysOf(options []option) []string {
	var keys []string
	for _, o := range options {
		if !o.short {
			keys = append(keys, o.key)
		}
	}
	return keys
}

// isScalar reports whether a type is written as one piece of text.
func isScalar(t reflect.Type) bool {
	return t == textType || t == refType || reflect.PointerTo(t).Implements(parserType) ||
		t.Kind() != reflect.Struct && t.Kind() != reflect.Slice && t.Kind() != reflect.Pointer
}

// An Option describes one key of a stage, for the manual.
type Option struct {
	Key, Doc string
	Required bool
	Choices  []string
}

// Options describes a stage's own keys.
func Options(stage Stage) []Option {
	var described []Option
	for _, o := range stageOptions(stage) {
		described = append(described, Option{o.key, o.doc, o.required, o.choices})
	}
	return described
}
