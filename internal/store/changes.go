package store

import (
	"fmt"
	"slices"
	"strings"
)

// The labels of a key's ingredients.
const (
	BuildLabel        = "build"
	SeedLabel         = "seed"
	InterpreterLabel  = "interpreter"
	InputsLabel       = "inputs"
	PresentationLabel = "presentation"
	WholeLabel        = "options"
	OptionLabel       = "option "
	FileLabel         = "file "
	FileIDLabel       = "ID of "
)

// Changes names, in the user's terms, what differs between two keys.
func Changes(before, after Ingredients) (changes []string) {
	differs := func(label string) bool { return before.Get(label) != after.Get(label) }
	for _, ingredient := range slices.Concat(after, before) {
		label := ingredient.Label
		name := map[string]string{
			BuildLabel: "the program or the model", SeedLabel: "the seed", InputsLabel: "its inputs",
			InterpreterLabel: "the interpreter's version",
		}[label]
		if key, isOption := strings.CutPrefix(label, OptionLabel); isOption {
			name = fmt.Sprintf("%q", key)
		} else if strings.HasPrefix(label, FileLabel) {
			name = "the " + label
		}
		if name != "" && differs(label) && !slices.Contains(changes, name) {
			changes = append(changes, name)
		}
	}
	switch {
	case changes == nil && differs(WholeLabel):
		return []string{"its options"}
	case changes == nil && differs(PresentationLabel):
		return []string{"the spec that it presents"}
	}
	return changes
}
