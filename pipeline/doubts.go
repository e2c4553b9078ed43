package pipeline

import (
	"slices"

	"refit/internal/spectree"
	"refit/internal/text"
)

// SpecWarnings lists the places where YAML may read the stage otherwise than was meant.
// They are among its Outcome's Warnings, and play no part in the cache.
func (s *Step) SpecWarnings() []text.Message { return s.warnings }

// SpecWarnings lists such places that belong to no stage.
func (s *Study) SpecWarnings() []text.Message { return s.warnings }

// gatherDoubts gives each stage its warnings, once all are planned, and the study those that are left.
func (l *loader) gatherDoubts(root *spectree.Node) {
	claimed := map[Pos]bool{}
	for _, step := range l.Steps {
		doubts := slices.Concat(step.doubts, step.commentDoubts(), step.body.Doubts())
		for _, d := range doubts {
			claimed[d.At] = true
		}
		spectree.AddDoubts(&step.warnings, doubts...)
	}
	spectree.AddDoubts(&l.warnings, slices.DeleteFunc(root.Doubts(), func(d spectree.Doubt) bool { return claimed[d.At] })...)
}

// watch keeps the comments after a value that names columns.
func (s *Step) watch(at Pos) {
	for _, comment := range at.Comments() {
		if !slices.Contains(s.comments, comment) {
			s.comments = append(s.comments, comment)
		}
	}
}

// commentDoubts finds the comments that read like the rest of their value, as in Stata's "y ~ a # b".
func (s *Step) commentDoubts() []spectree.Doubt {
	if len(s.comments) == 0 {
		return nil
	}
	columns := map[string]bool{}
	for _, step := range append(s.Upstream(), s) {
		for _, name := range step.shape.Columns {
			columns[name] = true
		}
	}
	return spectree.CommentDoubts(s.comments, columns)
}
