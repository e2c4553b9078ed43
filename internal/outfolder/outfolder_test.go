package outfolder

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"refit/internal/store"
)

func fileNamed(name string) File {
	content := []byte(name)
	hash := store.Digest(content)
	return File{name, hash, func() ([]byte, string, error) { return content, hash, nil }}
}

// publish writes each file for a stage of the same name, and returns the notices.
func publish(t *testing.T, dir string, study Study, names ...string) []string {
	t.Helper()
	folder := Open(dir, study, store.Store{Dir: t.TempDir()})
	for _, name := range names {
		if err := folder.Add(name, fileNamed(name)); err != nil {
			t.Fatal(err)
		}
	}
	if err := folder.Close(); err != nil {
		t.Fatal(err)
	}
	return folder.Notices
}

func TestOnlyTheStudysOwnOutdatedFilesAreRemoved(t *testing.T) {
	dir := t.TempDir()
	publish(t, dir, Study{Name: "other"}, "others")
	publish(t, dir, Study{Name: "s"}, "current", "edited", "failed", "outdated", "sub/outdated")
	for _, name := range []string{"edited", "users"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("by hand"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	notices := publish(t, dir, Study{Name: "s", Unfinished: map[string]bool{"failed": true}}, "current")
	entries, err := os.ReadDir(dir)
	var left []string
	for _, entry := range entries {
		left = append(left, entry.Name())
	}
	if err != nil || !slices.Equal(left, []string{ledgerFile, "current", "edited", "failed", "others", "users"}) {
		t.Errorf("the folder holds %q (%v)", left, err)
	}
	if len(notices) != 2 || !strings.Contains(notices[0], "was edited") ||
		!strings.Contains(notices[1], "out of date") {
		t.Errorf("the notices are %q", notices)
	}
}

func TestDataAreNotOverwritten(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "d.csv")
	if err := os.WriteFile(path, []byte("data"), 0o644); err != nil {
		t.Fatal(err)
	}
	folder := Open(dir, Study{Name: "s", Inputs: []Input{{"survey", path}}}, store.Store{Dir: t.TempDir()})
	err := folder.Add("save", fileNamed("d.csv"))
	content, _ := os.ReadFile(path)
	if err == nil || !strings.Contains(err.Error(), `"survey" reads its data`) || string(content) != "data" {
		t.Errorf("the file holds %q (%v)", content, err)
	}
}
