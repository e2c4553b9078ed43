package pipeline

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"

	"refit/internal/atomicfile"
)

// A ResultsDocument is the content of results.json.
type ResultsDocument struct {
	Version int                  `json:"refit"`
	Title   string               `json:"title"`
	Stages  Map[json.RawMessage] `json:"stages"`
}

// ReadResults reads a results.json. Each stage's entry is compact, as Outcome.Entry gives it.
func ReadResults(path string) (document ResultsDocument, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return document, fmt.Errorf(`cannot read %s: %w; "refit run" writes it, and --out names its folder`, path, atomicfile.Cause(err))
	}
	var compact bytes.Buffer
	if json.Compact(&compact, content) != nil || json.Unmarshal(compact.Bytes(), &document) != nil || document.Version == 0 {
		return ResultsDocument{}, fmt.Errorf(`%s is damaged, or is not refit's; restore it from git, or write it again with "refit run"`, path)
	}
	if document.Version > FormatVersion {
		return ResultsDocument{}, fmt.Errorf("%s has format version %d; install a newer refit", path, document.Version)
	}
	return document, nil
}

// Entries indexes the stages by name.
func (d ResultsDocument) Entries() map[string]json.RawMessage {
	entries := map[string]json.RawMessage{}
	for _, stage := range d.Stages {
		entries[stage.Key] = stage.Value
	}
	return entries
}
