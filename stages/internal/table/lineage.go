package table

import (
	"slices"

	"refit/pipeline"
)

// Lineage says where a stage's column comes from: the expression that the stage computes it
// from, or else its name in the stage's inputs.
func Lineage(step *pipeline.Step, name string) (definition, formerName string) {
	keys := []string{"derive"}
	clean, isClean := step.Stage.(*Clean)
	if isClean {
		keys = clean.Order
	}
	for _, key := range slices.Backward(keys) {
		switch key {
		case "derive":
			if expression, found := definitions(step).Get(name); found {
				return expression.Text.Value, ""
			}
		case "rename":
			gives := func(entry pipeline.Entry[pipeline.Text]) bool { return entry.Value.Value == name }
			if at := slices.IndexFunc(clean.Rename, gives); at >= 0 {
				name = clean.Rename[at].Key
			}
		}
	}
	return "", name
}
