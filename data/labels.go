package data

import (
	"maps"
	"slices"
	"strings"
)

// A labelUse is what one of several columns calls a code.
type labelUse struct {
	column int
	label  string
}

// labelsByCode lists the columns' labels for each code: those of the columns in which it occurs, if there are any.
func labelsByCode(columns []Column) (byCode map[float64][]labelUse, occurs map[float64]bool) {
	byCode, occurs = map[float64][]labelUse{}, map[float64]bool{}
	for i, column := range columns {
		if len(column.ValueLabels) == 0 || column.Kind == Text {
			continue
		}
		_, present := rankExactly(column.Borrowed().Floats())
		for _, labelled := range column.ValueLabels {
			code := labelled.Value
			_, here := slices.BinarySearch(present, code)
			if here && !occurs[code] {
				occurs[code] = true
				byCode[code] = nil
			}
			if here == occurs[code] {
				byCode[code] = append(byCode[code], labelUse{i, labelled.Label})
			}
		}
	}
	return byCode, occurs
}

// dissenter finds the first label that differs from the first of all in more than capitals and spaces, or gives -1.
func dissenter(uses []labelUse) int {
	tidy := func(label string) string { return strings.Join(strings.Fields(label), " ") }
	return slices.IndexFunc(uses, func(u labelUse) bool { return !strings.EqualFold(tidy(u.label), tidy(uses[0].label)) })
}

// mergeLabels gives each code the label on which the columns agree, and none if they do not.
func mergeLabels(columns []Column) (merged []ValueLabel) {
	byCode, _ := labelsByCode(columns)
	for _, code := range slices.Sorted(maps.Keys(byCode)) {
		if uses := byCode[code]; dissenter(uses) < 0 {
			merged = append(merged, ValueLabel{Value: code, Label: uses[0].label})
		}
	}
	return merged
}

// A LabelConflict is a code that occurs in two columns, with a different value label in each.
type LabelConflict struct {
	Code float64
	// Columns holds the positions of the two among those compared.
	Columns [2]int
	Labels  [2]string
}

// LabelConflicts lists, in order, the codes whose meanings would be mixed if the columns were pooled.
func LabelConflicts(columns []Column) (conflicts []LabelConflict) {
	byCode, occurs := labelsByCode(columns)
	for _, code := range slices.Sorted(maps.Keys(occurs)) {
		uses := byCode[code]
		if at := dissenter(uses); at >= 0 {
			conflicts = append(conflicts, LabelConflict{
				Code:    code,
				Columns: [2]int{uses[0].column, uses[at].column},
				Labels:  [2]string{uses[0].label, uses[at].label},
			})
		}
	}
	return conflicts
}
