package store

import (
	"encoding/json"

	"refit/data"
	"refit/internal/jsonvalue"
	"refit/internal/large"
	"refit/internal/text"
)

// A Record is all that is kept of a stage's run.
type Record struct {
	Result     jsonvalue.Object `json:"result"`
	Incidental []string         `json:"incidental,omitempty"`
	State      json.RawMessage  `json:"state,omitempty"`
	Warnings   []text.Message   `json:"warnings,omitempty"`
	Notes      []text.Message   `json:"notes,omitempty"`
	Table      *data.Manifest   `json:"table,omitempty"`
	// Skipped lists the table's blobs that were left unwritten; see data.Shelf.
	Skipped []string `json:"skipped,omitempty"`
	Files   []File   `json:"files,omitempty"`
	Seconds float64  `json:"seconds"`
}

// A File is a blob that goes into the output folder under a name.
type File struct {
	Name string `json:"name"`
	ID   string `json:"id"`
	Size int    `json:"size"`
}

// Record reads the record under a key. Its error is os.ErrNotExist or ErrDamaged.
func (s Store) Record(key string) (*Record, error) {
	var record Record
	if err := s.load(recordsFolder, key, &record); err != nil {
		return nil, err
	}
	return &record, nil
}

// SaveRecord stores a record, whose blobs must be stored already.
func (s Store) SaveRecord(key string, record *Record) error {
	return s.save(recordsFolder, key, record)
}

// Content reads a file's blob. Its only error is ErrDamaged.
func (s Store) Content(file File) ([]byte, error) {
	content := large.Make[byte](file.Size)
	return content, s.ReadInto(file.ID, content)
}

// ResultDigest hashes all that another stage may read of the record, apart from its table.
func (r *Record) ResultDigest() string {
	// The result and the state are JSON already, and encoding would scan them again.
	return DigestOf([]any{Digest(r.Result.JSON()), Digest(r.State), r.Incidental, r.Warnings, r.Notes})
}

func (r *Record) blobIDs() (ids []string) {
	if r.Table != nil {
		ids = r.Table.BlobIDs()
		for _, column := range withOrigins(r.Table) {
			ids = append(ids, viewName(column))
		}
	}
	for _, file := range r.Files {
		ids = append(ids, file.ID)
	}
	return ids
}
