package pipeline

import (
	"reflect"

	"refit/internal/expect"
	"refit/internal/specdecode"
	"refit/internal/specfile"
)

// The types that options are made of.
type (
	// Text is a scalar of the spec as written, in Value, with its position, in At.
	Text = specdecode.Text
	// A Literal is a scalar whose type the data decide: a number, text, a truth value or null.
	Literal = specdecode.Literal
	// A Map is a mapping that keeps its order, in a spec or a result. It is a slice of entries.
	Map[T any] = specdecode.Map[T]
	// An Entry is one pair of a Map: a Key, a Value, and the key's position, At.
	Entry[T any] = specdecode.Entry[T]
	// A Range is a list of numbers, written out or as {from, to, by}.
	Range = specdecode.Range
	// A Ref names another stage. What counts in a cache key is that stage's content, not its Name.
	Ref = specdecode.Ref
	// Refs is a list of stages, in which the name of a matrix stands for all its members.
	Refs = specdecode.Refs
	// A Need says what a stage uses of another, and so what its key depends on.
	Need = specdecode.Need
	// A TextParser is an option that is written as text, and checked by its ParseText as it is decoded.
	TextParser = specdecode.TextParser
	// A FreeForm is an option that maps any names to any values, which refit only passes on.
	FreeForm = specdecode.FreeForm
	// An Expectation pins a result to a published figure.
	Expectation = expect.Expectation
)

// The needs.
const (
	NeedTable  = specdecode.NeedTable
	NeedState  = specdecode.NeedState  // the result, the state and the table
	NeedResult = specdecode.NeedResult // the result and the matrix variables
	// NeedAll adds titles, labels and positions, and all of that for every stage upstream.
	// "all" in place of a name then stands for every stage of another kind.
	NeedAll = specdecode.NeedAll
)

// Values lists the texts' values.
func Values(texts []Text) []string {
	var values []string
	for _, t := range texts {
		values = append(values, t.Value)
	}
	return values
}

func stageOptions(stage Stage) []specdecode.Option {
	return specdecode.OptionsOf(reflect.TypeOf(stage).Elem())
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
		described = append(described, Option{o.Key, o.Doc, o.Required, o.Choices})
	}
	return described
}

// Schema describes specs with these kinds of stage as JSON Schema, for editors.
func Schema(kinds []Kind) ([]byte, error) {
	described := make([]specfile.Kind, len(kinds))
	for i, kind := range kinds {
		if described[i] = (specfile.Kind{Name: kind.Name, Doc: kind.Doc}); kind.New != nil {
			described[i].Options = stageOptions(kind.New())
		}
		for _, variant := range kind.Variants {
			described[i].Variants = append(described[i].Variants, specfile.Kind{Name: variant.Name, Options: stageOptions(variant.New())})
		}
	}
	return specfile.Schema(described, specdecode.OptionsOf(reflect.TypeFor[Common]()))
}
