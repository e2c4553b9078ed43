package pipeline

import (
	"encoding/json"
	"reflect"
	"slices"
)

// A schema is the part of JSON Schema, draft 7, that describes a spec.
type schema struct {
	Dialect     string       `json:"$schema,omitempty"`
	Ref         string       `json:"$ref,omitempty"`
	Description string       `json:"description,omitempty"`
	Type        []string     `json:"type,omitempty"`
	Enum        []string     `json:"enum,omitempty"`
	Pattern     string       `json:"pattern,omitempty"`
	Items       *schema      `json:"items,omitempty"`
	Properties  Map[*schema] `json:"properties,omitempty"`
	Names       *schema      `json:"propertyNames,omitempty"`
	Others      *schema      `json:"additionalProperties,omitempty"`
	Required    []string     `json:"required,omitempty"`
	AnyOf       []*schema    `json:"anyOf,omitempty"`
	AllOf       []*schema    `json:"allOf,omitempty"`
	Not         *schema      `json:"not,omitempty"`
	If          *schema      `json:"if,omitempty"`
	Then        *schema      `json:"then,omitempty"`
	Definitions Map[*schema] `json:"definitions,omitempty"`
}

func ofType(names ...string) *schema { return &schema{Type: names} }

func either(choices ...*schema) *schema { return &schema{AnyOf: choices} }

// Schema describes specs with these kinds of stage as JSON Schema, for editors.
func Schema(kinds []Kind) ([]byte, error) {
	stage := ofType("object")
	for _, kind := range kinds {
		hasKind := &schema{Required: []string{kind.Name}}
		stage.AnyOf = append(stage.AnyOf, hasKind)
		main := &schema{Description: kind.Doc}
		stage.Properties.Add(kind.Name, main)
		var names []string
		for _, variant := range kind.Variants {
			names = append(names, variant.Name)
			then := stageSchema(variant.New())
			if kind.New != nil {
				then.Required = nil // the variant's name may be a stage's too
			}
			stage.AllOf = append(stage.AllOf, &schema{If: mainIs(kind.Name, &schema{Enum: []string{variant.Name}}), Then: then})
		}
		switch {
		case names == nil:
			stage.AllOf = append(stage.AllOf, &schema{If: hasKind, Then: stageSchema(kind.New())})
		case kind.New == nil:
			main.AnyOf = []*schema{{Enum: names}, variable}
		default:
			other := &schema{Not: either(&schema{Enum: names}, variable)}
			stage.AllOf = append(stage.AllOf, &schema{If: mainIs(kind.Name, other), Then: stageSchema(kind.New())})
		}
	}
	stage.Properties = append(stage.Properties, structSchema(optionsOf(reflect.TypeFor[Common]())).Properties...)
	stage.Properties.Add("matrix", &schema{Description: "Makes one stage for each combination of these values.", AnyOf: []*schema{ofType("object"), variable}})

	root := structSchema(optionsOf(reflect.TypeFor[Header]()), "vars", "stages")
	root.Dialect, root.Required = "http://json-schema.org/draft-07/schema#", []string{"refit", "stages"}
	root.Properties.Add("vars", &schema{Description: "Values for ${name}, which --set overrides.", Type: []string{"object"}})
	root.Properties.Add("stages", &schema{Description: "The stages, by name.", Type: []string{"object"}, Others: stage})
	root.Definitions.Add("variable", &schema{Type: []string{"string"}, Pattern: `\$\{`})
	encoded, err := json.Marshal(root)
	return append(encoded, '\n'), err
}

// variable is text with ${name} in it, which may stand for a value of any type.
var variable = &schema{Ref: "#/definitions/variable"}

func mainIs(kind string, value *schema) *schema {
	return &schema{Required: []string{kind}, Properties: Map[*schema]{{Key: kind, Value: value}}}
}

func stageSchema(stage Stage) *schema { return structSchema(stageOptions(stage), commonKeys...) }

func structSchema(options []option, otherKeys ...string) *schema {
	s := ofType("object")
	s.Names = &schema{Enum: slices.Concat(keysOf(options), otherKeys)}
	for _, o := range options {
		if o.short {
			continue
		}
		s.Properties.Add(o.key, &schema{Description: o.doc, AnyOf: []*schema{valueSchema(o.kind, o), variable}})
		if o.required {
			s.Required = append(s.Required, o.key)
		}
	}
	return s
}

// valueSchema accepts what decoder.value does.
func valueSchema(t reflect.Type, o option) *schema {
	parsed := reflect.PointerTo(t).Implements(parserType)
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return valueSchema(t.Elem(), o)
	case isScalar(t) && len(o.choices) > 0:
		return &schema{Enum: o.choices}
	case !parsed && kind == reflect.Bool:
		return ofType("boolean")
	case !parsed && (kind == reflect.Int || kind == reflect.Float64):
		return ofType("number")
	case isScalar(t) || t == literalType:
		return ofType("string", "number", "boolean", "null")
	case t.Implements(mapType):
		value, _ := t.Elem().FieldByName("Value")
		return &schema{Type: []string{"object"}, Others: either(valueSchema(value.Type, o), variable)}
	case kind == reflect.Slice:
		item := valueSchema(t.Elem(), o)
		return either(&schema{Type: []string{"array"}, Items: either(item, variable)}, item)
	}
	options := optionsOf(t)
	if at := slices.IndexFunc(options, func(inner option) bool { return inner.short }); at >= 0 {
		return either(structSchema(options), valueSchema(options[at].kind, options[at]))
	}
	return structSchema(options)
}
