package pipeline

import (
	"strings"

	"refit/internal/fileid"
	"refit/internal/store"
)

// FileID tells a file that Plan declared from the study's other files. It outlasts a change of name or content.
func (c *Context) FileID(file File) string { return c.outcome.runner.fileIDs[file.Name] }

func (r *runner) identifyFiles(ids fileid.IDs) {
	r.fileIDs = ids
	r.toIDs, r.toNames = ids.Renamings(func(name string) string { return File{Name: name}.Shown() })
}

func (s *Study) assignFileIDs(past store.History) fileid.IDs {
	var today, earlier []fileid.Reading
	for _, step := range s.Steps {
		for _, file := range step.Files {
			today = append(today, fileid.Reading{Stage: step.Name, File: file.Name, Columns: step.shape.Columns})
		}
	}
	for stage, run := range past {
		for _, ingredient := range run.Ingredients {
			if file, isID := strings.CutPrefix(ingredient.Label, store.FileIDLabel); isID {
				earlier = append(earlier, fileid.Reading{Stage: stage, File: file, ID: ingredient.Digest})
			}
		}
	}
	return fileid.Assign(today, earlier)
}
