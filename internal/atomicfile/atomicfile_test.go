package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAFullDiskSpoilsNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "results.json")
	if err := Write(path, []byte("earlier")); err != nil {
		t.Fatal(err)
	}
	err := Fill(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half of the")
		return syscall.ENOSPC
	})
	if !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v", err)
	}
	content, _ := os.ReadFile(path)
	files, _ := os.ReadDir(filepath.Dir(path))
	if string(content) != "earlier" || len(files) != 1 {
		t.Errorf("the folder holds %v, and the file %q", files, content)
	}
}
