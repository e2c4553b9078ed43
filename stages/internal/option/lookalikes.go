package option

import (
	"refit/data"
	"refit/internal/text"
)

// WarnOfLookalikes tells of the levels of a text column that are kept apart, though they may be one.
func WarnOfLookalikes(log *data.Log, name string, column data.Column) {
	const mostShown = 6
	if column.Kind != data.Text {
		return
	}
	_, levels := column.Unsorted()
	groups := text.Lookalikes(levels)
	if groups == nil {
		return
	}
	warning := text.Say(`some values of {1} differ only in case, width, spacing or a final full stop, and are kept apart: {2}. If they mean the same, make them alike under "recode" or "derive"`,
		name, text.Abridge(groups, mostShown))
	log.Warnings = text.AppendNew(log.Warnings, warning)
}
