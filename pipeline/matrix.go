package pipeline

import (
	"slices"
	"strings"

	"refit/internal/budget"
	"refit/internal/spectree"
	"refit/internal/text"
)

// maxStages limits a spec with its matrices expanded, far above any real one.
const maxStages = 100_000

// A member is one combination of a matrix's values.
type member struct {
	labels Map[string]
	values spectree.Scope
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
func expandMatrix(matrix *spectree.Node, most int, problems *spectree.Problems) []member {
	if matrix.Kind != spectree.Mapping || len(matrix.Pairs) == 0 {
		problems.Add(matrix.Pos().Errorf("a matrix maps each variable to its values").WithHint("write matrix: {link: [logit, probit]}"))
		return nil
	}
	members := []member{{}}
	for _, variable := range matrix.Pairs {
		choices := matrixChoices(variable.Value, problems)
		if len(members)*len(choices) > most {
			problems.Add(matrix.Pos().Errorf("this matrix takes the spec beyond %d stages", maxStages).WithHint("use fewer values, or split the study"))
			return nil
		}
		var grown []member
		for _, m := range members {
			for _, choice := range choices {
				budget.Claim(valueSize * (len(m.labels) + 1))
				grown = append(grown, member{
					append(slices.Clone(m.labels), Entry[string]{Key: variable.Key.Text, Value: choice.Key}),
					append(slices.Clone(m.values), spectree.Variable{Name: variable.Key.Text, Value: choice.Value}),
				})
			}
		}
		members = grown
	}
	return members
}

// matrixChoices reads a list, a range, or a mapping from labels to values.
func matrixChoices(values *spectree.Node, problems *spectree.Problems) (choices Map[*spectree.Node]) {
	switch {
	case values.Get("from") != nil || values.Get("to") != nil:
		var numbers Range
		if d := (decoder{problems: problems}); !d.into(values, &numbers, "a range") {
			return nil
		}
		for _, x := range numbers.Values(maxStages) {
			number := *values
			number.Kind, number.Pairs, number.Text = spectree.Scalar, nil, text.Number(x)
			choices.Add(number.Text, &number)
		}
		if len(choices) == 0 {
			problems.Add(values.Pos().Errorf("this range has no values, or more than the limit of %d", maxStages).WithHint(`check "from", "to" and the sign of "by"`))
		}
		return choices
	case values.Kind == spectree.Mapping:
		for _, p := range values.Pairs {
			choices.Add(p.Key.Text, p.Value)
		}
	case !values.Null:
		seen := map[string]bool{}
		for _, item := range values.AsList() {
			if seen[item.Flow()] {
				problems.Add(item.Pos().Errorf("this value is in the list twice").WithHint("each value names a stage, so they must differ"))
				return nil
			}
			seen[item.Flow()] = true
			choices.Add(item.Flow(), item)
		}
	}
	if len(choices) == 0 {
		problems.Add(values.Pos().Errorf("this variable has no values").WithHint("give a list, or {from: 1, to: 10, by: 1}"))
	}
	return choices
}
