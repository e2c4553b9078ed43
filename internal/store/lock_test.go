package store

import (
	"context"
	"os"
	"testing"
	"time"
)

func TestAFolderIsInheritedOnlyFromTheDead(t *testing.T) {
	s := Store{t.TempDir()}
	own, err := s.Scratch()
	must(t, err)
	other, err := s.Scratch()
	must(t, err)
	if _, err := os.Stat(own.Path); err != nil {
		t.Fatal("a folder in use was cleared away")
	}
	own.Release()
	third, err := s.Scratch()
	must(t, err)
	defer third.Remove()
	other.Remove()
	if left := s.folders(scratchFolder); len(left) != 1 || left[0].Name != third.Name {
		t.Errorf("%d folders are left", len(left))
	}
}

func TestAClaimKeepsOthersWaiting(t *testing.T) {
	s := Store{t.TempDir()}
	release := s.Claim(t.Context(), "key")
	s.Claim(t.Context(), "another")()
	brief, stop := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer stop()
	if s.Claim(brief, "key"); brief.Err() == nil {
		t.Error("a key was claimed twice")
	}
	release()
	s.Claim(t.Context(), "key")()
}
