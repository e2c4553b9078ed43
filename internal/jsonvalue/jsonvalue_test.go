package jsonvalue

import (
	"encoding/json"
	"reflect"
	"testing"
)

func FuzzObjectKeepsItsValue(f *testing.F) {
	for _, seed := range []string{`{}`, `{"b": [1, {"a": null}], "\u00e9\n<": "}"}`, `{"": 1e400}`, `[1]`, `{"a"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		object, err := ObjectOf(json.RawMessage(text))
		if err != nil {
			var members map[string]json.RawMessage
			if json.Unmarshal([]byte(text), &members) == nil {
				t.Fatalf("an object is refused: %v", err)
			}
			return
		}
		again, err := ObjectOf(object.JSON())
		if err != nil || !reflect.DeepEqual(again, object) {
			t.Errorf("%s is written as %s (%v)", text, object.JSON(), err)
		}
	})
}
