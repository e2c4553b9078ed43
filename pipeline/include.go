package pipeline

import (
	"path/filepath"

	"refit/internal/specfile"
	"refit/internal/spectree"
	"refit/internal/store"
)

// An IncludedFile is a file whose stages, variables and labels are part of a study.
type IncludedFile struct {
	File
	// SHA256 hashes its text.
	SHA256 string
}

// include reads the files that the spec includes, and reports whether all could be.
func (l *loader) include(root *spectree.Node, content string) (spectree.Spec, bool) {
	own := spectree.File{Shown: filepath.Base(l.Path), Identity: specfile.Identity(l.Path), Content: content}
	spec, complete := spectree.Include(own, root, l.openIncluded, l.Settings, &l.problems)
	for _, file := range spec.Included {
		l.texts[file.Name] = file.Content
		l.Included = append(l.Included, IncludedFile{File{Name: file.Name, Path: file.Path}, store.Digest([]byte(file.Content))})
	}
	return spec, complete
}

func (l *loader) openIncluded(name *spectree.Node) (spectree.File, *Diagnostic) {
	if l.job != nil {
		return l.folder.IncludedFrom(name, l.job.Study.Included), nil
	}
	return l.folder.Included(name)
}
