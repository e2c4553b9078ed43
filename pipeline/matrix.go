package pipeline

import (
	"slices"
	"strings"

	"refit/internal/text"
)

// A member is one combination of a matrix's values.
type member struct {
	labels Map[string]
	values scope
}

func (m member) name(stage string) string {
	if m.labels == nil {
		return stage
	}
	labels := make([]string, len(m.labels))
	for i, label := range m.labels {
		labels[i] = label.Value
	}
	return stage + "[" + strings.Join(labels, ",") + "]"
}

// expandMatrix lists the combinations, the last variable changing fastest.
// It returns nothing if the matrix is wrong or has more than most.
func expandMatrix(matrix *node, most int, problems *Diagnostics) []member {
	if matrix.kind != mapNode || len(matrix.pairs) == 0 {
		problems.add(matrix.pos().Errorf("a matrix maps each variable to its values").WithHint("write matrix: {link: [logit, probit]}"))
		return nil
	}
	members := []member{{}}
	for _, variable := range matrix.pairs {
		choices := matrixChoices(variable.value, problems)
		if len(members)*len(choices) > most {
			problems.add(matrix.pos().Errorf("this matrix takes the spec beyond %d stages", maxStages).WithHint("use fewer values, or split the study"))
			return nil
		}
		var grown []member
		for _, m := range members {
			for _, choice := range choices {
				grown = append(grown, member{
					append(slices.Clone(m.labels), Entry[string]{Key: variable.key.text, Value: choice.Key}),
					append(slices.Clone(m.values), Entry[*node]{Key: variable.key.text, Value: choice.Value}),
				})
			}
		}
		members = grown
	}
	return members
}

// matrixChoices reads a list, a range, or a mapping from labels to values.
func matrixChoices(values *node, problems *Diagnostics) (choices Map[*node]) {
	switch {
	case values.get("from") != nil || values.get("to") != nil:
		var numbers Range
		if d := (decoder{problems: problems}); !d.into(values, &numbers, "a range") {
			return nil
		}
		for _, x := range numbers.Values(maxStages) {
			number := *values
			number.kind, number.pairs, number.text = scalarNode, nil, text.Number(x)
			choices.Add(number.text, &number)
		}
		if len(choices) == 0 {
			problems.add(values.pos().Errorf("this range has no values, or more than the limit of %d", maxStages).WithHint(`check "from", "to" and the sign of "by"`))
		}
		return choices
	case values.kind == mapNode:
		for _, p := range values.pairs {
			choices.Add(p.key.text, p.value)
		}
	case !values.null:
		seen := map[string]bool{}
		for _, item := range values.asList() {
			if seen[item.flow()] {
				problems.add(item.pos().Errorf("this value is in the list twice").WithHint("each value names a stage, so they must differ"))
				return nil
			}
			seen[item.flow()] = true
			choices.Add(item.flow(), item)
		}
	}
	if len(choices) == 0 {
		problems.add(values.pos().Errorf("this variable has no values").WithHint("give a list, or {from: 1, to: 10, by: 1}"))
	}
	return choices
}
