package pipeline

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"refit/internal/jsonvalue"
	"refit/internal/spectree"
)

func marshal(value any) ([]byte, error) { return jsonvalue.Marshal(value) }

// Text is a scalar of the spec, as written, with its position.
type Text struct {
	Value string
	At    Pos
}

func textOf(n *spectree.Node) Text { return Text{n.Text, n.Pos()} }

// MarshalJSON writes the value alone.
func (t Text) MarshalJSON() ([]byte, error) { return marshal(t.Value) }

// UnmarshalJSON reads the value.
func (t *Text) UnmarshalJSON(raw []byte) error { return json.Unmarshal(raw, &t.Value) }

// Values lists the texts' values.
func Values(texts []Text) []string {
	var values []string
	for _, t := range texts {
		values = append(values, t.Value)
	}
	return values
}

// Float is a number in a result. JSON has null for it if it is not finite.
type Float float64

// MarshalJSON writes null for NaN and infinities.
func (f Float) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f) + 0) // adding zero drops the sign of a negative zero
}

// UnmarshalJSON reads null as NaN.
func (f *Float) UnmarshalJSON(raw []byte) error {
	*f = Float(math.NaN())
	return json.Unmarshal(raw, (*float64)(f))
}

// A Map is a mapping that keeps its order, in a spec or a result.
type Map[T any] []Entry[T]

// An Entry is one pair of a Map.
type Entry[T any] struct {
	Key   string
	Value T
	At    Pos // of the key, if it comes from a spec
}

// Name returns the key with its position.
func (e Entry[T]) Name() Text { return Text{e.Key, e.At} }

func (Map[T]) isMap() {}

// Add appends a pair.
func (m *Map[T]) Add(key string, value T) { *m = append(*m, Entry[T]{Key: key, Value: value}) }

// Get finds a key's value.
func (m Map[T]) Get(key string) (value T, found bool) {
	if at := slices.IndexFunc(m, func(e Entry[T]) bool { return e.Key == key }); at >= 0 {
		return m[at].Value, true
	}
	return value, false
}

// Keys lists the keys in order.
func (m Map[T]) Keys() []string {
	keys := make([]string, len(m))
	for i, entry := range m {
		keys[i] = entry.Key
	}
	return keys
}

// MarshalJSON writes an object with the keys in order.
func (m Map[T]) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, entry := range m {
		key, keyErr := marshal(entry.Key)
		value, valueErr := marshal(entry.Value)
		if err := errors.Join(keyErr, valueErr); err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, key...), ':'), value...)
	}
	return append(out, '}'), nil
}

// UnmarshalJSON reads an object, keeping its order.
func (m *Map[T]) UnmarshalJSON(raw []byte) error {
	*m = nil
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if open, err := decoder.Token(); err != nil || open == nil {
		return err
	} else if open != json.Delim('{') {
		return errors.New("expected a JSON object")
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		var value T
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		m.Add(key.(string), value)
	}
	return nil
}
