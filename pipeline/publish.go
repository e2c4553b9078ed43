package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"refit/internal/budget"
	"refit/internal/outfolder"
	"refit/internal/store"
)

// publish brings the output folder up to date. results.json comes first, so
// that it survives a report that cannot be written.
func (r *runner) publish(results *Results) {
	report := func(err error) {
		if err != nil {
			results.Problems = append(results.Problems, err)
		}
	}
	// A full disk says nothing about the study, so it must not replace earlier results with failures.
	if slices.ContainsFunc(results.Outcomes, func(o *Outcome) bool { return errors.Is(o.err, store.ErrUnwritable) }) {
		report(fmt.Errorf("%s is left as it was, because the results could not be stored", r.options.Out))
		return
	}
	folder := r.openFolder(results)
	content, err := results.JSON()
	if err == nil {
		err = folder.Write(ResultsFile, content)
	}
	if err != nil {
		report(err)
		return
	}
	for _, o := range results.Outcomes {
		if !o.Done() {
			continue
		}
		for _, file := range o.record.Files {
			content := func() ([]byte, string, error) { return r.fileContent(o, file) }
			report(folder.Add(o.Name, outfolder.File{Name: file.Name, SHA256: file.ID, Content: content}))
		}
	}
	report(folder.Close())
	results.Notices = folder.Notices
}

func (r *runner) openFolder(results *Results) *outfolder.Folder {
	study := outfolder.Study{Name: r.study.Name(), Unfinished: map[string]bool{}}
	for _, o := range results.Outcomes {
		study.Unfinished[o.Name] = !o.Done()
		for _, file := range o.Files {
			study.Inputs = append(study.Inputs, outfolder.Input{Stage: o.Name, Path: file.Path})
		}
	}
	return outfolder.Open(r.options.Out, study, r.store)
}

// fileContent reads one of a stage's files. If the cache has lost it, the stage is computed again.
func (r *runner) fileContent(o *Outcome, file store.File) (content []byte, sha256 string, err error) {
	defer func() {
		if shortage, short := errors.AsType[*budget.Shortage](err); short {
			err = fmt.Errorf("copying %s from the cache %w; allow refit more memory", file.Name, shortage)
		}
	}()
	defer budget.Catch(&err)
	content, err = r.store.Content(file)
	if err == nil {
		return content, file.ID, nil
	}
	made, _, err := r.compute(o.newContext(r.ctx))
	if err != nil {
		return nil, "", err
	}
	r.mended(o)
	// The new record is the one to trust, should a format's writer vary its bytes.
	if i := slices.IndexFunc(made.Files, func(f store.File) bool { return f.Name == file.Name }); i >= 0 {
		file = made.Files[i]
	}
	content, err = r.store.Content(file)
	return content, file.ID, err
}
