package changes

import (
	"encoding/json"
	"path"

	"refit/internal/lineends"
	"refit/pipeline"
)

// dataFiles are those that a stage has read. A clone or an unzipped package holds the same data in another form.
type dataFiles struct {
	files  []pipeline.File
	hashes []string
}

// sameData says why a result that gives a file's hash or name differs, if the data do not. It is empty otherwise.
func (d dataFiles) sameData(was, is Value) (reason string) {
	var old, current string
	if json.Unmarshal([]byte(was), &old) != nil || json.Unmarshal([]byte(is), &current) != nil {
		return ""
	}
	for i, hash := range d.hashes {
		switch file := d.files[i]; {
		case current == hash && lineends.Explain(file.Path, old):
			return file.Shown() + " differs in its line ends only"
		case current == file.Shown() && path.Clean(old) == path.Clean(current):
			return old + " is here as " + current
		}
	}
	return ""
}
