package spectree

import (
	"slices"

	"refit/internal/text"
)

// AddDoubts adds warnings to a list, one for each place.
func AddDoubts(warnings *[]text.Message, doubts ...Doubt) {
	const most = 20
	for _, d := range doubts {
		if len(*warnings) == most {
			return
		}
		warning := d.Warning()
		samePlace := func(known text.Message) bool { return known.Args[0] == warning.Args[0] }
		if !slices.ContainsFunc(*warnings, samePlace) {
			*warnings = append(*warnings, warning)
		}
	}
}

// CommentDoubts finds the comments that read like the rest of their value, given the columns that it could name.
func CommentDoubts(comments []Comment, columns map[string]bool) (doubts []Doubt) {
	for _, comment := range comments {
		if comment.ReadsAsExpression(columns) {
			doubts = append(doubts, Doubt{At: comment.At, Message: text.Say(
				`"{1}" is a comment, so it is left out; put a remark in words or on a line of its own, and in a formula write an interaction as a:b or a*b`,
				comment.Text)})
		}
	}
	return doubts
}
