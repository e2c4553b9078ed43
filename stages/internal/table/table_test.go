package table_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"refit/data"
	"refit/internal/studytest"
)

// tryOn runs some stages after one, named d, that loads a file. Its rows are given apart by spaces.
func tryOn(t *testing.T, rows, stages string) studytest.Study {
	t.Helper()
	return studytest.Try(t, "d: {load: d.csv}\n"+stages, studytest.Files{"d.csv": csvOf(rows)})
}

// runOn is tryOn for a study in which nothing may go wrong.
func runOn(t *testing.T, rows, stages string) studytest.Study {
	t.Helper()
	return studytest.Run(t, "d: {load: d.csv}\n"+stages, studytest.Files{"d.csv": csvOf(rows)})
}

func csvOf(rows string) string { return strings.ReplaceAll(rows, " ", "\n") + "\n" }

// people is a file written by data/files/testdata/make.py.
func people(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("../../../data/files/testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func tableOf(t *testing.T, s studytest.Study, stage string) *data.Table {
	t.Helper()
	table, err := s.Stage(stage).Table()
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func columnOf(t *testing.T, s studytest.Study, stage, name string) data.Column {
	t.Helper()
	column, found := tableOf(t, s, stage).Lookup(name)
	if !found {
		t.Fatalf("%s has no column %s", stage, name)
	}
	return column
}

// wantTable wants a stage's names and rows, apart by spaces.
func wantTable(t *testing.T, s studytest.Study, stage, want string) {
	t.Helper()
	table := tableOf(t, s, stage)
	lines := []string{strings.Join(table.Names(), ",")}
	for row := range table.Rows() {
		var cells []string
		for _, column := range table.Columns() {
			cells = append(cells, column.Format(row))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	if got := strings.Join(lines, " "); got != want {
		t.Errorf("the table of %s is\n%s, want\n%s", stage, got, want)
	}
}

func wantKinds(t *testing.T, s studytest.Study, stage string, want ...data.Kind) {
	t.Helper()
	var got []data.Kind
	for _, column := range tableOf(t, s, stage).Columns() {
		got = append(got, column.Kind)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the columns of %s have the types %v, want %v", stage, got, want)
	}
}

// wantSaid wants exactly these messages, each starting with "note: " or "warning: ".
func wantSaid(t *testing.T, s studytest.Study, stage string, want ...string) {
	t.Helper()
	var got []string
	for _, note := range s.Stage(stage).Notes() {
		got = append(got, "note: "+note.String())
	}
	for _, warning := range s.Stage(stage).Warnings() {
		got = append(got, "warning: "+warning.String())
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s says %q, want %q", stage, got, want)
	}
}

// wantSameRows says whether two stages hold the same rows, as a test between fits would judge it.
func wantSameRows(t *testing.T, s studytest.Study, a, b string, want bool) {
	t.Helper()
	first := slices.Sorted(slices.Values(tableOf(t, s, a).Identities()))
	second := slices.Sorted(slices.Values(tableOf(t, s, b).Identities()))
	if got := slices.Equal(first, second); got != want {
		t.Errorf("that %s and %s hold the same rows is %v, want %v", a, b, got, want)
	}
}

// wantLines wants these lines in a row in paper.md, apart from blank lines and the rules of tables.
func wantLines(t *testing.T, s studytest.Study, want ...string) {
	t.Helper()
	lines := slices.DeleteFunc(strings.Split(s.File("paper.md"), "\n"), func(line string) bool {
		return line == "" || strings.HasPrefix(line, "| :---") || strings.HasPrefix(line, "| ---")
	})
	got, block := strings.Join(lines, "\n")+"\n", "\n"+strings.Join(want, "\n")+"\n"
	if !strings.Contains(got, block) {
		t.Errorf("the report lacks%sIt is:\n%s", block, got)
	}
}

// wantRefusals tries each stage alone after d, and wants its problem to match a pattern.
func wantRefusals(t *testing.T, rows string, patterns map[string]string) {
	t.Helper()
	for stage, pattern := range patterns {
		tryOn(t, rows, "bad: "+stage).Fails(pattern)
	}
}

func TestLaterStagesKnowTheColumns(t *testing.T) {
	const others = "r: {clean: d, rename: {x: z}}\nm: {matrix: {k: [1]}, clean: d, drop: [x]}\n"
	for _, c := range []struct{ stage, has, lacks string }{
		{"{load: d.csv, columns: [x]}", "x", "g"},
		{"{generate: 1, derive: {a: row()}}", "a", "x"},
		{"{clean: d, rename: {x: a}, derive: {b: a}}", "a, b, g", "x"},
		{"{sample: d, keep: {All: x > 0}}", "x, g", "z"},
		{"{join: [d, r], on: g}", "x, g, z", "k"},
		{"{append: [d, r], from: source}", "x, g, z, source", "k"},
		{"{aggregate: d, by: g, compute: {n: count()}}", "g, n", "x"},
		{"{collect: [m], values: {n: rows}}", "stage, k, n", "g"},
	} {
		stages := others + "s: " + c.stage + "\n"
		runOn(t, "x,g 1,a", stages+"later: {describe: s, columns: ["+c.has+"]}")
		s := tryOn(t, "x,g 1,a", stages+"later: {describe: s, columns: ["+c.lacks+"]}")
		s.Fails(`^\S*study.yaml.*no column "` + c.lacks + `"`)
	}
}

func TestLaterStagesDoNotRepeatAMistake(t *testing.T) {
	for _, stages := range []string{
		"s: {generate: 1, derive: [a]}",
		"s: {generate: 1, derive: {a: [1], b: a}}",
		"s: {clean: d, derive: {a: [1]}, sort: [a]}",
		"s: {clean: d, derive: [a], sort: [a]}",
		"lost: {load: none.csv}\ns: {append: [d, lost]}",
		"lost: {load: none.csv}\ns: {join: [d, lost], on: g}",
	} {
		s := tryOn(t, "x,g 1,a", stages+"\nlater: {describe: s, columns: [a]}")
		s.Fails(`study.yaml:4:`)
		if strings.Contains(s.Problems, `no column "a"`) {
			t.Errorf("one mistake gives two errors:\n%s", s.Problems)
		}
	}
}
