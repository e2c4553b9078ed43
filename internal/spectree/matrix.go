package spectree

import (
	"slices"
	"strings"

	"refit/internal/budget"
	"refit/internal/text"
)

// MaxStages limits a spec with its matrices expanded, far above any real one.
const MaxStages = 100_000

// A Member is one combination of a matrix's values, with a label for each.
type Member struct {
	Labels []string
	Values Scope
}

// Name is that of the stage that the member makes.
func (m Member) Name(stage string) string {
	if m.Labels == nil {
		return stage
	}
	return stage + "[" + strings.Join(m.Labels, ",") + "]"
}

// A RangeReader lists the numbers of a {from, to, by}, or reports why it cannot.
type RangeReader func(*Node) (numbers []float64, ok bool)

// bytesPerValue is about the least that a member takes for each of its values.
const bytesPerValue = 64

// ExpandMatrix lists the combinations, the last variable changing fastest.
// It returns nothing if the matrix is wrong or has more than most.
func ExpandMatrix(matrix *Node, most int, readRange RangeReader, problems *Problems) []Member {
	if matrix.Kind != Mapping || len(matrix.Pairs) == 0 {
		problems.Add(matrix.Pos().Errorf("a matrix maps each variable to its values").WithHint("write matrix: {link: [logit, probit]}"))
		return nil
	}
	members := []Member{{}}
	for _, variable := range matrix.Pairs {
		choices := matrixChoices(variable.Value, readRange, problems)
		if len(members)*len(choices) > most {
			problems.Add(matrix.Pos().Errorf("this matrix takes the spec beyond %d stages", MaxStages).WithHint("use fewer values, or split the study"))
			return nil
		}
		var grown []Member
		for _, m := range members {
			for _, choice := range choices {
				budget.Claim(bytesPerValue * (len(m.Labels) + 1))
				grown = append(grown, Member{
					append(slices.Clone(m.Labels), choice.Name),
					append(slices.Clone(m.Values), Variable{Name: variable.Key.Text, Value: choice.Value}),
				})
			}
		}
		members = grown
	}
	return members
}

// matrixChoices reads a list, a range, or a mapping from labels to values.
func matrixChoices(values *Node, readRange RangeReader, problems *Problems) (choices []Variable) {
	add := func(label string, value *Node) { choices = append(choices, Variable{Name: label, Value: value}) }
	switch {
	case values.Get("from") != nil || values.Get("to") != nil:
		numbers, ok := readRange(values)
		if !ok {
			return nil
		}
		for _, x := range numbers {
			number := *values
			number.Kind, number.Pairs, number.Text = Scalar, nil, text.Number(x)
			add(number.Text, &number)
		}
		if len(choices) == 0 {
			problems.Add(values.Pos().Errorf("this range has no values, or more than the limit of %d", MaxStages).WithHint(`check "from", "to" and the sign of "by"`))
		}
		return choices
	case values.Kind == Mapping:
		for _, p := range values.Pairs {
			add(p.Key.Text, p.Value)
		}
	case !values.Null:
		seen := map[string]bool{}
		for _, item := range values.AsList() {
			if seen[item.Flow()] {
				problems.Add(item.Pos().Errorf("this value is in the list twice").WithHint("each value names a stage, so they must differ"))
				return nil
			}
			seen[item.Flow()] = true
			add(item.Flow(), item)
		}
	}
	if len(choices) == 0 {
		problems.Add(values.Pos().Errorf("this variable has no values").WithHint("give a list, or {from: 1, to: 10, by: 1}"))
	}
	return choices
}
