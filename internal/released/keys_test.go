package released

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"refit/pipeline"
	"refit/stages"
)

// A schema is the part of JSON Schema that says which keys and values a spec may have.
type schema struct {
	Type, Enum, Required []string
	Properties           map[string]*schema
	Others               *schema `json:"additionalProperties"`
	Items, If, Then      *schema
	AnyOf, AllOf         []*schema
}

func TestSpecKeys(t *testing.T) {
	encoded, err := pipeline.Schema(stages.Kinds())
	must(t, err)
	var root schema
	must(t, json.Unmarshal(encoded, &root))
	stage := root.Properties["stages"].Others
	root.Properties["stages"].Others = nil

	today := promises{}
	addKeys(today, "spec", &root)
	addKeys(today, "stage", stage)
	for _, form := range stage.AllOf {
		kind := form.If.Required[0]
		if main := form.If.Properties[kind]; main != nil && main.Enum != nil {
			kind += ":" + strings.Join(main.Enum, ",")
		}
		addKeys(today, kind, form.Then)
	}
	holdTo(t, "keys.tsv", today)
}

// addKeys lists the types and choices that a value may take, and then those of everything in it.
func addKeys(p promises, path string, s *schema) {
	if s == nil {
		return
	}
	p.add(path, s.Type...)
	for _, choice := range s.Enum {
		p.add(path, "="+choice)
	}
	for key, value := range s.Properties {
		addKeys(p, path+" "+key, value)
		if !slices.Contains(s.Required, key) {
			p.add(path+" "+key, "optional")
		}
	}
	addKeys(p, path+" *", s.Others)
	addKeys(p, path+" []", s.Items)
	for _, alternative := range s.AnyOf {
		addKeys(p, path, alternative)
	}
}
