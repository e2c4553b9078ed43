package stages_test

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"refit/internal/studytest"
)

// Expected values: R 4.2 with AER 1.2-10, sandwich 3.0 and lmtest 0.9, through
// testdata/reference/reference.R, which gives each value its relative tolerance and the reason.
func TestAgainstR(t *testing.T) {
	studies, _ := filepath.Glob("testdata/reference/*.yaml")
	if len(studies) == 0 {
		t.Fatal("no reference studies")
	}
	for _, path := range studies {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			s := studytest.RunFile(t, path)
			expected, err := os.ReadFile(strings.TrimSuffix(path, "yaml") + "tsv")
			if err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(string(expected)) {
				fields := strings.Split(strings.TrimSpace(line), "\t")
				want, _ := strconv.ParseFloat(fields[1], 64)
				tolerance, _ := strconv.ParseFloat(fields[2], 64)
				s.Near(fields[0], want, tolerance)
			}
		})
	}
}
