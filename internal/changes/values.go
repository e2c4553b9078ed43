// Package changes compares two sets of results, for verify and diff.
package changes

import (
	"encoding/json"
	"math"
	"strconv"

	"refit/internal/text"
	"refit/pipeline"
)

const (
	// Tolerance is the relative difference that counts as none, unless the user sets another.
	Tolerance = 1e-6
	// noise is the absolute difference that does, so that a rounded zero equals zero.
	noise = 1e-12
)

// A Value is a leaf of a stage's results, as JSON. It is empty where there is no such leaf.
type Value string

func (v Value) number() (float64, bool) {
	x, err := strconv.ParseFloat(string(v), 64)
	if err != nil {
		return math.NaN(), false
	}
	return x, true
}

// String writes the value in full.
func (v Value) String() string {
	if v == "" {
		return "absent"
	}
	return string(v)
}

// brief writes the value for a table.
func (v Value) brief() string {
	var words string
	switch x, ok := v.number(); {
	case ok && x == math.Trunc(x):
		return text.Number(x)
	case ok:
		return text.Rounded(x, 4)
	case v == "null":
		return "none"
	case json.Unmarshal([]byte(v), &words) == nil:
		return words
	}
	return v.String()
}

// Agree reports whether two values are the same, within a relative tolerance if they are not whole numbers.
func Agree(a, b Value, tolerance float64) bool {
	x, isNumber := a.number()
	y, bothNumbers := b.number()
	if !isNumber || !bothNumbers || x == math.Trunc(x) && y == math.Trunc(y) {
		return a == b || x == y // counts must be equal, however large
	}
	return math.Abs(x-y) <= tolerance*max(math.Abs(x), math.Abs(y))+noise
}

// leaves holds a stage's results by path.
type leaves struct {
	paths  []string
	values map[string]Value
}

func leavesOf(entry json.RawMessage) leaves {
	l := leaves{values: map[string]Value{}}
	if entry == nil {
		return l
	}
	for _, leaf := range pipeline.Flatten(entry) {
		l.paths, l.values[leaf.Key] = append(l.paths, leaf.Key), Value(leaf.Value)
	}
	return l
}

func union(first, second []string) (all []string) {
	seen := map[string]bool{}
	for _, list := range [][]string{first, second} {
		for _, name := range list {
			if !seen[name] {
				seen[name], all = true, append(all, name)
			}
		}
	}
	return all
}
