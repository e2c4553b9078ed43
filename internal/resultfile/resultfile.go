// Package resultfile is the format of results.json.
package resultfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"

	"refit/internal/atomicfile"
	"refit/internal/specdecode"
)

// Name is the file's name in the output folder.
const Name = "results.json"

// Version is the version of its format, and of the spec language.
const Version = 1

// A Document is the content of results.json.
type Document struct {
	Version int                             `json:"refit"`
	Title   string                          `json:"title"`
	Stages  specdecode.Map[json.RawMessage] `json:"stages"`
}

// Read reads a results.json. Each stage's entry is compact, as Entry gives it.
func Read(path string) (document Document, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return document, fmt.Errorf(`cannot read %s: %w; "refit run" writes it, and --out names its folder`, path, atomicfile.Cause(err))
	}
	var compact bytes.Buffer
	if json.Compact(&compact, content) != nil || json.Unmarshal(compact.Bytes(), &document) != nil || document.Version == 0 {
		return Document{}, fmt.Errorf(`%s is damaged, or is not refit's; restore it from git, or write it again with "refit run"`, path)
	}
	if document.Version > Version {
		return Document{}, fmt.Errorf("%s has format version %d; install a newer refit", path, document.Version)
	}
	return document, nil
}

// Entries indexes the stages by name.
func (d Document) Entries() map[string]json.RawMessage {
	entries := map[string]json.RawMessage{}
	for _, stage := range d.Stages {
		entries[stage.Key] = stage.Value
	}
	return entries
}

// Encode returns the bytes of the file.
func Encode(document Document) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(document)
	return out.Bytes(), err
}
