package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"refit/internal/jsonvalue"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// saveFile stores a record with one file, and returns its key.
func saveFile(t *testing.T, s Store, content string) (key string, file File) {
	t.Helper()
	id, err := s.Put([]byte(content))
	must(t, err)
	file = File{Name: "a.txt", ID: id, Size: len(content)}
	key = DigestOf(content)
	must(t, s.SaveRecord(key, &Record{Files: []File{file}}))
	return key, file
}

func TestDamageIsNoticed(t *testing.T) {
	s := Store{t.TempDir()}
	key, file := saveFile(t, s, "first")
	other, _ := saveFile(t, s, "other")
	record, err := s.Record(key)
	must(t, err)
	content, err := s.Content(record.Files[0])
	if err != nil || string(content) != "first" {
		t.Fatalf("read %q (%v)", content, err)
	}
	must(t, os.WriteFile(s.path(blobsFolder, file.ID), []byte("frist"), 0o644))
	if _, err := s.Content(file); !errors.Is(err, ErrDamaged) {
		t.Errorf("a changed blob gives %v", err)
	}
	must(t, os.Rename(s.path(recordsFolder, other), s.path(recordsFolder, key)))
	if _, err := s.Record(key); !errors.Is(err, ErrDamaged) {
		t.Errorf("another key's record gives %v", err)
	}
	if _, err := s.Record(other); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing record gives %v", err)
	}
}

// Were it not so, a cached stage would rerun the stages that need it.
func TestResultDigestSurvivesStorage(t *testing.T) {
	s := Store{t.TempDir()}
	result := jsonvalue.Object{{Key: "a<b", Value: []byte(`["<é>",1.10]`)}}
	digests := map[string]bool{}
	records := []*Record{
		{State: []byte("null")},
		{State: []byte(`{"x":"<"}`)},
		{State: []byte("null"), Result: result},
		{State: []byte("null"), Result: result, Incidental: []string{"a<b"}},
	}
	for _, record := range records {
		must(t, s.SaveRecord("key", record))
		stored, err := s.Record("key")
		must(t, err)
		if stored.ResultDigest() != record.ResultDigest() {
			t.Errorf("%+v is read back as %+v", record, stored)
		}
		digests[record.ResultDigest()] = true
	}
	if len(digests) != len(records) {
		t.Errorf("%d different records have %d digests", len(records), len(digests))
	}
}

func TestPruneKeepsTheLatestRunAndOtherFiles(t *testing.T) {
	s := Store{t.TempDir()}
	release, err := s.Open()
	must(t, err)
	saveFile(t, s, "earlier")
	key, file := saveFile(t, s, "latest")
	must(t, s.SaveHistory(filepath.Join(s.Dir, "s.yaml"), History{"a": {Key: key}}))
	notes := s.path(blobsFolder, "notes.txt")
	must(t, os.WriteFile(notes, nil, 0o644))
	if _, err := s.Prune(); err == nil {
		t.Error("pruned during a run")
	}
	release()

	removed, err := s.Prune()
	if err != nil || removed.Files != 2 {
		t.Errorf("pruning removed %+v (%v), want the earlier record and its blob", removed, err)
	}
	_, err = s.Content(file)
	must(t, err)
	removed, err = s.Clear()
	if err != nil || removed.Files != 3 {
		t.Errorf("clearing removed %+v (%v), want a record, a blob and a history", removed, err)
	}
	_, err = os.Stat(notes)
	must(t, err)
}

func TestRememberedHashServesOnlyItsStamp(t *testing.T) {
	s := Store{t.TempDir()}
	path, content := filepath.Join(t.TempDir(), "d.csv"), make([]byte, smallFile)
	must(t, os.WriteFile(path, content, 0o644))
	stamp, err := StampOf(path)
	must(t, err)
	if !stamp.worthRemembering() {
		t.Skip("this system has no change times")
	}
	earlier := stamp
	earlier.Changed--
	for remembered, want := range map[Stamp]string{stamp: "remembered", earlier: Digest(content)} {
		must(t, s.save(digestsFolder, digestName(path), HashedFile{remembered, "remembered"}))
		got, err := s.Hash(path)
		if err != nil || got.SHA256 != want {
			t.Errorf("got %s (%v), want %s", got.SHA256, err, want)
		}
	}
}
