// Package jsonvalue writes JSON as results.json holds it, and merges objects member by member.
package jsonvalue

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// Marshal is json.Marshal without the escaping of < and > that only HTML needs.
func Marshal(value any) ([]byte, error) {
	var out bytes.Buffer
	err := newEncoder(&out).Encode(value)
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), err
}

func newEncoder(out *bytes.Buffer) *json.Encoder {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder
}

// An Object is a JSON object's members, in order. It is stored as that list,
// so that a stored object can be merged without being parsed again.
type Object []Member

// A Member is one key of an Object, with its value as valid JSON.
type Member struct {
	Key   string          `json:"k"`
	Value json.RawMessage `json:"v"`
}

// ObjectOf returns the members of a value's JSON, which must be an object or null.
func ObjectOf(value any) (Object, error) {
	encoded, err := Marshal(value)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	opening, err := decoder.Token()
	if err != nil || opening == nil {
		return nil, err
	}
	if opening != json.Delim('{') {
		return nil, fmt.Errorf("a value of type %T is not a JSON object", value)
	}
	var object Object
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		member := Member{Key: key.(string)}
		if err := decoder.Decode(&member.Value); err != nil {
			return nil, err
		}
		object = append(object, member)
	}
	return object, nil
}

// Merge lists the members of each object in turn. A key given twice is an error.
func Merge(objects ...Object) (Object, error) {
	size := 0
	for _, object := range objects {
		size += len(object)
	}
	merged := make(Object, 0, size)
	seen := make(map[string]bool, size)
	for _, object := range objects {
		for _, member := range object {
			if seen[member.Key] {
				return nil, fmt.Errorf("the key %q is given twice", member.Key)
			}
			seen[member.Key] = true
			merged = append(merged, member)
		}
	}
	return merged, nil
}

// JSON writes the object.
func (o Object) JSON() json.RawMessage {
	size := len("{}")
	for _, member := range o {
		size += len(member.Key) + len(member.Value) + len(`"":,`)
	}
	out := bytes.NewBuffer(make([]byte, 0, size))
	keys := newEncoder(out)
	out.WriteByte('{')
	for i := range o {
		if i > 0 {
			out.WriteByte(',')
		}
		_ = keys.Encode(&o[i].Key)  // a string always encodes
		out.Truncate(out.Len() - 1) // the encoder's newline
		out.WriteByte(':')
		out.Write(o[i].Value)
	}
	out.WriteByte('}')
	return out.Bytes()
}
