package changes

import (
	"encoding/json"
	"slices"
	"strconv"

	"refit/pipeline"
)

// A node is a part of a stage's results. The zero node is a part that is absent.
type node struct {
	// value is empty for an object or a list.
	value Value
	// keys are an object's keys or a list's indices, in order.
	keys    []string
	members map[string]node
	isList  bool
}

func parse(raw json.RawMessage) node {
	var object pipeline.Map[json.RawMessage]
	var list []json.RawMessage
	n := node{members: map[string]node{}}
	switch {
	case len(raw) == 0:
		return node{}
	case raw[0] == '{' && json.Unmarshal(raw, &object) == nil:
	case raw[0] == '[' && json.Unmarshal(raw, &list) == nil:
		n.isList = true
		for i, item := range list {
			object.Add(strconv.Itoa(i), item)
		}
	default:
		return node{value: Value(raw)}
	}
	for _, member := range object {
		n.keys = append(n.keys, member.Key)
		n.members[member.Key] = parse(member.Value)
	}
	return n
}

func (n node) exists() bool { return n.value != "" || n.members != nil }

// isCollection reports whether the spec and the data decide which members there are, as with
// coefficients, and not the program, as with a fit's statistics. JSON does not say, so this goes by
// shape: a list is one, and so is an object whose members all have some key in common.
func (n node) isCollection() bool {
	if n.isList || len(n.keys) == 0 {
		return n.isList
	}
	common := slices.Clone(n.members[n.keys[0]].keys)
	for _, member := range n.members {
		common = slices.DeleteFunc(common, func(key string) bool { return !member.members[key].exists() })
	}
	return len(common) > 0
}

// values lists the values of a list's items.
func (n node) values() (values []Value) {
	for _, key := range n.keys {
		values = append(values, n.members[key].value)
	}
	return values
}
