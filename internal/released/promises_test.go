package released

import (
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var record = flag.String("record", "", "write the lists of a new `release` under testdata; none is ever replaced")

// eachRelease runs a test on the folder of every release.
func eachRelease(t *testing.T, test func(t *testing.T, dir string)) {
	t.Helper()
	entries, err := os.ReadDir("testdata")
	must(t, err)
	entries = slices.DeleteFunc(entries, func(entry os.DirEntry) bool { return !entry.IsDir() })
	if len(entries) == 0 {
		t.Fatal("testdata holds no release")
	}
	for _, entry := range entries {
		t.Run(entry.Name(), func(t *testing.T) { test(t, filepath.Join("testdata", entry.Name())) })
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// readRows reads a file of tab-separated fields, in which # starts a comment line.
func readRows(t *testing.T, path string) (rows [][]string) {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	for line := range strings.Lines(string(content)) {
		if !strings.HasPrefix(line, "#") {
			rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
		}
	}
	return rows
}

// promises lists what is true of each subject, such as a flag or a Go name. Later code may only add to it.
type promises map[string][]string

func (p promises) add(subject string, facts ...string) {
	all := slices.Concat(p[subject], facts)
	slices.Sort(all)
	p[subject] = slices.Compact(all)
}

// holdTo fails for each promise in a release's file that is not among today's.
func holdTo(t *testing.T, file string, today promises) {
	t.Helper()
	if *record != "" {
		today.write(t, filepath.Join("testdata", *record, file))
	}
	eachRelease(t, func(t *testing.T, dir string) {
		rows := readRows(t, filepath.Join(dir, file))
		if len(rows) == 0 {
			t.Fatalf("%s is empty", file)
		}
		for _, row := range rows {
			subject := row[0]
			facts, exists := today[subject]
			if !exists {
				t.Errorf("%s was released, and is gone", subject)
				continue
			}
			for _, fact := range row[1:] {
				if !slices.Contains(facts, fact) {
					t.Errorf("%s was released with %q, and has only %q", subject, fact, facts)
				}
			}
		}
	})
}

func (p promises) write(t *testing.T, path string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	must(t, err)
	for _, subject := range slices.Sorted(maps.Keys(p)) {
		_, err := file.WriteString(strings.Join(append([]string{subject}, p[subject]...), "\t") + "\n")
		must(t, err)
	}
	must(t, file.Close())
}
