package specfile

import (
	"encoding/json"
	"reflect"

	"refit/internal/specdecode"
)

type schema = specdecode.Schema

// A Kind is a kind of stage, or one of its Variants.
type Kind struct {
	Name, Doc string
	// Options are its keys. A kind with Variants has them only if its main argument may name a stage.
	Options  []specdecode.Option
	Variants []Kind
}

// Schema describes specs as JSON Schema, for editors. common are the keys of every stage, beside "matrix".
func Schema(kinds []Kind, common []specdecode.Option) ([]byte, error) {
	stageSchema := func(kind Kind) *schema {
		return specdecode.StructSchema(kind.Options, append(specdecode.KeysOf(common), "matrix")...)
	}
	stage := specdecode.OfType("object")
	for _, kind := range kinds {
		hasKind := &schema{Required: []string{kind.Name}}
		stage.AnyOf = append(stage.AnyOf, hasKind)
		main := &schema{Description: kind.Doc}
		stage.Properties.Add(kind.Name, main)
		var names []string
		for _, variant := range kind.Variants {
			names = append(names, variant.Name)
			then := stageSchema(variant)
			if kind.Options != nil {
				then.Required = nil // the variant's name may be a stage's too
			}
			stage.AllOf = append(stage.AllOf, &schema{If: mainIs(kind.Name, &schema{Enum: []string{variant.Name}}), Then: then})
		}
		switch {
		case names == nil:
			stage.AllOf = append(stage.AllOf, &schema{If: hasKind, Then: stageSchema(kind)})
		case kind.Options == nil:
			main.AnyOf = []*schema{{Enum: names}, specdecode.Variable}
		default:
			other := &schema{Not: specdecode.Either(&schema{Enum: names}, specdecode.Variable)}
			stage.AllOf = append(stage.AllOf, &schema{If: mainIs(kind.Name, other), Then: stageSchema(kind)})
		}
	}
	stage.Properties = append(stage.Properties, specdecode.StructSchema(common).Properties...)
	stage.Properties.Add("matrix", &schema{Description: "Makes one stage for each combination of these values.", AnyOf: []*schema{specdecode.OfType("object"), specdecode.Variable}})

	root := specdecode.StructSchema(specdecode.OptionsOf(reflect.TypeFor[Header]()), "include", "vars", "stages")
	root.Dialect, root.Required = "http://json-schema.org/draft-07/schema#", []string{"refit"}
	root.AnyOf = []*schema{{Required: []string{"stages"}}, {Required: []string{"include"}}}
	root.Properties.Add("include", &schema{
		Description: "Files whose stages, vars and labels are added, relative to this one.",
		Type:        []string{"array", "string"}, Items: specdecode.OfType("string"),
	})
	root.Properties.Add("vars", &schema{Description: "Values for ${name}, which --set overrides.", Type: []string{"object"}})
	root.Properties.Add("stages", &schema{Description: "The stages, by name.", Type: []string{"object"}, Others: stage})
	root.Definitions.Add("variable", &schema{Type: []string{"string"}, Pattern: `\$\{`})
	encoded, err := json.Marshal(root)
	return append(encoded, '\n'), err
}

func mainIs(kind string, value *schema) *schema {
	return &schema{Required: []string{kind}, Properties: specdecode.Map[*schema]{{Key: kind, Value: value}}}
}
