package specdecode

import (
	"encoding/json"
	"reflect"

	"refit/internal/spectree"
)

// A FreeForm is an option that maps any names to any values, which refit only passes on.
type FreeForm struct{ encoded json.RawMessage }

// MarshalJSON writes an object, with the keys in order and the numbers as written.
func (f FreeForm) MarshalJSON() ([]byte, error) {
	if f.encoded == nil {
		return []byte("{}"), nil
	}
	return f.encoded, nil
}

// FreeForms fills a stage's options of that type, and returns the rest of its keys.
func FreeForms(stage any, keys *spectree.Node, problems *spectree.Problems) *spectree.Node {
	for _, option := range OptionsOf(reflect.TypeOf(stage).Elem()) {
		if option.Type != reflect.TypeFor[FreeForm]() {
			continue
		}
		switch value := keys.Get(option.Key); {
		case value == nil:
		case value.Kind != spectree.Mapping:
			problems.Add(value.Pos().Errorf("%s must map names to values", option.Key).WithHint("write {name: value}"))
		default:
			field := reflect.ValueOf(stage).Elem().FieldByIndex(option.Index)
			field.Set(reflect.ValueOf(FreeForm{value.JSON(problems)}))
		}
		keys = keys.Without(option.Key)
	}
	return keys
}
